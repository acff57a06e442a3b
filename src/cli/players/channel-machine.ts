import { ChannelMachine } from "../../api/channel-machine.js";
import type { ChannelMachineDef } from "../../model/channel-machine.js";
import { stderr } from "../../node/output-file.js";
import { escapeControls } from "../../output/escape.js";
import type { MachineEvent } from "../../runtime/channel-machine/run.js";
import { EXIT_DONE } from "../command.js";
import { parseSeconds } from "./flags.js";
import type { Player } from "./player.js";

export const player: Player<ChannelMachineDef> = {
  what: "a RecordFlux machine",
  flags: ["channel", "input", "read-timeout"],

  async run(definition, { specs, options, signal, trace, channels }) {
    const timeout = options["read-timeout"];
    const readTimeout = timeout === undefined ? undefined : parseSeconds("--read-timeout", timeout);
    // What is sent is traced by the channels themselves.
    const tell = (event: MachineEvent): void => {
      if ("state" in event) trace(event);
      else if ("exception" in event && options.trace)
        stderr.line(escapeControls(`${event.spec}: note: ${event.exception}`));
    };
    const bound = channels(definition.channels.map(({ name }) => name));
    const { ended, state } = await new ChannelMachine(specs, definition).run({
      channels: bound,
      readTimeout,
      signal,
      trace: tell,
    });
    if (ended === "input") stderr.line(`${definition.name} waits in state ${state}, and its input has ended`);
    return EXIT_DONE;
  },

  replay: (definition, { specs, options }) => new ChannelMachine(specs, definition).replay(options.channel),
};
