import type { EventMachineDef } from "../../model/event-machine.js";
import { didYouMean } from "../../syntax/suggest.js";
import { EventError, fieldsFromData, fromData, snapshot, withHint, type Data } from "./machine-data.js";
import type { Machines, MachineValue } from "./machines.js";
import type { Refusal, Stepper } from "./stepper.js";

export type Outcome = { readonly accepted: true } | ({ readonly accepted: false } & Refusal);

/** One running instance of an event machine. */
export class EventMachineRun {
  private readonly stepper: Stepper;
  private value: MachineValue;

  /** `data` sets fields of the initial state; the others take their defaults, or zero. */
  constructor(
    private readonly machines: Machines,
    private readonly definition: EventMachineDef,
    data: Readonly<Record<string, unknown>>,
  ) {
    this.stepper = machines.stepper(definition.id);
    this.value = [
      definition.initial,
      ...fieldsFromData(machines, definition.states[definition.initial].fields, data, ""),
    ];
  }

  get state(): string {
    return this.definition.states[this.value[0] as number].name;
  }

  get terminal(): boolean {
    return this.definition.states[this.value[0] as number].terminal === true;
  }

  get data(): Record<string, Data> {
    return snapshot(this.machines, this.definition, this.value).data;
  }

  /** A refused event leaves the machine as it was. An unknown event, or a wrong argument, throws. */
  send(name: string, ...values: readonly unknown[]): Outcome {
    const event = findEvent(this.definition, name, values.length);
    const { parameters } = this.definition.events[event];
    const converted = parameters.map((parameter, index) =>
      fromData(this.machines, parameter.type, values[index], `${name}: ${parameter.name}`),
    );
    const next = this.stepper.step(this.value, event, converted);
    if (!next) return { accepted: false, ...this.stepper.explain() };
    this.value = next;
    return { accepted: true };
  }
}

/** The index of an event that can be sent with this many arguments. */
export function findEvent({ name: machine, events }: EventMachineDef, name: string, count: number): number {
  const index = events.findIndex((event) => event.name === name);
  if (index < 0) {
    const names = events.filter((event) => !event.internal).map((event) => event.name);
    throw new EventError(
      withHint(
        `${machine} has no event ${JSON.stringify(name.slice(0, 60))}`,
        didYouMean(name, names) ?? `it has ${names.join(", ") || "none"}`,
      ),
    );
  }
  const { internal, parameters } = events[index];
  if (internal) throw new EventError(`${name} is raised by a child machine and cannot be sent`);
  if (count === parameters.length) return index;
  const wanted =
    parameters.length === 0
      ? "no arguments"
      : `the arguments (${parameters.map((parameter) => parameter.name).join(", ")})`;
  throw new EventError(`${name} takes ${wanted}, found ${count}`);
}
