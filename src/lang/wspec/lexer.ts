import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { Token } from "../../syntax/tokens.js";

export type WirespecToken = Token<"integer" | "string">;

// `<-`, `[]` and `<>` stay two tokens each, so that `a<-1` is a comparison.
const LEXEME =
  /(\s+|(?:#|\/\/)[^\r\n]*)|([A-Za-z_]\w*)|(\d\w*)|("(?:[^"\\\r\n]|\\.)*("?))|(\.\.=|\.\.|::|=>|->|~>|\?\?|<<|>>|[=!<>+]=|[-+*/%&|^!<>=(){}[\],;:.@])|[^]/uy;
const INTEGER = /^(?:0[xX]_*[\da-fA-F][\da-fA-F_]*|0[bB]_*[01][01_]*|\d[\d_]*)$/;
const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", "0": "\0", '"': '"', "\\": "\\" }));

export function tokenize(source: SourceText, problems: Problems): WirespecToken[] {
  const { text } = source;
  const tokens: WirespecToken[] = [];
  LEXEME.lastIndex = 0;
  for (let match = LEXEME.exec(text); match; match = LEXEME.exec(text)) {
    const [lexeme, blank, word, integer, string, closingQuote, symbol] = match;
    if (blank) continue;
    const token = { source, start: match.index, end: LEXEME.lastIndex, text: lexeme };
    if (word) tokens.push({ ...token, kind: "word" });
    else if (symbol) tokens.push({ ...token, kind: "symbol" });
    else if (integer) {
      const valid = INTEGER.test(integer);
      if (!valid) problems.error(token, `"${integer}" is not a number`, "write 42, 0x2a or 0b101010");
      tokens.push({ ...token, kind: "integer", text: valid ? integer : "0" });
    } else if (string) {
      if (!closingQuote) problems.error(token, "this string has no closing quote");
      for (const [escape, letter] of string.matchAll(/\\(.)/g)) {
        if (!ESCAPES.has(letter)) problems.error(token, `unknown escape ${escape} in a string`);
      }
      tokens.push({ ...token, kind: "string" });
    } else problems.error(token, `unexpected character ${JSON.stringify(lexeme)}`);
  }
  tokens.push({ source, start: text.length, end: text.length, text: "", kind: "end" });
  return tokens;
}

export function integerValue(token: WirespecToken): bigint {
  return BigInt(token.text.replaceAll("_", ""));
}

export function stringValue(token: WirespecToken): string {
  return token.text.slice(1, -1).replace(/\\(.)/g, (escape, letter: string) => ESCAPES.get(letter) ?? escape);
}
