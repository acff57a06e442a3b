import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Dialect } from "./dialects.js";

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.typeName, color: "var(--type)" },
  { tag: tags.number, color: "var(--number)" },
  { tag: tags.string, color: "var(--string)" },
  { tag: tags.meta, color: "var(--number)" },
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
]);

const THEME = EditorView.theme({
  "&": { height: "100%" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "var(--mono)", lineHeight: "19px" },
  ".cm-content": { caretColor: "var(--text)" },
  ".cm-gutters": { background: "var(--surface)", color: "var(--faint)", border: "none" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "var(--tint)" },
  ".cm-tooltip": { background: "var(--raised)", border: "1px solid var(--line)", font: "var(--sans)" },
});

/** Colours words by their looks alone, so that it works as well on a broken spec. */
export function highlighting(dialect: Dialect): Extension {
  const keywords = new Set(dialect.keywords.split(/\s+/));
  const token = (stream: StringStream, state: { inComment: boolean }): string | null => {
    if (state.inComment || (dialect.hasBlockComments && stream.match("/*"))) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    if (stream.match(dialect.lineComment)) {
      stream.skipToEnd();
      return "comment";
    }
    if (stream.match(/^"(\\.|[^"\\])*"?/) || (dialect.hasSingleQuotes && stream.match(/^'(\\.|[^'\\])*'/)))
      return "string";
    if (stream.match(/^\d+#\w+#|^\d\w*(\.\d+)?/)) return "number";
    if (stream.match(/^@\w+/)) return "meta";
    if (!stream.match(/^\w+/)) {
      stream.next();
      return null;
    }
    const word = stream.current();
    if (keywords.has(dialect.ignoresCase ? word.toLowerCase() : word)) return "keyword";
    return dialect.types.test(word) ? "typeName" : null;
  };
  const language = StreamLanguage.define({
    token,
    startState: () => ({ inComment: false }),
    languageData: { commentTokens: { line: dialect.lineComment } },
  });
  return [language, syntaxHighlighting(COLOURS), THEME];
}
