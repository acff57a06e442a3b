import type { Shape } from "../interpret/shape.js";
import type { Struct } from "../interpret/struct.js";
import { narrow, type Value } from "../interpret/value.js";
import type { FieldDef, Step } from "../model/record.js";
import { didYouMean } from "../syntax/suggest.js";
import { fillChecksums } from "./checksums.js";
import { Frame } from "./draft.js";
import { inOrder, readInteger } from "./integers.js";
import { describeGiven } from "./refusal.js";
import { routeScores } from "./routes.js";
import type { WireWriter } from "./wire-writer.js";

type StepOf<Kind> = Extract<Step, { kind: Kind }>;

/** The owner of a blank whose bits another field has written. */
export const OVERLAY = Symbol("overlay");

/** Runs the steps of one record, writing where the decoder reads. */
export class RecordWriter {
  readonly frame: Frame;
  /** Whether the last step was reached. */
  finished = false;
  private readonly given = new Map<string, unknown>();
  private scores: number[] | undefined;

  constructor(
    private readonly wires: WireWriter,
    private readonly shape: Shape,
    path: string,
  ) {
    this.frame = new Frame(shape, path, wires.pass.writer.position);
    wires.pass.frames.set(this.frame.struct, this.frame);
  }

  write(value: unknown): Struct {
    const { frame, shape, wires } = this;
    const steps = shape.def.steps ?? [];
    this.take(value);
    for (const [index, { initial, wire, parameter }] of shape.fields.entries()) {
      if (initial && !wire && !parameter) frame.struct.set(index, wires.pass.evaluate(initial, frame));
    }
    let next: number | undefined = 0;
    while (next !== undefined && next < steps.length) next = this.run(steps[next], next + 1);
    this.finished = next !== undefined;
    if (this.finished || wires.prefix) this.refuseLeftovers();
    this.adoptOverlays();
    if (this.finished && !wires.prefix) fillChecksums(shape.def, frame, wires);
    return frame.struct;
  }

  private take(value: unknown): void {
    const { frame, shape } = this;
    const { pass } = this.wires;
    if (typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) {
      return pass.refuse(
        frame.path,
        `expected an object with the fields of ${shape.def.name}, found ${describeGiven(value)}`,
      );
    }
    for (const [name, given] of value instanceof Map
      ? (value as Map<string, unknown>)
      : Object.entries(value)) {
      if (shape.indexOf(name) >= 0) {
        if (given !== undefined && given !== null) this.given.set(name, given);
        continue;
      }
      const hint = didYouMean(
        name,
        shape.fields.map((field) => field.name),
      );
      pass.refuse(
        frame.pathOf(name),
        `${shape.def.name} has no such field${hint ? `; ${hint}` : ""}`,
        shape.def.at,
      );
    }
  }

  /** Returns the step to go on with; none if there is no way on. */
  private run(step: Step, next: number): number | undefined {
    const { frame, wires } = this;
    const { pass } = wires;
    switch (step.kind) {
      case "read":
        return this.writeField(step) ? next : undefined;
      case "group":
        this.writeGroup(step);
        return next;
      case "check":
        wires.check(
          step.check,
          frame,
          frame.pathOf(step.field),
          step.field && frame.struct.get(this.shape.indexOf(step.field)),
        );
        return next;
      case "branch":
        return this.choose(step);
      case "seek": {
        const to = pass.integer(step.to, frame);
        if (to === undefined || to < 0n || !wires.isWithinLimit(to)) {
          pass.refuse(frame.path, "a field would start outside the message", step.at);
          return undefined;
        }
        pass.writer.seek(frame.start + Number(to));
        return next;
      }
    }
  }

  private field(name: string): FieldDef {
    return this.shape.fields[this.shape.indexOf(name)];
  }

  private valueFor(field: FieldDef): unknown {
    const given = this.given.get(field.name);
    const fills = field.constant && (!this.wires.prefix || field.display?.hidden);
    return (
      given ?? (fills && field.constant ? this.wires.pass.evaluate(field.constant, this.frame) : undefined)
    );
  }

  private writeField(step: StepOf<"read">): boolean {
    const { frame, wires } = this;
    const { writer } = wires.pass;
    const field = this.field(step.field);
    const wire = step.wire ?? field.wire;
    const given = this.valueFor(field);
    if (!wire || (wires.prefix && given === undefined)) return false;
    const start = writer.position - frame.start;
    const value = wires.write(wire, {
      frame,
      field,
      type: field.type,
      path: frame.pathOf(field.name),
      given,
    });
    this.store(field, value, start);
    return true;
  }

  private store({ name }: FieldDef, value: Value, start: number): void {
    const { frame } = this;
    frame.struct.set(this.shape.indexOf(name), value);
    frame.extents.set(name, { start, end: this.wires.pass.writer.position - frame.start });
  }

  private writeGroup({ bits, order, members }: StepOf<"group">): void {
    const { frame, wires } = this;
    const { writer } = wires.pass;
    const start = writer.position - frame.start;
    let whole = 0n;
    const values = members.map((member) => {
      const field = this.field(member.field);
      const wire = {
        kind: "int",
        bits: member.bits,
        signed: field.type.kind === "int" && field.type.signed,
        order: "big",
      } as const;
      const slot = {
        frame,
        field,
        type: field.type,
        path: frame.pathOf(field.name),
        given: this.valueFor(field),
      };
      const value = wires.integerFor(wire, slot);
      whole |= BigInt.asUintN(member.bits, value) << BigInt(member.shift);
      return field.type.kind === "bool" ? value !== 0n : narrow(value);
    });
    writer.write(inOrder(whole, bits, order), bits);
    for (const [index, { field }] of members.entries()) this.store(this.field(field), values[index], start);
  }

  private choose({ cases, field, at }: StepOf<"branch">): number | undefined {
    const { frame, wires } = this;
    const { pass } = wires;
    const possible: typeof cases = [];
    for (const each of cases) {
      if (each.when && pass.isRuledOut(each.when, frame)) continue;
      possible.push(each);
      if (!each.when || !pass.isOpen(each.when, frame)) break;
    }
    const holds = ({ when }: (typeof cases)[number]): boolean => !when || pass.evaluate(when, frame) === true;
    const scores =
      possible.length > 1
        ? (this.scores ??= routeScores(this.shape.def, (name) => this.given.has(name)))
        : undefined;
    const best = Math.max(...possible.map(({ to }) => scores?.[to] ?? 0));
    const fitting = possible.filter(({ to }) => (scores?.[to] ?? 0) === best);
    if (fitting.length === 1 && fitting[0].when) pass.require(fitting[0].when, frame);
    const chosen = fitting.find(holds) ?? fitting[0];
    // A condition that looks ahead is left to the decoding of the result.
    if (!chosen || (chosen.when && !holds(chosen) && !wires.looksAhead(chosen.when))) {
      const value = field && frame.struct.get(this.shape.indexOf(field));
      const found = typeof value === "object" || !field ? "" : `, found ${String(value)}`;
      pass.refuse(
        frame.pathOf(field),
        `expected a value with which the message can go on${found}`,
        chosen?.at ?? at,
        chosen?.when && pass.blanksOf(chosen.when, frame),
      );
    }
    return chosen?.to;
  }

  private refuseLeftovers(): void {
    const { frame } = this;
    for (const name of this.given.keys()) {
      const { wire, at } = this.field(name);
      // Parameters and derived fields are not on the wire; `decode` prints the latter, so they may come back.
      if (!wire || frame.extents.has(name)) continue;
      this.wires.pass.refuse(frame.pathOf(name), "the other fields leave no place for this one", at);
    }
  }

  /** A blank that nothing determines takes the bits that a later field wrote over it. */
  private adoptOverlays(): void {
    const { frame } = this;
    const { pass } = this.wires;
    const extents = [...frame.extents];
    for (const { blank, wire, start } of frame.overlayable) {
      const index = extents.findIndex(([name]) => frame.blanks.get(name) === blank);
      const own = extents[index][1];
      const isCovered = extents
        .slice(index + 1)
        .some(([, other]) => other.start < own.end && other.end > own.start);
      if (isCovered && pass.isFree(blank, OVERLAY))
        pass.settle(blank, OVERLAY, readInteger(pass.writer, wire, start));
    }
  }
}
