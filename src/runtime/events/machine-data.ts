import { Bytes } from "../../interpret/bytes.js";
import { narrow, type Value } from "../../interpret/value.js";
import type { DataField, DataType, EventMachineDef, StateField } from "../../model/event-machine.js";
import { toHex } from "../../primitives/hex.js";
import { didYouMean } from "../../syntax/suggest.js";
import type { Machines, MachineValue } from "./machines.js";

/** A machine's data as callers see it: integers wider than 53 bits are bigints, and enum values are names. */
export type Data = number | bigint | boolean | string | Uint8Array | Data[] | { [name: string]: Data };

export type Snapshot = { state: string; data: Record<string, Data> };

/** An event, an argument or initial data that does not fit the machine's declarations. */
export class EventError extends Error {
  override readonly name = "EventError";
}

const SAFE_BITS = 53;

export function snapshot(machines: Machines, machine: EventMachineDef, value: MachineValue): Snapshot {
  const { name, fields } = machine.states[value[0] as number];
  return { state: name, data: fieldsToData(machines, fields, value.slice(1)) };
}

function fieldsToData(
  machines: Machines,
  fields: readonly DataField[],
  values: readonly Value[],
): Record<string, Data> {
  return Object.fromEntries(
    fields.map(({ name, type }, index) => [name, toData(machines, type, values[index])]),
  );
}

export function toData(machines: Machines, type: DataType, value: Value): Data {
  switch (type.kind) {
    case "int": {
      const number = value as number | bigint;
      const member = machines.members(type).find((candidate) => candidate.value === number);
      return member?.name ?? (type.bits > SAFE_BITS ? BigInt(number) : number);
    }
    case "bool":
      return value === true;
    case "bytes":
      return (value as Bytes).copy();
    case "array":
      return (value as Value[]).map((element) => toData(machines, type.element, element));
    case "record":
      return fieldsToData(machines, type.fields, value as Value[]);
    case "machine":
      return snapshot(machines, machines.definition(type.id), value as MachineValue);
  }
}

/** Takes what `toData` gives, and the same as JSON spells it. `name` says where the value goes, for errors. */
export function fromData(machines: Machines, type: DataType, data: unknown, name: string): Value {
  const refuse = (expected: string): never => {
    const found = data === undefined ? "nothing" : dataToJson(data as Data).slice(0, 60);
    throw new EventError(`${name}: expected ${expected}, found ${found}`);
  };
  switch (type.kind) {
    case "int": {
      const members = machines.members(type);
      const value = members.find((member) => member.name === data)?.value ?? asInteger(data);
      const count = 1n << BigInt(type.bits);
      const low = type.signed ? -count / 2n : 0n;
      if (value !== undefined && value >= low && value < low + count) return value;
      return refuse(
        [...members.map((member) => member.name), `an integer from ${low} to ${low + count - 1n}`].join(
          " or ",
        ),
      );
    }
    case "bool":
      return typeof data === "boolean"
        ? data
        : data === "true" || (data !== "false" && refuse("true or false"));
    case "bytes": {
      const bytes = asBytes(data);
      if (bytes && bytes.length === (type.length ?? bytes.length)) return Bytes.of(bytes);
      return refuse(`${type.length ?? "some"} bytes in hex`);
    }
    case "array":
      if (!Array.isArray(data) || data.length !== type.count) return refuse(`an array of ${type.count}`);
      return data.map((element, index) => fromData(machines, type.element, element, `${name}[${index}]`));
    case "record":
      return isObject(data) ? fieldsFromData(machines, type.fields, data, `${name}.`) : refuse("an object");
    case "machine": {
      const { states } = machines.definition(type.id);
      const { state, data: fields = {} } = isObject(data) ? data : { state: data };
      const index = states.findIndex((candidate) => candidate.name === state);
      if (index < 0 || !isObject(fields))
        return refuse(`one of the states ${states.map((candidate) => candidate.name).join(", ")}`);
      return [index, ...fieldsFromData(machines, states[index].fields, fields, `${name}.`)];
    }
  }
}

/** A field that is left out takes its default, or else zero. */
export function fieldsFromData(
  machines: Machines,
  fields: readonly StateField[],
  data: Readonly<Record<string, unknown>>,
  prefix: string,
): Value[] {
  const names = fields.map(({ name }) => name);
  const unknown = Object.keys(data).find((key) => !names.includes(key));
  if (unknown !== undefined)
    throw new EventError(withHint(`there is no field ${prefix}${unknown}`, didYouMean(unknown, names)));
  return fields.map((field) =>
    Object.hasOwn(data, field.name)
      ? fromData(machines, field.type, data[field.name], prefix + field.name)
      : machines.initial(field),
  );
}

export function withHint(message: string, hint: string | undefined): string {
  return hint ? `${message}; ${hint}` : message;
}

export function isObject(data: unknown): data is Record<string, unknown> {
  return typeof data === "object" && data !== null && !Array.isArray(data) && !(data instanceof Uint8Array);
}

function asInteger(data: unknown): number | bigint | undefined {
  if (typeof data === "number") return Number.isSafeInteger(data) ? data + 0 : undefined;
  if (typeof data === "bigint") return narrow(data);
  const [, minus, digits] = (typeof data === "string" && /^(-?)(\d+|0x[\da-f]+|0b[01]+)$/i.exec(data)) || [];
  return digits ? narrow(minus ? -BigInt(digits) : BigInt(digits)) : undefined;
}

function asBytes(data: unknown): Uint8Array | undefined {
  if (data instanceof Uint8Array) return Uint8Array.from(data);
  const digits = typeof data === "string" ? /^(?:0x)?((?:[\da-f]{2})*)$/i.exec(data)?.[1] : undefined;
  return digits === undefined
    ? undefined
    : Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

/** JSON with bytes in hex and bigints as strings of digits. */
export function dataToJson(data: unknown): string {
  return JSON.stringify(data, function (this: Record<string, unknown>, key: string): unknown {
    const item = this[key];
    if (item instanceof Uint8Array) return toHex(item);
    return typeof item === "bigint" ? String(item) : item;
  });
}
