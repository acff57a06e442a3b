import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ViewProps } from "./viewer.js";

export function FilterBar({ viewer }: ViewProps): JSX.Element {
  const { filterText: text, filterCheck, filter } = viewer.state;
  const input = useRef<HTMLInputElement>(null);
  const menu = useRef<HTMLUListElement>(null);
  const [isTyping, setTyping] = useState(false);
  const [active, setActive] = useState(-1);
  const check = filterCheck?.text === text ? filterCheck : null;
  const completions = isTyping && text !== "" ? check?.completions : null;
  const options = completions?.options ?? [];
  // Half a word is not yet a mistake.
  const problem = options.length === 0 ? check?.problem : null;
  useLayoutEffect(() => void menu.current?.children[active]?.scrollIntoView({ block: "nearest" }), [active]);

  const type = (typed: string, cursor: number): void => {
    viewer.set({ filterText: typed });
    viewer.ask({ kind: "complete", text: typed, cursor });
    setTyping(true);
    setActive(-1);
    if (typed === "") viewer.applyFilter("");
  };
  const accept = (index: number): void => {
    const field = input.current;
    if (!completions || !field) return;
    field.setRangeText(options[index].text, completions.start, completions.end, "end");
    type(field.value, field.selectionStart ?? 0);
    setTyping(false);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { key } = event;
    const isOpen = options.length > 0;
    if (isOpen && key === "ArrowDown") setActive((active + 1) % options.length);
    else if (isOpen && key === "ArrowUp")
      setActive((Math.max(active, 0) + options.length - 1) % options.length);
    else if (isOpen && ((key === "Tab" && !event.shiftKey) || (key === "Enter" && active >= 0)))
      accept(Math.max(active, 0));
    else if (isOpen && key === "Escape") setTyping(false);
    else if (key === "Enter") {
      setTyping(false);
      viewer.applyFilter(text);
    } else return;
    event.preventDefault();
  };

  const start = (problem?.column ?? 1) - 1;
  const end = start + (problem?.length ?? 0);
  return (
    <div class={`filter ${problem ? "wrong" : filter !== "" && filter === text.trim() ? "applied" : ""}`}>
      <input
        id="filter"
        ref={input}
        class="mono"
        role="combobox"
        aria-label="Display filter"
        aria-expanded={options.length > 0}
        aria-controls="completions"
        aria-invalid={Boolean(problem)}
        autocomplete="off"
        spellcheck={false}
        placeholder="Filter, such as dns or tcp.port == 443"
        value={text}
        onInput={({ currentTarget }) => type(currentTarget.value, currentTarget.selectionStart ?? 0)}
        onKeyDown={onKeyDown}
        onBlur={() => setTyping(false)}
      />
      {text !== "" && (
        <button class="clear" aria-label="Clear the filter" onClick={() => viewer.applyFilter("")}>
          ×
        </button>
      )}
      {options.length > 0 && (
        <ul
          id="completions"
          class="popup"
          role="listbox"
          ref={menu}
          onMouseDown={(event) => event.preventDefault()}
        >
          {options.map((option, index) => (
            <li role="option" aria-selected={index === active} onClick={() => accept(index)}>
              <span class="mono">{option.text}</span> <span class="faint">{option.detail}</span>
            </li>
          ))}
        </ul>
      )}
      {problem && (
        <div class="popup complaint" role="alert">
          <div class="mono">
            {text.slice(0, start)}
            <mark>{text.slice(start, end) || " "}</mark>
            {text.slice(end)}
          </div>
          <span class="error">{problem.message}</span>{" "}
          {problem.hint && <span class="faint">({problem.hint})</span>}
        </div>
      )}
    </div>
  );
}
