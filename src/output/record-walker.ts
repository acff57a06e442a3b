import { ABSENT, END, SHAPE, SOURCE, START, tapeOf, type Tape } from "../decode/tape.js";
import type { CellForm } from "../decode/cell-form.js";
import type { Engine } from "../decode/engine.js";
import type { Layout } from "../decode/layout.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { NO_LAYER, type Frame } from "../runtime/frame.js";
import { areCarried, isCarried, type Member, type Members } from "./members.js";
import { annotationsAt, partsOf, type Notation, type Part } from "./record-parts.js";
import { RunTexts } from "./run-text.js";
import { DETAIL_SHIFT, HEAD, LEAD, Op, OPERATION, PLACE, Script, SIZE, STEP, withRoom } from "./script.js";
import type { TextBuffer } from "./text-buffer.js";

const MAY_BE_CARRIED = 1;

/** Goes through the members of records for a format, on the tape where it can. */
export abstract class RecordWalker {
  protected readonly script = new Script();
  private readonly runs: RunTexts;
  private readonly parts: Part[] = [];
  /** The first step of each shape in each notation. */
  private starts: Int32Array = new Int32Array(0);
  /** Plans hold the layouts and closures of one engine. */
  private engine: Engine | null = null;

  constructor(
    protected readonly members: Members,
    /** One for each depth that has plans, or one for all. */
    private readonly notations: readonly Notation[],
    /** The deepest record that is written from the tape, and the deepest whose cells are followed. */
    private readonly deepestPlan: number,
    private readonly deepestCells: number,
  ) {
    this.runs = new RunTexts(this.script, notations[0]);
  }

  /** A member of a record without a plan. */
  protected abstract member(
    out: TextBuffer,
    frame: Frame,
    owner: Struct,
    member: Member,
    value: Value,
    depth: number,
  ): void;

  /** The only member of a part, from its value or from its cell. */
  protected abstract part(
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    at: number,
    part: Part,
    value: Value,
    depth: number,
  ): void;

  protected abstract partCell(
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    at: number,
    cell: number,
    form: CellForm,
    part: Part,
    depth: number,
  ): void;

  /** The members of a record have been written since `start`. */
  protected abstract close(out: TextBuffer, start: number): void;

  layer(out: TextBuffer, frame: Frame, index: number): void {
    if (frame.engine !== this.engine) this.serve(frame.engine);
    const { record, at } = frame.layers[index];
    if (record === null && !frame.tape.edited) this.entry(out, frame, frame.tape, at, 0, index);
    else this.record(out, frame, frame.layer(index), 0, index);
  }

  private serve(engine: Engine): void {
    this.engine = engine;
    this.starts.fill(0);
    this.parts.length = 0;
  }

  protected record(out: TextBuffer, frame: Frame, record: Struct, depth: number, layer: number): void {
    const tape = tapeOf(record);
    const isAsDecoded = tape !== null && !tape.edited && record.values === null;
    if (isAsDecoded && layer === NO_LAYER && depth <= this.deepestPlan)
      return this.entry(out, frame, tape, record.at, depth, layer);
    const start = out.length;
    this.byValue(out, frame, record, this.members.of(record.shape), depth, layer);
    this.close(out, start);
  }

  private byValue(
    out: TextBuffer,
    frame: Frame,
    record: Struct,
    members: readonly Member[],
    depth: number,
    layer: number,
  ): void {
    for (const member of members) {
      if (layer !== NO_LAYER && isCarried(frame, layer, record, member)) continue;
      const value = member.read(frame.engine, record);
      if (value !== undefined) this.member(out, frame, record, member, value, depth);
    }
  }

  /** A record that is as it was decoded. */
  protected entry(out: TextBuffer, frame: Frame, tape: Tape, at: number, depth: number, layer: number): void {
    const shape = tape.ints[at + SHAPE];
    const { length: notations } = this.notations;
    const plan = shape * notations + (notations > 1 ? depth : 0);
    let step = plan < this.starts.length ? this.starts[plan] : 0;
    if (step === 0) step = this.plan(frame, tape.layouts[shape], plan);
    const opening = out.length;
    for (; ; step += STEP) {
      const { words } = this.script;
      const op = words[step + HEAD] & OPERATION;
      if (op === Op.End) return this.close(out, opening);
      const { ints } = tape;
      const cell = at + words[step + PLACE];
      const start = ints[cell + START];
      const index = words[step + HEAD] >> DETAIL_SHIFT;
      if (op === Op.Run) {
        if ((start & 7) === 0 && start + words[step + SIZE] <= ints[cell + END])
          this.runs.write(out, frame, tape, ints[at + SOURCE], start >> 3, step + STEP);
        else if (start !== ABSENT)
          this.byValue(out, frame, tape.view(at), this.parts[index].members, depth, layer);
        step = words[step + LEAD];
        continue;
      }
      if (op <= Op.Stored) {
        const mayBeCarried = layer !== NO_LAYER && words[step + SIZE] === MAY_BE_CARRIED;
        if (start === ABSENT || (mayBeCarried && this.isCarried(frame, layer, at, op, index, cell))) continue;
      }
      const part = this.parts[index];
      if (op === Op.Annotations) this.annotations(out, frame, tape, at, part, depth);
      else if (op === Op.Computed && part.isAbsent(tape, at)) step = words[step + LEAD];
      else if (op === Op.Cell && depth <= this.deepestCells) {
        const own = part.formCell(tape, at);
        if (own !== ABSENT) this.partCell(out, frame, tape, at, own, part.form as CellForm, part, depth);
      } else {
        const value = part.read(frame.engine, tape, at);
        if (value !== undefined) this.write(out, frame, tape, at, part, value, depth);
      }
    }
  }

  private isCarried(frame: Frame, layer: number, at: number, op: Op, part: number, cell: number): boolean {
    const { tape } = frame;
    if (op === Op.Cell) return areCarried(frame, layer, at, tape.ints[cell + START], tape.ints[cell + END]);
    return isCarried(frame, layer, tape.view(at), this.parts[part].member);
  }

  /** The `LEAD` of a part is the last step that it may skip. */
  private plan({ engine }: Frame, layout: Layout, plan: number): number {
    const { script, notations } = this;
    const parts = partsOf(engine, this.members, layout, notations[plan % notations.length]);
    const first = script.top;
    parts.forEach((part, index) => {
      const { op, member, cell, reach, absence } = part;
      const size = op === Op.Run ? reach : member.isBytes ? MAY_BE_CARRIED : 0;
      const step = script.add(op, this.parts.push(part) - 1, 0, cell, size);
      this.runs.add(part.pieces);
      let alike = 0;
      while (absence !== null && parts[index + alike + 1]?.absence === absence) alike++;
      script.words[step + LEAD] = script.top + (alike - 1) * STEP;
    });
    script.add(Op.End, 0);
    return ((this.starts = withRoom(this.starts, plan + 1))[plan] = first);
  }

  private annotations(out: TextBuffer, frame: Frame, tape: Tape, at: number, all: Part, depth: number): void {
    const values = annotationsAt(tape, at);
    if (values === undefined) return;
    const parts = all.numberedAnnotations();
    const { numbers } = all;
    for (let index = 0; index < numbers.length; index++) {
      const value = numbers[index] < values.length ? values[numbers[index]] : undefined;
      if (value !== undefined) this.write(out, frame, tape, at, parts[index], value, depth);
    }
  }

  private write(
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    at: number,
    part: Part,
    value: Value,
    depth: number,
  ): void {
    if (!part.isDecimal || !Number.isSafeInteger(value))
      return this.part(out, frame, tape, at, part, value, depth);
    out.literal(part.lead);
    out.integer(value as number);
  }
}
