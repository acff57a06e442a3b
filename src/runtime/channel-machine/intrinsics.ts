import { Bytes } from "../../interpret/bytes.js";
import { SpecFault } from "../../interpret/host.js";
import type { Value } from "../../interpret/value.js";
import type { MachineIntrinsic } from "../../model/channel-machine.js";
import type { Type } from "../../model/type.js";
import type { FieldValue, MessageValue } from "./message-value.js";
import type { Messages } from "./messages.js";

export interface Surroundings {
  readonly messages: Messages;
  readonly mostElements: number;
  isPending(channel: string): boolean;
}

type Implementation = (...values: never[]) => Value;

/** The intrinsics of `model/channel-machine.ts`, for a call whose type argument is `type`. */
export function machineIntrinsics(
  surroundings: Surroundings,
  type: Type,
): Record<MachineIntrinsic, Implementation> {
  const { messages, mostElements } = surroundings;
  const id = type.kind === "record" ? type.id : "";
  return {
    "message.begin": (...pairs: Value[]) => messages.begin(id, named(pairs)),
    "message.complete": (...pairs: Value[]) => whole(messages.begin(id, named(pairs))),
    "message.with": (message: MessageValue, name: string, value: Value) =>
      messages.with(message, name, value),
    "message.parse": (bytes: Bytes) => messages.parse(id, new Map(), bytes.view()).message,
    "message.valid": (message: MessageValue) => message.flaw === undefined,
    "message.hasData": (message: MessageValue) => message.bytes.length > 0,
    "message.size": (message: MessageValue) => [...message.fields.values()].at(-1)?.end ?? 0,
    "message.bytes": (message: MessageValue) => Bytes.of(whole(message).bytes),
    "message.has": (message: MessageValue, name: string) =>
      message.fields.has(name) || message.parameters.has(name),
    "message.get": (message: MessageValue, name: string) =>
      message.parameters.get(name) ?? fieldOf(message, name).value,
    "message.start": (message: MessageValue, name: string) => fieldOf(message, name).start,
    "message.end": (message: MessageValue, name: string) => fieldOf(message, name).end,
    "sequence.split": (bytes: Bytes) => messages.split(bytes, type),
    "sequence.join": (elements: Value[]) => messages.join(elements, type),
    "sequence.length": (sequence: Value[] | Bytes) => sequence.length,
    "sequence.extend": (first: Value[], second: Value[]) => {
      if (first.length + second.length > mostElements)
        throw fault(`a sequence holds at most ${mostElements} elements`);
      return first.concat(second);
    },
    "machine.fail": (text: string) => {
      throw fault(text);
    },
    "channel.pending": (channel: string) => surroundings.isPending(channel),
  };
}

export function fault(text: string): SpecFault {
  return new SpecFault(text, undefined);
}

export function whole(message: MessageValue): MessageValue {
  if (message.flaw !== undefined) throw fault(`the ${message.record.name} is not valid: ${message.flaw}`);
  return message;
}

function named(pairs: readonly Value[]): Map<string, Value> {
  return new Map(
    pairs.flatMap((name, index) => (index % 2 === 0 ? [[name as string, pairs[index + 1]] as const] : [])),
  );
}

function fieldOf({ fields, record, flaw }: MessageValue, name: string): FieldValue {
  const field = fields.get(name);
  if (!field) throw fault(`this ${record.name} has no valid ${name}${flaw ? `: ${flaw}` : ""}`);
  return field;
}
