import type { FrameSource } from "../capture/from-frames.js";
import { isEventMachine, type EventMachineDef } from "../model/event-machine.js";
import type { BehaviourDef } from "../model/module.js";
import { EventMachineRun } from "../runtime/events/machine-run.js";
import { Machines } from "../runtime/events/machines.js";
import { judgeConversation, type Verdict } from "../verify/conversation.js";
import { eventMachineDiagram, toMermaid } from "../verify/diagram.js";
import { verifyMachine, type VerifyOptions, type VerifyResult } from "../verify/verify-machine.js";
import { findBehaviour } from "./behaviour.js";
import { readConversations } from "./conversations.js";
import { replayOf, type EventConformOptions } from "./event-conform.js";
import type { Specs } from "./specs.js";

/** A wirespec state machine. With no name, the only one that is not another's child. */
export function eventMachine(specs: Specs, name?: string): EventMachine {
  const wanted = (each: BehaviourDef): each is EventMachineDef =>
    isEventMachine(each) && (name !== undefined || !(each.part || each.imported));
  return new EventMachine(specs, findBehaviour(specs, { what: "wirespec state machine", name }, wanted));
}

export class EventMachine {
  readonly name: string;
  private readonly machines: Machines;

  /** @internal */
  constructor(
    private readonly specs: Specs,
    private readonly definition: EventMachineDef,
  ) {
    this.name = definition.name;
    this.machines = new Machines(specs.program, specs.limits);
  }

  /** A new instance in the initial state. `data` sets its fields; the others take their defaults, or zero. */
  start(data: Readonly<Record<string, unknown>> = {}): EventMachineRun {
    return new EventMachineRun(this.machines, this.definition, data);
  }

  verify(options: VerifyOptions = {}): VerifyResult {
    return verifyMachine(this.machines, this.definition, {
      ...options,
      maxStates: options.maxStates ?? this.specs.limits.states,
    });
  }

  /** Replays each UDP and TCP conversation of a capture, and gives its first message that the machine does not allow. */
  async *conform(capture: FrameSource, options: EventConformOptions = {}): AsyncGenerator<Verdict> {
    const replay = replayOf(this.specs, this.definition, () => this.start(), options);
    for await (const conversation of readConversations(this.specs, capture, options))
      yield judgeConversation(conversation, replay, options.side);
  }

  /** A Mermaid state diagram. */
  diagram(): string {
    return toMermaid(eventMachineDiagram(this.definition));
  }
}
