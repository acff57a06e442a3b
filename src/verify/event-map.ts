import type { EventMachineDef } from "../model/event-machine.js";
import { EventError, isObject } from "../runtime/events/machine-data.js";
import { findEvent } from "../runtime/events/machine-run.js";
import { Problems, SpecError } from "../syntax/problem.js";
import type { SourceText, Span } from "../syntax/source.js";
import { didYouMean } from "../syntax/suggest.js";

/** As the machine sees a message. */
export type Direction = "sent" | "received";

export interface MappedEvent {
  readonly name: string;
  readonly values: readonly unknown[];
}

/** The event that a decoded message is; `ignore` if it is none, undefined if the mapping does not allow it. */
export type EventMap = (
  message: Readonly<Record<string, unknown>>,
  direction: Direction,
) => MappedEvent | "ignore" | undefined;

/** The dotted paths of a message type's fields, each with the values of its enumeration by name. */
export type FieldPaths = ReadonlyMap<string, ReadonlyMap<string, bigint>>;

type Message = Parameters<EventMap>[0];
type Word = Span & { readonly text: string };

interface Rule {
  readonly direction: Direction | undefined;
  readonly tests: readonly ((message: Message) => boolean)[];
  readonly event: ((message: Message) => MappedEvent) | "ignore";
}

const INTEGER = /^(-?\d+|0x[\da-f]+|0b[01]+)$/i;

/** One rule a line: `[sent|received] [PATH[=VALUE]…] -> EVENT [ARGUMENT…]`, or `-> _` to ignore the message. */
export function parseEventMap(source: SourceText, machine: EventMachineDef, paths: FieldPaths): EventMap {
  const problems = new Problems();
  const rules: Rule[] = [];
  for (const line of source.text.matchAll(/^[^#\r\n]+/gm)) {
    const words = [...line[0].matchAll(/->|(?:(?!->)[^\s,()])+/g)].map(({ 0: text, index }): Word => ({
      source,
      text,
      start: line.index + index,
      end: line.index + index + text.length,
    }));
    const arrow = words.findIndex(({ text }) => text === "->");
    if (arrow >= 0 && arrow < words.length - 1)
      rules.push(parseRule(problems, words.slice(0, arrow), words.slice(arrow + 1), machine, paths));
    else if (words.length > 0)
      problems.error(words[0], "expected a rule", "one reads: received Ack -> ack Ack.number");
  }
  if (problems.errorCount > 0) throw new SpecError(problems.all);
  return (message, direction) => {
    const event = rules.find(
      (rule) => (rule.direction ?? direction) === direction && rule.tests.every((test) => test(message)),
    )?.event;
    return typeof event === "function" ? event(message) : event;
  };
}

function parseRule(
  problems: Problems,
  conditions: readonly Word[],
  [event, ...values]: readonly Word[],
  machine: EventMachineDef,
  paths: FieldPaths,
): Rule {
  const direction = (["sent", "received"] as const).find((word) => word === conditions[0]?.text);
  const reader = (word: Word, path: string): ((message: Message) => unknown) => {
    const members = paths.get(path);
    if (!members)
      problems.error(
        word,
        `the message has no field ${path}`,
        didYouMean(path, paths.keys()) ?? nearestPath(path, paths),
      );
    return (message) => read(message, path, members);
  };
  const tests = conditions.slice(direction ? 1 : 0).map((word) => {
    const [path, ...rest] = word.text.split("=");
    const field = reader(word, path);
    if (rest.length === 0) return (message: Message) => field(message) !== undefined;
    const text = rest.join("=");
    const wanted =
      paths.get(path)?.get(text) ??
      (INTEGER.test(text) ? BigInt(text) : text === "true" ? true : text === "false" ? false : undefined);
    if (wanted === undefined && paths.has(path))
      problems.error(word, `expected an integer, true, false or a member of the field's enum after "="`);
    return (message: Message) => field(message) === wanted;
  });
  if (event.text === "_" && values.length === 0) return { direction, tests, event: "ignore" };
  try {
    findEvent(machine, event.text, values.length);
  } catch (error) {
    if (!(error instanceof EventError)) throw error;
    problems.error(event, error.message);
  }
  const readers = values.map((word) =>
    INTEGER.test(word.text) || ["true", "false"].includes(word.text)
      ? () => word.text
      : reader(word, word.text),
  );
  return {
    direction,
    tests,
    event: (message) => ({ name: event.text, values: readers.map((value) => value(message)) }),
  };
}

function nearestPath(name: string, paths: FieldPaths): string | undefined {
  const longer = [...paths.keys()].find((path) => path.endsWith(`.${name}`));
  return longer && `did you mean ${longer}?`;
}

/** Integers, enum values among them, come out as bigints so that they compare alike. */
function read(message: Message, path: string, members?: ReadonlyMap<string, bigint>): unknown {
  const value = path
    .split(".")
    .reduce<unknown>(
      (outer, name) => (isObject(outer) && Object.hasOwn(outer, name) ? outer[name] : undefined),
      message,
    );
  return typeof value === "number"
    ? BigInt(value)
    : typeof value === "string"
      ? (members?.get(value) ?? value)
      : (value ?? undefined);
}

/**
 * The mapping that names imply. A message that holds the branch `DataAck` is the event `send_data_ack` or
 * `recv_data_ack` by its direction, or else `data_ack`; each argument is the nearest field of its name.
 */
export function eventMapByName({ events }: EventMachineDef, typeName: string, paths: FieldPaths): EventMap {
  const squeezed = (name: string): string => name.replaceAll("_", "").toLowerCase();
  const byName = new Map(
    events.filter(({ internal }) => !internal).map((event) => [squeezed(event.name), event]),
  );
  const branches = [...paths.keys()].map((path) => path.split(".")).sort((a, b) => a.length - b.length);
  const candidates = (direction: Direction): { path: string; name: string; fields: string[] }[] =>
    [...branches, []].flatMap((parts) => {
      const stem = squeezed(parts.at(-1) ?? typeName);
      const event = byName.get((direction === "sent" ? "send" : "recv") + stem) ?? byName.get(stem);
      const outwards = (name: string): string[] =>
        [...parts.keys(), parts.length].reverse().map((depth) => [...parts.slice(0, depth), name].join("."));
      const fields =
        event?.parameters.map(({ name }) => outwards(name).find((path) => paths.has(path)) ?? name) ?? [];
      return event ? [{ path: parts.join("."), name: event.name, fields }] : [];
    });
  const rules = { sent: candidates("sent"), received: candidates("received") };
  return (message, direction) => {
    const rule = rules[direction].find(({ path }) => path === "" || isObject(read(message, path)));
    return (
      rule && { name: rule.name, values: rule.fields.map((path) => read(message, path, paths.get(path))) }
    );
  };
}
