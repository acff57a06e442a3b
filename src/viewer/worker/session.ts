import { compileFilter, completeFilter, FilterError } from "../../filter/index.js";
import { SpecError, type Problem } from "../../syntax/problem.js";
import type { ConversationKey, Findings, ReportKind, Request, SpecSetup, Status } from "../messages.js";
import { Analysis } from "./analysis.js";
import { ConversationTrace } from "./conversation.js";
import { Decoding } from "./decoding.js";
import { Inspector } from "./inspector.js";
import { Intake } from "./intake.js";
import { trafficOf } from "./traffic.js";

/** The longest that a request waits for a pass. */
const SLICE_MILLISECONDS = 12;
const LIST_INTERVAL = 200;
const REPORT_INTERVAL = 500;

/** What is worked out from one capture under one set of specs. */
interface Work {
  readonly intake: Intake;
  readonly analysis: Analysis;
  readonly inspector: Inspector;
  trace: ConversationTrace | undefined;
  /** The list on show: the one before an edit, until `analysis` has caught up with it. */
  shown: Analysis;
}

/** Answers the page. Requests only change what is wanted; `step` does the work, a slice at a time. */
export class Session {
  private decoding: Decoding | undefined;
  private pendingSetup: SpecSetup | undefined;
  private work: Work | undefined;
  private filter = "";
  private selected = 0;
  private mayBeLost = false;
  private detailSent: "none" | "preview" | "exact" = "none";
  private window = { first: 0, count: 0 };
  private report: ReportKind | null = null;
  private nextList = 0;
  private nextReport = 0;

  /** `onFrames` is called when `step` has new frames to work on. */
  constructor(
    private readonly send: (findings: Partial<Findings>) => void,
    private readonly onFrames: (isLive: boolean) => void,
  ) {}

  /** Returns whether `step` has work from it. */
  handle(request: Request): boolean {
    switch (request.kind) {
      case "window":
        this.window = request;
        if (this.work) this.send({ window: this.rows(this.work) });
        return false;
      case "complete":
        this.checkFilter(request.text, request.cursor);
        return false;
      case "open":
        this.open(request.source);
        break;
      case "specs":
        this.pendingSetup = request.setup;
        break;
      case "filter":
        this.setFilter(request.text);
        break;
      case "select":
        this.select(request.number);
        break;
      case "step":
        this.selectNearby(request.rows);
        break;
      case "report":
        this.report = request.report;
        break;
      case "follow":
        this.follow(request.conversation);
        break;
      case "pause":
        this.work?.intake.pause(request.isPaused);
    }
    this.nextList = this.nextReport = 0;
    return true;
  }

  /** Returns whether there is more to do. */
  step(): boolean {
    const decoding = this.currentDecoding();
    if (!this.work) return false;
    const { intake } = this.work;
    if (this.work.analysis.listing.first !== intake.store.first) this.restart(intake, decoding);
    const { work } = this;
    const { analysis, trace } = work;
    const deadline = performance.now() + SLICE_MILLISECONDS;
    const isInspecting = this.inspect(work, deadline);
    if (this.report === "conversation") trace?.pass.advance(deadline);
    analysis.slowest.advance(deadline);
    if (analysis.position >= work.shown.position) work.shown = analysis;
    this.selectFirstIfLost(work.shown);
    const isBusy =
      isInspecting ||
      this.wantsDetail(work) ||
      !analysis.slowest.isDone ||
      (this.report === "conversation" && trace?.pass.isDone === false);
    this.publish(work, isBusy);
    return isBusy;
  }

  /** Shows a fault of the viewer's own, which would otherwise leave the page waiting. */
  fail(error: unknown): void {
    const failure = `Internal error: ${error instanceof Error ? error.message : String(error)}`;
    this.send(
      this.work ? { status: { ...this.status(this.work, false), failure } } : { setupFailure: failure },
    );
  }

  /** Takes in the latest edit. While that is broken, the last good specs stay, or else the bundled ones. */
  private currentDecoding(): Decoding {
    const setup = this.pendingSetup;
    this.pendingSetup = undefined;
    try {
      if (setup) {
        const decoding = (this.decoding = new Decoding(setup));
        this.send({ specProblems: decoding.specs.problems, setupFailure: null });
        if (this.work) this.restart(this.work.intake, decoding);
      }
    } catch (error) {
      this.send(
        error instanceof SpecError
          ? { specProblems: error.problems, setupFailure: null }
          : { specProblems: [], setupFailure: (error as Error).message },
      );
    }
    return (this.decoding ??= new Decoding({ entries: [], imports: [], settings: {} }));
  }

  private open(source: Intake["source"]): void {
    const decoding = this.currentDecoding();
    this.work?.intake.close();
    this.work = undefined;
    this.selected = 0;
    this.mayBeLost = true;
    const intake: Intake = new Intake(source, () => this.onFrames(intake.store.isLive));
    this.restart(intake, decoding);
    this.send({ selection: null, detail: null, conversation: null });
    void intake.read(decoding.settings.limits);
  }

  private restart(intake: Intake, decoding: Decoding): void {
    const { store } = intake;
    const followed = this.work?.trace?.key;
    const analysis = new Analysis(store, decoding);
    const shown = this.work?.shown ?? analysis;
    this.work = { intake, analysis, shown, inspector: new Inspector(store, decoding), trace: undefined };
    this.detailSent = "none";
    if (this.checkedProblem(this.filter)) this.filter = "";
    analysis.setFilter(this.filter);
    if (followed) this.follow(followed);
  }

  private setFilter(text: string): void {
    if (this.checkedProblem(text)) return;
    this.filter = text.trim();
    if (!this.work) return;
    this.work.analysis.setFilter(this.filter);
    this.work.shown = this.work.analysis;
    this.mayBeLost = true;
  }

  /** Tells the page if the filter is wrong. */
  private checkedProblem(text: string): Problem | null {
    const problem = this.problemOf(text);
    if (problem) this.send({ filterCheck: { text, problem, completions: null } });
    return problem;
  }

  private checkFilter(text: string, cursor: number): void {
    const completions = completeFilter(text, cursor, this.currentDecoding().specs.catalog);
    this.send({ filterCheck: { text, problem: this.problemOf(text), completions } });
  }

  private problemOf(filter: string): Problem | null {
    try {
      compileFilter(filter, this.currentDecoding().specs.catalog);
      return null;
    } catch (error) {
      if (error instanceof FilterError) return error.problem;
      throw error;
    }
  }

  private select(number: number): void {
    if (number !== this.selected) this.detailSent = "none";
    this.selected = number;
    this.mayBeLost = false;
    this.nextList = 0;
  }

  /** A new capture starts at its first row, and so does a new filter that hides the selected frame. */
  private selectFirstIfLost(shown: Analysis): void {
    if (!this.mayBeLost || shown.rowCount === 0 || shown.position < this.selected) return;
    this.select(shown.rowOf(this.selected) < 0 ? shown.numberAt(0) : this.selected);
  }

  private selectNearby(rows: number): void {
    const shown = this.work?.shown;
    if (!shown || shown.rowCount === 0) return;
    const isBetweenRows = shown.rowOf(this.selected) < 0;
    const row = shown.rowsBefore(this.selected) + rows - Number(isBetweenRows && rows > 0);
    this.select(shown.numberAt(Math.max(0, Math.min(row, shown.rowCount - 1))));
  }

  private follow(key: ConversationKey): void {
    if (!this.work || this.problemOf(key.filter)) return this.send({ conversation: null });
    this.work.trace = new ConversationTrace(this.work.intake.store, this.currentDecoding(), key);
  }

  private wantsDetail({ intake: { store } }: Work): boolean {
    return this.detailSent !== "exact" && this.selected >= store.first && this.selected <= store.readable;
  }

  /** Returns whether it sent a detail, after which the page's requests come first. */
  private inspect(work: Work, deadline: number): boolean {
    if (!this.wantsDetail(work)) return false;
    const { selected } = this;
    const { inspector, shown } = work;
    const isPreview = this.detailSent === "none" && inspector.isFar(selected);
    const detail = isPreview
      ? inspector.preview(shown.listing.sameHosts(selected))
      : inspector.exact(selected, deadline);
    if (isPreview || detail) this.detailSent = isPreview ? "preview" : "exact";
    if (detail) this.send({ detail });
    return detail !== undefined;
  }

  private publish(work: Work, isBusy: boolean): void {
    const now = performance.now();
    const { shown, trace } = work;
    if (!isBusy || now >= this.nextList) {
      // The first rows do not wait for their turn.
      if (shown.rowCount > 0) this.nextList = now + LIST_INTERVAL;
      const selection =
        this.selected === 0 ? null : { number: this.selected, row: shown.rowOf(this.selected) };
      this.send({
        status: this.status(work, isBusy),
        window: this.rows(work),
        selection,
        filter: this.filter,
      });
    }
    if (isBusy && now < this.nextReport) return;
    this.nextReport = now + REPORT_INTERVAL;
    if (this.report === "diagnostics") this.send({ diagnostics: shown.listing.diagnostics() });
    else if (this.report === "protocols") this.send({ protocols: shown.listing.protocols.rows() });
    else if (this.report === "traffic") this.send({ traffic: trafficOf(shown) });
    else if (this.report === "conversation" && trace) this.send({ conversation: trace.report() });
  }

  private rows({ shown }: Work): Findings["window"] {
    const { first, count } = this.window;
    return { first, rows: shown.rows(first, count) };
  }

  private status(work: Work, isBusy: boolean): Status {
    const { intake, analysis, inspector, shown } = work;
    const { store, isPaused, waiting, missed, failure } = intake;
    const position = Math.min(analysis.position, this.wantsDetail(work) ? inspector.position : Infinity);
    const listed = (position - store.first + 1) / Math.max(1, store.count);
    return {
      name: intake.source.name,
      frames: store.count,
      rows: shown.rowCount,
      progress: !store.isLive && (isBusy || !store.isComplete) ? listed * intake.shareRead : null,
      isStale: shown !== analysis,
      isLive: store.isLive && !store.isComplete,
      isPaused,
      waiting,
      missed,
      failure,
    };
  }
}
