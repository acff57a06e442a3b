import type { DissectOptions } from "../api/frame-reader.js";
import type { Diagnostic } from "../decode/diagnostic.js";
import type { FilterCompletions } from "../filter/index.js";
import type { Limits } from "../limits.js";
import type { DiagnosticLevel } from "../model/wire.js";
import type { ProtocolRow } from "../output/stats/protocols.js";
import type { Problem } from "../syntax/problem.js";
import type { Place } from "../syntax/source.js";

// The page sends its worker a `Request`, and gets back the parts of `Findings` that changed.

export interface NamedText {
  readonly name: string;
  readonly text: string;
}

export interface BundledSpec extends NamedText {
  readonly module: string;
}

/** Everything but the specs that decides how frames are dissected. */
export interface Settings extends DissectOptions {
  readonly decodeAs?: readonly string[];
  readonly builtin?: boolean;
  readonly importFolders?: readonly string[];
  readonly limits?: Partial<Limits>;
}

export interface SpecSetup {
  readonly entries: readonly NamedText[];
  readonly imports: readonly NamedText[];
  readonly settings: Settings;
}

export interface ServedCapture {
  readonly name: string;
  readonly size?: number;
  /** Of live traffic: the most frames to keep. */
  readonly history?: number;
}

export interface ServedSpec extends NamedText {
  /** Only imported, so it cannot be written. */
  readonly isImport: boolean;
}

/** What the server sends the page, at the start and on every change. */
export interface ServerState {
  /** Keeps apart the edits of different projects. */
  readonly workspace: string;
  readonly capture: ServedCapture | null;
  readonly specs: readonly ServedSpec[];
  readonly settings: Settings;
  readonly notice: string | null;
}

export type ReportKind = "diagnostics" | "protocols" | "traffic" | "conversation";

export type Request =
  | { kind: "open"; source: File | (ServedCapture & { url: string }) }
  | { kind: "specs"; setup: SpecSetup }
  | { kind: "filter"; text: string }
  | { kind: "complete"; text: string; cursor: number }
  | { kind: "select"; number: number }
  | { kind: "step"; rows: number }
  | { kind: "window"; first: number; count: number }
  | { kind: "report"; report: ReportKind | null }
  | { kind: "follow"; conversation: ConversationKey }
  | { kind: "pause"; isPaused: boolean };

export interface Row {
  readonly number: number;
  readonly time: string;
  readonly source: string;
  readonly destination: string;
  readonly protocol: string;
  readonly length: number;
  readonly info: string;
  /** Of its worst diagnostic, and that one's kind. */
  readonly level: DiagnosticLevel | null;
  readonly flag: string;
}

/** Bits of one of a frame's buffers. */
export interface BitRange {
  readonly buffer: number;
  readonly start: number;
  readonly end: number;
}

export interface TreeNode {
  /** The same in every frame that has this field. */
  readonly id: string;
  readonly label: string;
  readonly value: string;
  readonly children: TreeNode[];
  /** Absent if it was computed. */
  readonly range?: BitRange;
  readonly spec?: Place;
  readonly filter?: string;
  /** The frames that a layer was reassembled from. */
  readonly frames?: readonly number[];
}

export interface FrameBuffer {
  readonly label: string;
  readonly bytes: Uint8Array;
}

export interface ConversationKey {
  readonly filter: string;
  /** Absent for two addresses that have no numbered stream. */
  readonly stream?: { readonly protocol: string; readonly number: number };
}

export interface Detail {
  readonly number: number;
  readonly tree: readonly TreeNode[];
  /** The node of the topmost message. */
  readonly topId: string;
  readonly buffers: readonly FrameBuffer[];
  readonly diagnostics: readonly Diagnostic[];
  readonly conversation: ConversationKey | null;
  /** Made from its own hosts' frames alone, and so without computed values. */
  readonly isPreview: boolean;
}

export interface DiagnosticGroup {
  readonly key: string;
  count: number;
  /** The first few. */
  readonly cases: { frame: number; diagnostic: Diagnostic }[];
}

export interface TrafficBin {
  frames: number;
  bytes: number;
  matchedFrames: number;
  matchedBytes: number;
  /** 0 in an empty bin. */
  firstFrame: number;
}

export interface Traffic {
  /** Seconds after the first frame. */
  readonly start: number;
  readonly binSeconds: number;
  readonly bins: readonly TrafficBin[];
}

export interface Exchange {
  readonly frame: number;
  readonly isForward: boolean;
}

export interface ConversationReport {
  readonly key: ConversationKey;
  readonly peers: readonly string[];
  readonly arrows: readonly (Exchange & { time: number; text: string })[];
  /** A number stands for so many bytes that the capture lacks. */
  readonly payloads: readonly (Exchange & { data: Uint8Array | number })[];
  readonly isCut: boolean;
  readonly isDone: boolean;
}

export interface Status {
  readonly name: string;
  readonly frames: number;
  readonly rows: number;
  /** From 0 to 1; null when there is nothing left to do. */
  readonly progress: number | null;
  /** The rows are still those of the specs before the last edit. */
  readonly isStale: boolean;
  readonly isLive: boolean;
  readonly isPaused: boolean;
  /** Live frames that wait for the end of a pause, and those that found no room. */
  readonly waiting: number;
  readonly missed: number;
  readonly failure: string | null;
}

export interface Findings {
  status: Status | null;
  window: { first: number; rows: readonly Row[] };
  /** `row` is -1 while the list does not hold the frame. */
  selection: { number: number; row: number } | null;
  detail: Detail | null;
  /** The filter in force. */
  filter: string;
  filterCheck: { text: string; problem: Problem | null; completions: FilterCompletions | null } | null;
  specProblems: readonly Problem[];
  /** A fault of the setup that has no place in a spec. */
  setupFailure: string | null;
  bundled: readonly BundledSpec[];
  diagnostics: readonly DiagnosticGroup[];
  protocols: readonly ProtocolRow[];
  traffic: Traffic | null;
  conversation: ConversationReport | null;
}
