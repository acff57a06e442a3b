import type { Diagnostic } from "../../decode/diagnostic.js";
import type { DiagnosticLevel } from "../../model/wire.js";
import { ProtocolTally } from "../../output/stats/protocols.js";
import { Summary } from "../../output/summary.js";
import { decodeUtf8, TextBuffer } from "../../output/text-buffer.js";
import { TimeColumn } from "../../output/times.js";
import type { Frame } from "../../runtime/frame.js";
import type { DiagnosticGroup, Row } from "../messages.js";
import type { Decoding } from "./decoding.js";
import type { FrameStore } from "./frame-store.js";
import { Pass } from "./pass.js";

/** Ends a column. Text in a `TextBuffer` has its control characters escaped, so it cannot hold one. */
const SEPARATOR = 0;
const MOST_GROUPS = 500;
const MOST_CASES = 50;
const SEVERITY: Record<DiagnosticLevel, number> = { note: 1, warning: 2, error: 3 };

/** The summary row of every frame, and the counts that need every frame. Arrays are by `number - first`. */
export class Listing {
  readonly pass: Pass;
  readonly first: number;
  readonly protocols = new ProtocolTally();
  /** Seconds after the first frame, or NaN. */
  readonly times: number[] = [];
  readonly lengths: number[] = [];
  private readonly text = new TextBuffer(2 ** 16);
  private readonly ends: number[] = [];
  /** A hash of the two addresses, the same in both directions. */
  private readonly hostPairs: number[] = [];
  private readonly groups = new Map<string, DiagnosticGroup>();
  private readonly summary: Summary;
  private readonly time = new TimeColumn("r");

  constructor(store: FrameStore, decoding: Decoding) {
    this.first = store.first;
    this.summary = new Summary(decoding.specs.program);
    const reader = decoding.reader({ fields: [], summaries: true, diagnostics: true });
    this.pass = new Pass(store, reader, (frame) => this.add(frame));
  }

  row(number: number): Row {
    const index = number - this.first;
    const text = decodeUtf8(this.text.data, this.ends[index - 1] ?? 0, this.ends[index]);
    const [time, source, destination, protocol, info, level, flag = ""] = text.split("\0");
    const worst = (level as DiagnosticLevel | "") || null;
    return {
      number,
      time,
      source,
      destination,
      protocol,
      length: this.lengths[index],
      info,
      level: worst,
      flag,
    };
  }

  /** The frames up to this one that are between the same two hosts; none if it is not listed yet. */
  sameHosts(number: number): number[] {
    const { hostPairs, first } = this;
    const pair = hostPairs[number - first];
    const numbers: number[] = [];
    for (let index = 0; pair !== undefined && index <= number - first; index++)
      if (hostPairs[index] === pair) numbers.push(first + index);
    return numbers;
  }

  diagnostics(): DiagnosticGroup[] {
    const severity = ({ cases }: DiagnosticGroup): number => SEVERITY[cases[0].diagnostic.level];
    return [...this.groups.values()].sort((a, b) => severity(b) - severity(a) || b.count - a.count);
  }

  private add(frame: Frame): void {
    const { text, summary } = this;
    const top = summary.top(frame);
    this.time.write(text, frame);
    text.byte(SEPARATOR);
    this.hostPairs.push((this.addAddress(frame, top, 0) + this.addAddress(frame, top, 1)) >> 2);
    summary.protocol(text, frame, top);
    text.byte(SEPARATOR);
    summary.info(text, frame, top);
    text.byte(SEPARATOR);
    if (frame.diagnostics.length > 0) this.addDiagnostics(frame);
    this.ends.push(text.length);
    this.times.push(frame.hasTime ? frame.sinceFirst / 1e9 : NaN);
    this.lengths.push(frame.length);
    this.protocols.add(frame);
  }

  /** Returns a hash of the address. */
  private addAddress(frame: Frame, top: number, side: number): number {
    const { text } = this;
    const start = text.length;
    this.summary.address(text, frame, top, side);
    let hash = 0;
    for (let at = start; at < text.length; at++) hash = Math.imul(hash ^ text.data[at], 0x01000193);
    text.byte(SEPARATOR);
    return hash;
  }

  private addDiagnostics({ diagnostics, number }: Frame): void {
    let worst: Diagnostic | undefined;
    for (const diagnostic of diagnostics) {
      const { level, kind, spec } = diagnostic;
      // A note that a checksum was taken as correct would read in a row as a wrong one.
      const isShown = level !== "note" || kind !== "checksum";
      if (isShown && (!worst || SEVERITY[level] > SEVERITY[worst.level])) worst = diagnostic;
      const key = `${level} ${kind} ${spec}`;
      let group = this.groups.get(key);
      if (!group && this.groups.size < MOST_GROUPS)
        this.groups.set(key, (group = { key, count: 0, cases: [] }));
      if (group && group.count++ < MOST_CASES)
        group.cases.push({ frame: number, diagnostic: { ...diagnostic } });
    }
    if (!worst) return;
    this.text.text(worst.level);
    this.text.byte(SEPARATOR);
    this.text.text(worst.kind);
  }
}
