import type { BitRange, Findings } from "../messages.js";

export type Panel = "spec" | "diagnostics" | "protocols" | "traffic" | "stream" | "sequence";

export interface SpecFile {
  readonly name: string;
  /** `page` is a spec that was made or dropped here, and lies in no file that the viewer knows. */
  readonly origin: "named" | "import" | "bundled" | "page";
  /** What its file holds; empty for a spec of the page's. */
  readonly stored: string;
  /** An unsaved edit, and the text that it started from. */
  readonly draft?: Draft;
}

export interface Draft {
  readonly base: string;
  readonly text: string;
}

export interface State extends Findings {
  /** The server has not yet said what to show. */
  isConnecting: boolean;
  notice: string | null;
  panel: Panel | null;
  filterText: string;
  /** The selected tree node, and those that the user opened or closed. Both carry over to other frames. */
  nodeId: string | null;
  expanded: ReadonlyMap<string, boolean>;
  /** Bits that a diagnostic points at, in one frame; lit in place of a node's. */
  mark: { frame: number; buffer: string | undefined; bit: number } | null;
  bytesView: "hex" | "diagram";
  specs: readonly SpecFile[];
  specName: string | null;
  /** A new object for each jump, so that the same line can be jumped to twice. */
  specJump: { line: number; column: number } | null;
  decodeAs: string;
  showsKeys: boolean;
}

export const FIRST_STATE: State = {
  status: null,
  window: { first: 0, rows: [] },
  selection: null,
  detail: null,
  filter: "",
  filterCheck: null,
  specProblems: [],
  setupFailure: null,
  bundled: [],
  diagnostics: [],
  protocols: [],
  traffic: null,
  conversation: null,
  isConnecting: false,
  notice: null,
  panel: null,
  filterText: "",
  nodeId: null,
  expanded: new Map(),
  mark: null,
  bytesView: "hex",
  specs: [],
  specName: null,
  specJump: null,
  decodeAs: "",
  showsKeys: false,
};

export function textOf({ draft, stored }: SpecFile): string {
  return draft?.text ?? stored;
}

export function isSpecBroken({ specProblems, setupFailure }: State): boolean {
  return setupFailure !== null || specProblems.some(({ level }) => level === "error");
}

export function markedRange({ mark, detail }: State): BitRange | undefined {
  if (!mark || mark.frame !== detail?.number) return undefined;
  const buffer =
    mark.buffer === undefined ? 0 : detail.buffers.findIndex(({ label }) => label === mark.buffer);
  return buffer < 0 ? undefined : { buffer, start: mark.bit, end: (mark.bit | 7) + 1 };
}
