import type { SourceText, Span } from "../syntax/source.js";
import { ParseFailure, type Token } from "../syntax/tokens.js";

/** A `word` is a keyword, a field name or a bare value; only its place in the filter tells which. */
export interface FilterToken extends Token<"string" | "character" | "ranges"> {
  /** Of a string or character: its bytes, since an escape stands for a byte. */
  readonly bytes?: Uint8Array;
}

const SPACE = /\s*/y;
const RULES: readonly (readonly [FilterToken["kind"], RegExp])[] = [
  ["string", /[rR]?"(?:[^"\\]|\\[^])*"/y],
  ["character", /'(?:[^'\\]|\\[^])*'/y],
  ["ranges", /\[[^\]]*\]/y],
  // A network with its prefix length, where the slash is no division.
  ["word", /(?:\d+(?:\.\d+){3}|[\da-f]*:[\da-f]*:[\da-f:.]*)\/\d+/iy],
  // A number before a minus sign, unless it starts bytes such as 00-11-22.
  ["word", /(?!\d\d-[\da-f]{2}(?![\w.]))(?:\d+|0x[\da-f]+)(?=-)/iy],
  ["word", /\.?[\p{L}\d_:](?:[\p{L}\d_:]|[.-](?=[\p{L}\d_])|(?<=\d[eE])\+(?=\d))*/uy],
  ["symbol", /===|!==|==|!=|>=|<=|~=|&&|\|\||\^\^|\.\.|[<>!~&(){},+\-*/%#]/y],
];

const HINTS = new Map([
  ["=", 'write "==" to compare'],
  ["|", 'write "||" or "or"'],
  ['"', "the string has no closing quote"],
  ["'", "the character has no closing quote"],
  ["[", 'the slice has no closing "]"'],
  ["$", "macros and references to a selected frame are not supported"],
  ["\u201c", "use straight quotes"],
]);

export function tokenize(source: SourceText): FilterToken[] {
  const { text } = source;
  const tokens: FilterToken[] = [];
  for (let end = 0; ;) {
    const start = end + matchAt(SPACE, text, end)!.length;
    if (start === text.length) return [...tokens, { kind: "end", text: "", source, start, end: start }];
    const rule = RULES.find(([, pattern]) => matchAt(pattern, text, start));
    if (!rule)
      throw new ParseFailure(
        { source, start, end: start + 1 },
        `unexpected ${JSON.stringify(text[start])}`,
        HINTS.get(text[start]),
      );
    const [kind, pattern] = rule;
    end = pattern.lastIndex;
    const token = { kind, text: text.slice(start, end), source, start, end };
    tokens.push(
      kind === "string" || kind === "character" ? { ...token, bytes: unquote(token.text, token) } : token,
    );
  }
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

const ESCAPED = `abfnrtv\\"'`;
const UNESCAPED = `\x07\b\f\n\r\t\v\\"'`;
const utf8 = new TextEncoder();

function unquote(quoted: string, span: Span): Uint8Array {
  if (/^r/i.test(quoted)) return utf8.encode(quoted.slice(2, -1));
  const bytes: number[] = [];
  const addText = (text: string): void => utf8.encode(text).forEach((byte) => bytes.push(byte));
  const parts =
    /\\(?:x([\da-fA-F]{1,2})|([0-3][0-7]{2}|[0-7]{1,2}(?![0-7]))|u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([^]))|[^\\]+/g;
  for (const part of quoted.slice(1, -1).matchAll(parts)) {
    const [whole, hex, octal, short, long, letter] = part;
    if (hex ?? octal) bytes.push(hex ? parseInt(hex, 16) : parseInt(octal, 8));
    else if (short ?? long) addText(String.fromCodePoint(parseInt(short ?? long, 16)));
    else if (letter === undefined) addText(whole);
    else if (ESCAPED.includes(letter)) addText(UNESCAPED[ESCAPED.indexOf(letter)]);
    else {
      const start = span.start + 1 + part.index;
      throw new ParseFailure(
        { source: span.source, start, end: start + 2 },
        `${whole} is not an escape sequence`,
        `write \\${whole}, or use a raw string: r"…"`,
      );
    }
  }
  return Uint8Array.from(bytes);
}
