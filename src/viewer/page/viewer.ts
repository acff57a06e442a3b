import { isSpecFileName, SpecShelf } from "./spec-shelf.js";
import type { Diagnostic } from "../../decode/diagnostic.js";
import type { Findings, ReportKind, Request, ServerState, TreeNode } from "../messages.js";
import { FIRST_STATE, type Panel, type State } from "./state.js";

const REPORTS: Record<Panel, ReportKind | null> = {
  spec: null,
  diagnostics: "diagnostics",
  protocols: "protocols",
  traffic: "traffic",
  stream: "conversation",
  sequence: "conversation",
};
const SERVER_GONE =
  "The server has stopped. What is loaded still works, but specs cannot be saved to their files.";

export interface ViewProps {
  readonly viewer: Viewer;
}

/** The page's state, and what the user can do to it. */
export class Viewer {
  state = FIRST_STATE;
  readonly shelf = new SpecShelf(this);
  onChange: (() => void) | undefined;

  constructor(private readonly worker: Worker) {
    worker.onmessage = ({ data }: MessageEvent<Partial<Findings>>): void => {
      this.set(data);
      if (data.bundled) this.shelf.refresh();
    };
    worker.onerror = ({ message }): void =>
      this.set({ notice: `The decoder has stopped: ${message ?? "it did not load"}` });
  }

  set(change: Partial<State>): void {
    this.state = { ...this.state, ...change };
    this.onChange?.();
  }

  ask(request: Request): void {
    this.worker.postMessage(request);
  }

  connect(): void {
    this.set({ isConnecting: true });
    const events = new EventSource("state");
    events.onerror = (): void => {
      // A server that starts again has a new token, so there is nothing to retry.
      events.close();
      this.set({ notice: SERVER_GONE, isConnecting: false });
    };
    events.onmessage = ({ data }: MessageEvent<string>): void => {
      const { capture, specs, settings, workspace, notice } = JSON.parse(data) as ServerState;
      this.set({ notice });
      if (this.shelf.isOpen) return this.shelf.setServed(specs);
      this.shelf.open(workspace, specs, settings);
      if (settings.filter) this.applyFilter(settings.filter);
      if (specs.length > 0) this.showPanel("spec");
      if (capture)
        this.ask({ kind: "open", source: { ...capture, url: new URL("capture", location.href).href } });
      else this.set({ isConnecting: false });
    };
  }

  /** Captures and specs, told apart by their names. */
  async openFiles(files: Iterable<File>): Promise<void> {
    for (const file of [...files]) {
      if (isSpecFileName(file.name)) await this.shelf.addFile(file);
      else this.ask({ kind: "open", source: file });
    }
  }

  applyFilter(text: string): void {
    this.set({ filterText: text, filterCheck: null });
    this.ask({ kind: "filter", text });
  }

  selectFrame(number: number): void {
    this.ask({ kind: "select", number });
  }

  /** Selects the last node of a path from a layer down, and opens the others. */
  selectNode(path: readonly TreeNode[]): void {
    const expanded = new Map(this.state.expanded);
    for (const { id } of path.slice(0, -1)) expanded.set(id, true);
    this.set({ nodeId: path.at(-1)?.id ?? null, expanded, mark: null });
  }

  showPanel(panel: Panel | null): void {
    const { detail, conversation } = this.state;
    const report = panel && REPORTS[panel];
    const isAlreadyShown = this.state.panel !== null && REPORTS[this.state.panel] === report && conversation;
    this.set({ panel });
    this.ask({ kind: "report", report });
    if (report === "conversation" && detail?.conversation && !isAlreadyShown) this.follow();
  }

  /** Shows the conversation of the selected frame. */
  follow(): void {
    const conversation = this.state.detail?.conversation;
    if (!conversation) return;
    this.ask({ kind: "follow", conversation });
    if (this.state.panel === "stream" || this.state.panel === "sequence") return;
    this.set({ panel: conversation.stream ? "stream" : "sequence" });
    this.ask({ kind: "report", report: "conversation" });
  }

  showDiagnostic(frame: number, { buffer, bitOffset }: Diagnostic): void {
    this.set({ mark: { frame, buffer, bit: bitOffset }, nodeId: null, bytesView: "hex" });
    this.selectFrame(frame);
  }
}
