import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { Token } from "../../syntax/tokens.js";

export type RflxToken = Token<"number" | "string">;

const PATTERN =
  /(?<skip>\s+|--[^\r\n]*)|(?<word>[A-Za-z]\w*)|(?<number>\d\w*(?:#\w*#?)?)|(?<string>"[^"]*")|(?<symbol>::|:=|=>|\.\.|\*\*|\/=|<=|>=|[-+*/=<>()[\],;:.'|&])/y;

const KINDS = ["word", "number", "string", "symbol"] as const;

export function tokenize(source: SourceText, problems: Problems): RflxToken[] {
  const { text } = source;
  const tokens: RflxToken[] = [];
  let start = 0;
  while (start < text.length) {
    PATTERN.lastIndex = start;
    const groups = PATTERN.exec(text)?.groups;
    if (!groups) {
      start = skipStray(source, start, problems);
      continue;
    }
    const end = PATTERN.lastIndex;
    const kind = KINDS.find((candidate) => groups[candidate] !== undefined);
    if (kind) tokens.push({ kind, text: text.slice(start, end), source, start, end });
    start = end;
  }
  tokens.push({ kind: "end", text: "", source, start, end: start });
  return tokens;
}

function skipStray(source: SourceText, start: number, problems: Problems): number {
  const unclosed = source.text[start] === '"';
  const stray = unclosed ? /[^\r\n]+/y : /[^][^\s\w"(),;:]*/uy;
  stray.lastIndex = start;
  const found = stray.exec(source.text)?.[0] ?? " ";
  const span = { source, start, end: start + found.length };
  if (unclosed) problems.error(span, "this string has no closing quotation mark");
  else problems.error(span, `unexpected "${found.slice(0, 20)}"`, 'comments start with "--"');
  return span.end;
}

const DIGITS_OF_BASE = new Map([
  ["2", { prefix: "0b", digits: /^[01]+(_[01]+)*$/ }],
  ["8", { prefix: "0o", digits: /^[0-7]+(_[0-7]+)*$/ }],
  ["10", { prefix: "", digits: /^\d+(_\d+)*$/ }],
  ["16", { prefix: "0x", digits: /^[\dA-F]+(_[\dA-F]+)*$/ }],
]);

/** The value of a number token, or undefined if it is not well formed. */
export function numberValue(text: string): bigint | undefined {
  const [, base, digits] = /^(\d+)#(\w*)#$/.exec(text) ?? [text, "10", text];
  const form = DIGITS_OF_BASE.get(base);
  return form?.digits.test(digits) ? BigInt(form.prefix + digits.replaceAll("_", "")) : undefined;
}
