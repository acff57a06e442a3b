import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { Token } from "../../syntax/tokens.js";

export type AptToken = Token<"number" | "string">;

const BLANK = /[\s\ufeff]+|(?:\/\/|#)[^\r\n]*|\/\*[^]*?\*\//y;
const PATTERNS: readonly [AptToken["kind"], RegExp][] = [
  ["word", /[A-Za-z_]\w*/y],
  ["number", /0[xX][0-9a-fA-F]+|\d+/y],
  ["string", /"(?:[^"\\\r\n]|\\\r\n|\\[^])*"/y],
  ["symbol", /\[\]|:=|->|\.\.|<=|>=|<>|\/(?!\*)|[-+*=<>|&~!()[\],;:.]/y],
];

export function lex(source: SourceText, problems: Problems): AptToken[] {
  const { text } = source;
  const tokens: AptToken[] = [];
  let start = 0;
  const endOf = (pattern: RegExp): number => {
    pattern.lastIndex = start;
    return pattern.test(text) ? pattern.lastIndex : start;
  };
  while (start < text.length) {
    let end = endOf(BLANK);
    for (const [kind, pattern] of PATTERNS) {
      if (end > start) break;
      end = endOf(pattern);
      if (end > start) tokens.push({ kind, text: text.slice(start, end), source, start, end });
    }
    if (end === start) {
      const [message, skipped] = describeStray(text, start);
      end = endOf(skipped);
      problems.error({ source, start, end }, message);
    }
    start = end;
  }
  tokens.push({ kind: "end", text: "", source, start, end: start });
  return tokens;
}

function describeStray(text: string, at: number): [message: string, skipped: RegExp] {
  if (text[at] === '"') return ["this string has no closing quote on its line", /[^\r\n]+/y];
  if (text[at] === "/") return ['this comment has no closing "*/"', /[^]+/y];
  return [`unexpected character ${JSON.stringify(text[at])}`, /[^][^\s\w]*/y];
}

const ESCAPES = new Map(Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }));

/** The original hands strings to a C compiler, so the escapes are C's. */
export function stringValue(token: AptToken): string {
  return token.text
    .slice(1, -1)
    .replace(/\\(x[0-9a-fA-F]{1,2}|[0-7]{1,3}|\r\n|[^])/g, (_, escape: string) => {
      if (/^x./.test(escape)) return String.fromCharCode(parseInt(escape.slice(1), 16));
      if (/^[0-7]/.test(escape)) return String.fromCharCode(parseInt(escape, 8) & 0xff);
      return /^[\r\n]/.test(escape) ? "" : (ESCAPES.get(escape) ?? escape);
    });
}
