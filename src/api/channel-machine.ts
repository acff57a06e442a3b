import { isChannelMachine, type ChannelMachineDef } from "../model/channel-machine.js";
import { MachineProgram } from "../runtime/channel-machine/program.js";
import { MachineRun, type MachineOutcome, type MachineRunOptions } from "../runtime/channel-machine/run.js";
import type { Replay } from "../verify/conversation.js";
import { channelMachineDiagram, toMermaid } from "../verify/diagram.js";
import { MachineReplay } from "../verify/replay-channel-machine.js";
import { findBehaviour } from "./behaviour.js";
import { UsageError } from "./errors.js";
import type { Specs } from "./specs.js";

/** A RecordFlux state machine. With no name, the only one. */
export function channelMachine(specs: Specs, name?: string): ChannelMachine {
  return new ChannelMachine(
    specs,
    findBehaviour(specs, { what: "RecordFlux state machine", name }, isChannelMachine),
  );
}

export class ChannelMachine {
  readonly name: string;
  readonly channels: readonly {
    readonly name: string;
    readonly readable: boolean;
    readonly writable: boolean;
  }[];

  /** @internal */
  constructor(
    private readonly specs: Specs,
    private readonly definition: ChannelMachineDef,
  ) {
    this.name = definition.name;
    this.channels = definition.channels;
  }

  /** Runs a new instance. Rejects with a `RunError` for a fault that no exception transition takes. */
  async run(options: MachineRunOptions = {}): Promise<MachineOutcome> {
    return new MachineRun(this.compile(), options, this.specs.limits.frameBytes).run();
  }

  /**
   * A function that checks one side of a conversation against a new instance. `channels` are those that the
   * conversation is on: by default the first that is both read and written, or else all.
   */
  replay(channels: readonly string[] = []): Replay {
    const duplex = this.channels.find(({ readable, writable }) => readable && writable);
    const all = this.channels.map(({ name }) => name);
    const named = channels.map((given) => {
      const name = all.find((each) => each.toLowerCase() === given.toLowerCase());
      if (!name)
        throw new UsageError(`${this.name} has no channel ${given}`, `it has ${all.join(", ") || "none"}`);
      return name;
    });
    const onWire = new Set(named.length > 0 ? named : duplex ? [duplex.name] : all);
    const program = this.compile();
    return (conversation, side) => new MachineReplay(program, onWire, conversation, side).firstDeviation();
  }

  /** A Mermaid state diagram. */
  diagram(): string {
    return toMermaid(channelMachineDiagram(this.definition));
  }

  private compile(): MachineProgram {
    const { program, limits, options } = this.specs;
    return new MachineProgram(this.definition, { program, limits, host: options.host ?? {} });
  }
}
