import type { Value } from "../interpret/value.js";
import type { DataType, EventMachineDef } from "../model/event-machine.js";
import type { Machines } from "../runtime/events/machines.js";

/**
 * Gives back the same value if all its integers are within the bound, else a copy with them at its edge.
 * Parts that it shares with `checked`, a value in the same place that is within the bound, are not looked at.
 */
export type Clamp = (value: Value, checked?: Value) => Value;

export const KEEP: Clamp = (value) => value;

/** A field reaches `ceiling`, or the largest constant that the spec stores in it if that is more. */
export function clampFor(machines: Machines, machine: EventMachineDef, ceiling: number): Clamp {
  const byState = machine.states.map(({ fields }) =>
    each([
      KEEP,
      ...fields.map(({ type, largestConstant = 0 }) =>
        clampType(machines, type, Math.max(ceiling, Number(largestConstant))),
      ),
    ]),
  );
  return (value, checked) => {
    const state = (value as Value[])[0] as number;
    return byState[state](value, (checked as Value[] | undefined)?.[0] === state ? checked : undefined);
  };
}

function clampType(machines: Machines, type: DataType, ceiling: number): Clamp {
  switch (type.kind) {
    case "int":
      if (type.enumeration || ceiling > Number.MAX_SAFE_INTEGER) return KEEP;
      return (value) =>
        (value as number) > ceiling ? ceiling : (value as number) < -ceiling ? 0 - ceiling : value;
    case "array":
      return each(new Array<Clamp>(type.count).fill(clampType(machines, type.element, ceiling)));
    case "record":
      return each(type.fields.map((field) => clampType(machines, field.type, ceiling)));
    case "machine":
      return clampFor(machines, machines.definition(type.id), ceiling);
    default:
      return KEEP;
  }
}

function each(parts: readonly Clamp[]): Clamp {
  const active = parts.flatMap((part, index) => (part === KEEP ? [] : [index]));
  if (active.length === 0) return KEEP;
  return (value, checked) => {
    let values = value as Value[];
    for (const index of active) {
      const known = (checked as Value[] | undefined)?.[index];
      if (values[index] === known) continue;
      const clamped = parts[index](values[index], known);
      if (clamped !== values[index]) values = values.with(index, clamped);
    }
    return values;
  };
}
