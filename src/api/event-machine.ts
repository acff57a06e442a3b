import { isEventMachine, type EventMachineDef } from "../model/event-machine.js";
import type { BehaviourDef } from "../model/module.js";
import { EventMachineRun } from "../runtime/events/machine-run.js";
import { Machines } from "../runtime/events/machines.js";
import { eventMachineDiagram, toMermaid } from "../verify/diagram.js";
import { verifyMachine, type VerifyOptions, type VerifyResult } from "../verify/verify-machine.js";
import { findBehaviour } from "./behaviour.js";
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

  /** A Mermaid state diagram. */
  diagram(): string {
    return toMermaid(eventMachineDiagram(this.definition));
  }
}
