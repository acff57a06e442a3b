import type { Diagnostic } from "../decode/diagnostic.js";
import type { Program } from "../model/program.js";
import { withoutOptional, type Id } from "../model/type.js";
import { formatEvent } from "../runtime/events/event-line.js";
import { dataToJson, EventError, type Data } from "../runtime/events/machine-data.js";
import type { EventMachineRun } from "../runtime/events/machine-run.js";
import type { Conversation, Deviation, Replay, Side } from "./conversation.js";
import type { Direction, EventMap, FieldPaths } from "./event-map.js";

interface DecodedMessage {
  readonly valid: boolean;
  readonly consumed: number;
  readonly diagnostics: readonly Diagnostic[];
  toObject(): Readonly<Record<string, unknown>>;
}

type Decode = (bytes: Uint8Array) => DecodedMessage;

const LONGEST_EXCERPT = 200;
/** Deep enough for any mapping; a type that contains itself has no end of paths. */
const DEEPEST_PATH = 6;

export function eventReplay(start: () => EventMachineRun, decode: Decode, map: EventMap): Replay {
  return (conversation, side) => {
    const run = start();
    for (const { frame, from, message } of messagesOf(conversation, decode)) {
      const fault = play(run, message, from === side ? "sent" : "received", map);
      if (fault) return { frame, state: run.state, ...fault };
    }
    return undefined;
  };
}

function play(
  run: EventMachineRun,
  message: DecodedMessage,
  direction: Direction,
  map: EventMap,
): Omit<Deviation, "frame"> | undefined {
  if (!message.valid) {
    const fault = message.diagnostics.find(({ level }) => level === "error");
    return {
      message: `the message ${direction} is invalid: ${fault?.message}`,
      spec: fault?.spec ?? undefined,
    };
  }
  const value = message.toObject();
  const event = map(value, direction);
  if (event === "ignore") return undefined;
  if (!event)
    return {
      message: `no event stands for the message ${direction}, ${dataToJson(value).slice(0, LONGEST_EXCERPT)}`,
    };
  try {
    const outcome = run.send(event.name, ...event.values);
    if (outcome.accepted) return undefined;
    const text = formatEvent(event.name, event.values as Data[]).slice(0, LONGEST_EXCERPT);
    return { message: `${text} is not allowed: ${outcome.message}`, spec: outcome.spec };
  } catch (error) {
    if (error instanceof EventError) return { message: error.message };
    throw error;
  }
}

/** A datagram is one message. A stream's message belongs to the frame that completes it. */
function* messagesOf(
  { transport, payloads }: Conversation,
  decode: Decode,
): Generator<{ frame: number; from: Side; message: DecodedMessage }> {
  if (transport === "udp") {
    for (const { frame, from, bytes } of payloads) yield { frame, from, message: decode(bytes) };
    return;
  }
  const streamOf = (side: Side): { bytes: Uint8Array; start: number; end: number } => {
    const size = payloads.reduce((sum, { from, bytes }) => sum + (from === side ? bytes.length : 0), 0);
    return { bytes: new Uint8Array(size), start: 0, end: 0 };
  };
  const streams = { initiator: streamOf("initiator"), responder: streamOf("responder") };
  for (const { frame, from, bytes } of payloads) {
    const stream = streams[from];
    stream.bytes.set(bytes, stream.end);
    stream.end += bytes.length;
    while (stream.start < stream.end) {
      const message = decode(stream.bytes.subarray(stream.start, stream.end));
      if (!message.valid && message.diagnostics.some(({ kind }) => kind === "truncated")) break;
      yield { frame, from, message };
      stream.start = message.consumed > 0 ? stream.start + message.consumed : stream.end;
    }
  }
}

export function fieldPaths(program: Program, record: Id): FieldPaths {
  const paths = new Map<string, Map<string, bigint>>();
  const visit = (id: Id, prefix: readonly string[]): void => {
    for (const field of program.record(id).fields.filter(({ parameter }) => !parameter)) {
      const [type, path] = [withoutOptional(field.type), [...prefix, field.name]];
      const members =
        type.kind === "int" && type.enumeration ? program.enumeration(type.enumeration).members : [];
      paths.set(path.join("."), new Map(members.map(({ name, value }) => [name, BigInt(value)])));
      if (type.kind === "record" && path.length < DEEPEST_PATH) visit(type.id, path);
    }
  };
  visit(record, []);
  return paths;
}
