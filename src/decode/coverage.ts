import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { recordsHeldBy } from "../model/outline.js";
import type { Program } from "../model/program.js";
import type { FieldDef, RecordDef, Refinement, Step } from "../model/record.js";
import type { Id } from "../model/type.js";
import { walk } from "../model/walk.js";
import type { Place } from "../syntax/source.js";
import { isWhole } from "./places.js";

/** One of the ways that decoding can take where it has a choice. */
export interface Branch {
  readonly type: string;
  /** `Kind -> Length`, `Body, case 2` or `Options absent`. */
  readonly branch: string;
  readonly spec: Place;
  /** How often it was taken. */
  count: number;
}

/** Counts the branches that decoding takes, in a type and in all that it holds or is refined with. */
export class Coverage {
  readonly branches: Branch[] = [];
  private readonly byPlace = new Map<Place, Branch>();
  private readonly optionals = new Map<FieldDef, readonly [absent: Branch, present: Branch]>();

  constructor(program: Program, root: Id, refinements: readonly Refinement[]) {
    const ids = new Set([root]);
    for (const id of ids) {
      const record = program.record(id);
      this.addRecord(record);
      for (const held of record.fields.filter(({ wire }) => wire).flatMap(recordsHeldBy)) ids.add(held);
      for (const refinement of refinements) if (refinement.record === id) ids.add(refinement.message);
    }
  }

  /** The decoder's `onBranch`. */
  readonly take = (at: Place | undefined): void => {
    const branch = at && this.byPlace.get(at);
    if (branch) branch.count++;
  };

  /** Notes which optional fields a decoded value has. */
  visit(value: Value): void {
    if (Array.isArray(value)) return value.forEach((element) => this.visit(element));
    if (!(value instanceof Struct)) return;
    for (const [index, field] of value.shape.fields.entries()) {
      if (!field.wire) continue;
      const held = value.get(index);
      const branch = this.optionals.get(field)?.[Number(held !== undefined)];
      if (branch && (held !== undefined || isWhole(value))) branch.count++;
      this.visit(held);
    }
  }

  private addRecord({ name: type, steps = [], fields }: RecordDef): void {
    const add = (branch: string, spec: Place): Branch =>
      this.branches[this.branches.push({ type, branch, spec, count: 0 }) - 1];
    const addPlace = (branch: string, spec: Place | undefined): void => {
      if (spec && !this.byPlace.has(spec)) this.byPlace.set(spec, add(branch, spec));
    };
    for (const step of steps) {
      if (step.kind !== "branch" || step.cases.length < 2) continue;
      for (const { to, at } of step.cases) addPlace(`${step.field ?? "start"} -> ${fieldAt(steps, to)}`, at);
    }
    for (const field of fields) {
      walk(field.wire, (node) => {
        if (node.kind === "choice")
          node.cases.forEach(({ at }, index) => addPlace(`${field.name}, case ${index + 1}`, at));
      });
      if (field.wire && field.type.kind === "optional") {
        this.optionals.set(field, [
          add(`${field.name} absent`, field.at),
          add(`${field.name} present`, field.at),
        ]);
      }
    }
  }
}

/** The field that is read next from this step on. */
function fieldAt(steps: readonly Step[], index: number): string {
  const step = steps[index] as Step | undefined;
  if (!step) return "end";
  if (step.kind === "read") return step.field;
  if (step.kind === "group") return step.members[0].field;
  if (step.kind !== "branch") return fieldAt(steps, index + 1);
  return [...new Set(step.cases.map(({ to }) => fieldAt(steps, to)))].join(" or ");
}
