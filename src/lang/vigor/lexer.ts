import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { Token } from "../../syntax/tokens.js";

export type VigorToken = Token<"number" | "string" | "newline" | "indent" | "dedent">;

const BLANK = /[ \t\f\ufeff]+|#[^\r\n]*|\\(?:\r\n?|\n)/y;
const LINE_END = /\r\n?|\n/y;
const PATTERNS: readonly [VigorToken["kind"], RegExp][] = [
  ["word", /[A-Za-z_]\w*/y],
  ["number", /\d\w*(?:\.\d+)?/y],
  ["string", /"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*'/y],
  ["symbol", /\.\.\.|<<|>>|<=|>=|==|!=|<>|\/\/|[-+*/%&|^~<>=()[\]{},:;.]/y],
];
const TAB_STOP = 8;

/** Python's layout: indentation opens and closes blocks, and line ends inside brackets do not count. */
export function lex(source: SourceText, problems: Problems): VigorToken[] {
  const { text } = source;
  const tokens: VigorToken[] = [];
  const indents = [0];
  let start = 0;
  let lineStart = 0;
  let brackets = 0;
  let lineOpen = false;

  const endOf = (pattern: RegExp): number => {
    pattern.lastIndex = start;
    return pattern.test(text) ? pattern.lastIndex : start;
  };
  const mark = (kind: VigorToken["kind"], described: string): void => {
    tokens.push({ kind, text: described, source, start, end: start });
  };
  const indentTo = (width: number): void => {
    if (width > indents[indents.length - 1]) {
      indents.push(width);
      return mark("indent", "indentation");
    }
    while (indents.length > 1 && width <= indents[indents.length - 2]) {
      indents.pop();
      mark("dedent", "end of block");
    }
    if (width !== indents[indents.length - 1]) {
      problems.error({ source, start, end: start + 1 }, "this line's indentation matches no enclosing block");
    }
  };

  while (start < text.length) {
    let end = endOf(BLANK);
    if (end === start && (end = endOf(LINE_END)) > start && brackets === 0) {
      if (lineOpen) mark("newline", "end of line");
      lineOpen = false;
      lineStart = end;
    }
    for (const [kind, pattern] of PATTERNS) {
      if (end > start) break;
      if ((end = endOf(pattern)) === start) continue;
      if (!lineOpen) indentTo(widthOf(text.slice(lineStart, start)));
      lineOpen = true;
      const token = text.slice(start, end);
      tokens.push({ kind, text: token, source, start, end });
      if (kind === "symbol" && "([{".includes(token)) brackets++;
      if (kind === "symbol" && ")]}".includes(token) && brackets > 0) brackets--;
    }
    if (end === start) {
      const quote = `"'`.includes(text[start]);
      end = endOf(quote ? /[^\r\n]+/y : /[^][^\s\w]*/y);
      const message = quote
        ? "this string has no closing quote"
        : `unexpected character ${JSON.stringify(text[start])}`;
      problems.error({ source, start, end }, message);
    }
    start = end;
  }
  if (lineOpen && brackets === 0) mark("newline", "end of line");
  if (brackets === 0) indentTo(0);
  mark("end", "");
  return tokens;
}

function widthOf(indentation: string): number {
  let width = 0;
  for (const character of indentation) {
    if (character === "\t") width += TAB_STOP - (width % TAB_STOP);
    else if (character === " ") width++;
  }
  return width;
}
