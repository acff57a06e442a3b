import { dataToJson, EventError, isObject, type Data } from "./machine-data.js";

/** The line that gives the initial state's data, before any event. */
const INITIAL = "@initial";
const TOKEN = /[\s,]*(?:#.*)?("(?:[^"\\]|\\.)*"|[[\]{}]|[^\s,#"[\]{}]+|"|$)/gy;

export type EventLine =
  | { readonly kind: "event"; readonly name: string; readonly values: readonly unknown[] }
  | { readonly kind: "initial"; readonly data: Readonly<Record<string, unknown>> };

/** Reads `ack 3`, `ack(3)` or `@initial {"id": 1}`. Arrays and objects are JSON, and `#` starts a comment. */
export function parseEventLine(line: string): EventLine | undefined {
  const text = line.replace(/^(\s*\w+)\s*\(([^#]*)\)\s*(#.*)?$/, "$1 $2");
  const words: unknown[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: spaced, 1: token, index } of text.matchAll(TOKEN)) {
    const end = index + spaced.length;
    if (token === "" && depth === 0) break;
    if (depth === 0) start = end - token.length;
    depth += Number(token === "[" || token === "{") - Number(token === "]" || token === "}");
    if (depth > 0 && token !== "") continue;
    const word = text.slice(start, end);
    words.push(/^["[\]{}]/.test(word) ? parseJson(word) : word);
  }
  const [name, ...values] = words;
  if (name === undefined) return undefined;
  if (typeof name !== "string") throw new EventError("a line starts with the name of an event");
  if (name !== INITIAL) return { kind: "event", name, values };
  if (values.length === 1 && isObject(values[0])) return { kind: "initial", data: values[0] };
  throw new EventError(`${INITIAL} takes one JSON object, such as {"id": 1}`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new EventError(`${JSON.stringify(text.slice(0, 60))} is not valid JSON`);
  }
}

export function formatEvent(name: string, values: readonly Data[]): string {
  return [name, ...values.map((value) => dataToJson(value).replace(/^"([^"]+)"$/, "$1"))].join(" ");
}

export function formatInitial(data: Readonly<Record<string, Data>>): string {
  return `${INITIAL} ${dataToJson(data)}`;
}

/** `Sending {"tries":2}` */
export function formatState({
  state,
  data,
}: {
  state: string;
  data: Readonly<Record<string, Data>>;
}): string {
  return Object.keys(data).length > 0 ? `${state} ${dataToJson(data)}` : state;
}
