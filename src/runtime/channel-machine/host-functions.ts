import { givenBytes, givenInteger } from "../../encode/given.js";
import { Unfit } from "../../encode/refusal.js";
import { Bytes } from "../../interpret/bytes.js";
import { SpecFault } from "../../interpret/host.js";
import { narrow, type Value } from "../../interpret/value.js";
import type { ChannelMachineDef, HostValueType, MachineFunctionDef } from "../../model/channel-machine.js";
import type { Program } from "../../model/program.js";
import type { Type } from "../../model/type.js";
import { RunError } from "../run-error.js";
import { fault, whole } from "./intrinsics.js";
import { MessageValue } from "./message-value.js";
import type { Messages } from "./messages.js";

const SAFE_BITS = 53;

/** Calls the user's functions with values in the form that the library decodes to, and takes them back in any that it encodes. */
export class HostFunctions {
  constructor(
    private readonly machine: ChannelMachineDef,
    private readonly program: Program,
    private readonly messages: Messages,
    private readonly host: Readonly<Record<string, unknown>>,
  ) {}

  bind({ name, parameters, result, at }: MachineFunctionDef): (values: Value[]) => Value {
    const implementation = Object.hasOwn(this.host, name) ? this.host[name] : undefined;
    if (typeof implementation !== "function") {
      throw new RunError(
        "setup",
        `${this.machine.name} needs the function ${name}; export it from the --host module`,
        at,
      );
    }
    return (values) => {
      const plain = values.map((value, index) => this.toPlain(value, parameters[index].type));
      try {
        const returned: unknown = implementation(...plain);
        if (returned instanceof Promise) {
          returned.catch(() => undefined);
          throw fault("it returned a promise, and a machine cannot wait for one");
        }
        return this.result(returned, result);
      } catch (error) {
        const isKnown = error instanceof Error || error instanceof SpecFault || error instanceof Unfit;
        throw fault(`the function ${name} failed: ${isKnown ? error.message : String(error)}`);
      }
    };
  }

  private elementOf(record: string, field: string): Type | undefined {
    return this.machine.sequences.find((each) => each.record === record && each.field === field)?.element;
  }

  private toPlain(value: Value, type: Type): unknown {
    if (value instanceof Bytes) return value.copy();
    if (value instanceof MessageValue) {
      const { record, fields, parameters } = whole(value);
      const entries = record.fields.flatMap(({ name, type: declared, display }) => {
        const held = parameters.get(name) ?? fields.get(name)?.value;
        const element = this.elementOf(record.id, name);
        if (held === undefined || display?.hidden) return [];
        return [
          [
            name,
            element
              ? this.messages.split(held as Bytes, element).map((each) => this.toPlain(each, element))
              : this.toPlain(held, declared),
          ],
        ];
      });
      return Object.fromEntries(entries);
    }
    if (type.kind !== "int") return value;
    const members = type.enumeration ? this.program.enumeration(type.enumeration).members : [];
    return (
      members.find((member) => String(member.value) === String(value))?.name ??
      (type.bits > SAFE_BITS ? BigInt(value as number) : value)
    );
  }

  private result(plain: unknown, { type, values }: HostValueType): Value {
    const value = this.fromPlain(plain, type);
    const isAllowed =
      type.kind !== "int" ||
      values?.some(
        ({ low, high }) => BigInt(value as number) >= BigInt(low) && BigInt(value as number) <= BigInt(high),
      );
    if (!isAllowed) throw fault(`${String(value)} is not a value of its return type`);
    return value;
  }

  private fromPlain(plain: unknown, type: Type): Value {
    if (type.kind === "bytes") return Bytes.of(Uint8Array.from(givenBytes(plain)));
    if (type.kind === "record") {
      if (typeof plain !== "object" || plain === null)
        throw fault(`expected the fields of a message, found ${String(plain)}`);
      const { fields } = this.program.record(type.id);
      const entries = Object.entries(plain).map(([name, given]: [string, unknown]): [string, unknown] => {
        const element = this.elementOf(type.id, name);
        if (element && Array.isArray(given))
          return [
            name,
            this.messages.join(
              given.map((each) => this.fromPlain(each, element)),
              element,
            ),
          ];
        const parameter = fields.find((field) => field.parameter && field.name === name);
        return [name, parameter ? this.fromPlain(given, parameter.type) : given];
      });
      return this.messages.fill(type.id, new Map(entries));
    }
    const value = givenInteger(plain, type, this.program);
    if (value instanceof Unfit) throw value;
    return type.kind === "bool" ? value !== 0n : narrow(value);
  }
}
