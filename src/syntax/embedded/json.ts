import { childElements, newDocument } from "./xml.js";

export type JsonKind = "object" | "array" | "string" | "number" | "boolean" | "null";

const XSI = "http://www.w3.org/2001/XMLSchema-instance";
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

const members = new WeakMap<Node, { kind: JsonKind; name: string }>();

export function jsonKind(node: Node): JsonKind | undefined {
  return members.get(node)?.kind;
}

/** The member's name as written, which need not be a name that XML allows. */
export function jsonName(node: Node): string | undefined {
  return members.get(node)?.name;
}

/** The element `json` that stands for the text, or `undefined` if that is not JSON or nests deeper than `depth`. */
export function parseJson(text: string, depth: number): Element | undefined {
  // Marking strings with "s" and numbers with "n" keeps every digit, and the order of names that are numbers.
  const marked = text
    .replace(/^\ufeff/, "")
    .replace(TOKEN, (token) => (token[0] === '"' ? `"s${token.slice(1)}` : `"n${token}"`));
  try {
    const document = newDocument();
    return document.appendChild(build(document, "json", JSON.parse(marked), depth));
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function build(document: Document, name: string, value: unknown, depth: number): Element {
  if (depth === 0) throw new SyntaxError("nested too deeply");
  const element = document.createElement(name.replace(/^(?![A-Za-z_])|[^\w.-]/g, "_"));
  const add = (childName: string, child: unknown): void =>
    void element.appendChild(build(document, childName, child, depth - 1));
  let kind: JsonKind;
  if (value === null) {
    kind = "null";
    element.setAttributeNS(XSI, "xsi:nil", "true");
  } else if (Array.isArray(value)) {
    kind = "array";
    for (const item of value) add(name, item);
  } else if (typeof value === "object") {
    kind = "object";
    for (const [key, member] of Object.entries(value)) {
      if (key[0] !== "s") throw new SyntaxError("a name must be a string");
      add(key.slice(1), member);
    }
  } else {
    kind = typeof value !== "string" ? "boolean" : value[0] === "n" ? "number" : "string";
    element.appendChild(document.createTextNode(typeof value === "string" ? value.slice(1) : String(value)));
  }
  members.set(element, { kind, name });
  return element;
}

export function jsonText(node: Node): string {
  const member = (child: Element): string => `${JSON.stringify(jsonName(child))}:${jsonText(child)}`;
  switch (jsonKind(node)) {
    case "object":
      return `{${childElements(node).map(member).join()}}`;
    case "array":
      return `[${childElements(node).map(jsonText).join()}]`;
    case "null":
      return "null";
    case "number":
    case "boolean":
      return node.textContent ?? "";
    default:
      return JSON.stringify(node.textContent);
  }
}

const [QUOTE, BACKSLASH, OPENING, CLOSING] = [0x22, 0x5c, 0x7b, 0x7d];

/** The bytes up to the end of the first object or array, or all of them if none ends. */
export function firstValueLength(data: Uint8Array): number {
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < data.length; at++) {
    // Square brackets differ from braces in this one bit.
    const bracket = quoted ? 0 : data[at] | 0x20;
    if (data[at] === QUOTE) quoted = !quoted;
    else if (data[at] === BACKSLASH) at++;
    else if (bracket === OPENING) depth++;
    else if (bracket === CLOSING && --depth === 0) return at + 1;
  }
  return data.length;
}
