import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { switchTheme } from "./storage.js";
import type { Viewer, ViewProps } from "./viewer.js";

const KEYS = [
  ["/", "Type a filter; Tab completes, Enter applies"],
  ["1  2  3", "Go to the packets, the fields or the bytes"],
  ["↑  ↓  Home  End", "Move in the packets or the fields"],
  ["j  k", "Next or previous packet, from any pane"],
  ["←  →", "Close or open a field"],
  ["f", "Filter by the selected field"],
  ["Enter", "Go to the selected field's spec line"],
  ["s", "Follow the selected packet's conversation"],
  ["d", "Switch between bytes and diagram"],
  ["e", "Show or hide the spec editor"],
  ["Ctrl+S", "Save the spec"],
  ["p", "Pause or resume live traffic"],
  ["t", "Switch between light and dark"],
  ["Esc", "Leave the filter or the editor"],
];

/** The keys that work in every pane. */
export function handleKey(viewer: Viewer, event: KeyboardEvent): void {
  const { panel, status, bytesView, specs, specName, showsKeys } = viewer.state;
  const focus = (id: string): void => document.getElementById(id)?.focus();
  if (event.defaultPrevented || showsKeys) return;
  if (event.key === "Escape") return focus("packets");
  if ((event.ctrlKey || event.metaKey) && event.key === "s" && panel === "spec") {
    event.preventDefault();
    const file = specs.find(({ name }) => name === specName);
    return void (file && viewer.shelf.save(file));
  }
  const isTyping = (event.target as Element).matches("input, select, .editor");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  const actions: Record<string, (() => void) | undefined> = {
    "/": () => focus("filter"),
    1: () => focus("packets"),
    2: () => focus("fields"),
    3: () => focus("bytes"),
    j: () => viewer.ask({ kind: "step", rows: 1 }),
    k: () => viewer.ask({ kind: "step", rows: -1 }),
    s: () => viewer.follow(),
    d: () => viewer.set({ bytesView: bytesView === "hex" ? "diagram" : "hex" }),
    e: () => viewer.showPanel(panel === "spec" ? null : "spec"),
    p: () => status?.isLive && viewer.ask({ kind: "pause", isPaused: !status.isPaused }),
    t: switchTheme,
    "?": () => viewer.set({ showsKeys: true }),
  };
  const action = actions[event.key];
  if (action) event.preventDefault();
  action?.();
}

export function KeysDialog({ viewer }: ViewProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      aria-label="Keys"
      onClose={() => viewer.set({ showsKeys: false })}
      onClick={() => dialog.current?.close()}
    >
      <h2>Keys</h2>
      <dl>
        {KEYS.map(([keys, meaning]) => (
          <>
            <dt>
              {keys.split("  ").map((key) => (
                <kbd>{key}</kbd>
              ))}
            </dt>
            <dd>{meaning}</dd>
          </>
        ))}
      </dl>
    </dialog>
  );
}
