import { UsageError } from "../../api/errors.js";
import { stderr, stdout } from "../../node/output-file.js";
import { escapeControls, toJson } from "../../output/escape.js";
import { systemClock } from "../../runtime/clock.js";
import { RunError } from "../../runtime/run-error.js";
import type { Channel } from "../../runtime/transport.js";
import { defineCommand, EXIT_FINDINGS, EXIT_TROUBLE } from "../command.js";
import { bindChannels } from "../players/bind-channels.js";
import { choosePlayer } from "../players/choose.js";
import { parameterNames, parseSeconds, RUN_FLAGS } from "../players/flags.js";
import { loadFlaggedSpecs } from "../spec-flags.js";

export const command = defineCommand({
  usage: "SPEC",
  description:
    "Run the behaviour in a spec: an APT process, a RecordFlux or wirespec machine, a Vigor function, or an OPN function.",
  flags: RUN_FLAGS,
  examples: [
    "run tools.opn --call Tools.Describe --param port=53",
    "run echo.ap --listen 127.0.0.1:7000 --trace",
    "run server.rflx --channel Net=udp:127.0.0.1:6969",
    "run nat/spec.py --in 0=inside.pcap --out 1=outside.pcap --param public_ip=192.0.2.1",
  ],

  async run(options, operands) {
    const file = operands[0] ?? options.spec[0];
    if (file === undefined) throw new UsageError("name the spec to run");
    const seconds = options.duration === undefined ? undefined : parseSeconds("--duration", options.duration);
    const specs = await loadFlaggedSpecs(options, operands, parameterNames(options));
    if (options.call !== undefined)
      return (await import("../players/call.js")).callFunction(specs, options.call, options.param);
    const { definition, player } = await choosePlayer(specs, file, RUN_FLAGS, options);
    if (!player.run)
      throw new UsageError(`${definition.name} is ${player.what}, which cannot run`, "use conform");

    const trace = (event: object): void => {
      if (options.trace) stdout.line(toJson(event));
    };
    const opened: Channel[] = [];
    const channels = (names: readonly string[]): Map<string, Channel> => {
      const bound = bindChannels(names, options, (channel, sent) => trace({ channel, sent }));
      opened.push(...bound.values());
      return bound;
    };
    const { signal, release } = stopSignal(seconds);
    try {
      return await player.run(definition, { specs, options, signal, trace, channels });
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      stderr.line(escapeControls(`${error.at ?? "wirelens"}: error: ${error.reason}`));
      return error.kind === "fault" ? EXIT_FINDINGS : EXIT_TROUBLE;
    } finally {
      release();
      await Promise.all(opened.map((channel) => channel.close()));
    }
  },
});

function stopSignal(seconds: number | undefined): { signal: AbortSignal; release: () => void } {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const cancel = seconds === undefined ? undefined : systemClock.at(systemClock.now() + seconds * 1e6, stop);
  process.once("SIGINT", stop).once("SIGTERM", stop);
  const release = (): void => {
    cancel?.();
    process.off("SIGINT", stop).off("SIGTERM", stop);
  };
  return { signal: controller.signal, release };
}
