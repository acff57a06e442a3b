import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorState, Transaction, type Text } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { extensionOf } from "../../api/languages.js";
import type { Problem } from "../../syntax/problem.js";
import { DIALECTS } from "./dialects.js";
import { highlighting } from "./highlighting.js";
import type { State } from "./state.js";

interface EditorProps {
  readonly name: string;
  readonly text: string;
  readonly problems: readonly Problem[];
  readonly jump: State["specJump"];
  readonly onEdit: (text: string) => void;
}

/** CodeMirror on one spec. Give it the spec's name as its key. */
export function Editor(props: EditorProps): JSX.Element {
  const { name, text, problems, jump } = props;
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const dialect = DIALECTS.get(extensionOf(name));
    // In a shadow root its styles are constructed sheets, which need no inline styles in the page's policy.
    const root = (host.current as HTMLElement).attachShadow({ mode: "open" });
    const extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      highlightActiveLine(),
      highlightActiveLineGutter(),
      keymap.of([...defaultKeymap, ...historyKeymap, indentWithTab]),
      dialect ? highlighting(dialect) : [],
      EditorView.contentAttributes.of({ "aria-label": `Source of ${name}` }),
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        if (!docChanged || transactions.some((each) => each.annotation(Transaction.remote))) return;
        const lineEnd = latest.current.text.includes("\r\n") ? "\r\n" : "\n";
        latest.current.onEdit(state.doc.sliceString(0, undefined, lineEnd));
      }),
    ];
    const view = new EditorView({ state: EditorState.create({ doc: text, extensions }), parent: root, root });
    editor.current = view;
    return () => view.destroy();
  }, []);

  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    const { doc, selection } = view.state;
    const insert = view.state.toText(text);
    if (insert.eq(doc)) return;
    view.dispatch({
      changes: { from: 0, to: doc.length, insert },
      selection: { anchor: Math.min(selection.main.head, insert.length) },
      annotations: Transaction.remote.of(true),
    });
  }, [text]);

  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    const own = problems
      .filter(({ file }) => file === name)
      .map((problem) => underline(view.state.doc, problem));
    view.dispatch(setDiagnostics(view.state, own));
  }, [problems]);

  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    if (!jump) return;
    const anchor = offsetOf(view.state.doc, jump);
    view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    view.focus();
  }, [jump]);

  return <div class="editor" ref={host} />;
}

function offsetOf(doc: Text, { line, column }: { line: number; column: number }): number {
  const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return Math.min(from + column - 1, to);
}

function underline(doc: Text, problem: Problem): Diagnostic {
  const { level, message, hint, length } = problem;
  const from = offsetOf(doc, problem);
  return {
    from,
    to: Math.min(from + length, doc.length),
    severity: level === "note" ? "info" : level,
    message: hint ? `${message}; ${hint}` : message,
  };
}
