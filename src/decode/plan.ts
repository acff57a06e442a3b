import type { Expr } from "../model/expression.js";
import type { Step } from "../model/record.js";
import { BOOL, BYTES, withoutOptional } from "../model/type.js";
import type { Check, Wire } from "../model/wire.js";
import type { Place } from "../syntax/source.js";
import { complaintOf, liveChecks, type Complaint } from "./checks.js";
import { compileWire } from "./compile-wire.js";
import type { Layout } from "./layout.js";
import type { FixedReader, WireNode } from "./node.js";
import type { Condition, Operand } from "./operand.js";
import { boolReader, integerReader, unitMemberReader } from "./scalars.js";
import type { Slot } from "./slot.js";

/** Consecutive fixed-size fields: one bounds check, then the tests that stood between them. */
export const RUN = 0;
/** Bytes with a size, or the rest of the region. */
export const OCTETS = 1;
/** Any other field. */
export const NODE = 2;
export const TEST = 3;
const SEEK = 4;
export const BRANCH = 5;

/** A check, or a fixed-size field with checks inside it, which is then decoded in full. */
export class Test {
  condition: Condition | null = null;
  complain: Complaint | null = null;
  node: WireNode | null = null;

  constructor(
    /** In a run: how far into it the test stands. */
    readonly reach: number,
    readonly blamed: Slot | undefined,
  ) {}
}

/** All kinds share one class, so that the loop over them sees one shape. */
export class Operation {
  cell = 0;
  /** Of a run. */
  bits = 0;
  tests: Test[] = [];
  /** All its tests at once, if they are plain conditions on its fields. */
  allTests: Condition | null = null;
  slots: Slot[] = [];
  /** An optional field is skipped unless this holds. */
  guard: Condition | null = null;
  size: Operand | null = null;
  tolerant = false;
  node: WireNode | null = null;
  jumps: { when: Condition | null; to: number; at: Place | undefined }[] = [];

  constructor(
    readonly code: number,
    readonly at: Place,
  ) {}
}

/** Gives each field its place on the tape, and turns the record's steps into operations. */
export function planSteps(layout: Layout): Operation[] {
  return new Planner(layout).plan();
}

function peel(wire: Wire): { bare: Wire; checks: Check[] } {
  if (wire.kind !== "checked") return { bare: wire, checks: [] };
  const { bare, checks } = peel(wire.inner);
  return { bare, checks: [...checks, ...wire.checks] };
}

class Planner {
  private readonly operations: Operation[] = [];
  private run: Operation | null = null;
  /** Expressions are compiled once every field has its place. */
  private readonly later: (() => void)[] = [];
  private readonly steps: Step[];
  private readonly readCounts = new Map<string, number>();

  constructor(private readonly layout: Layout) {
    this.steps = [...(layout.shape.def.steps ?? []), ...this.hostSteps()];
    for (const step of this.steps) {
      if (step.kind === "read") this.readCounts.set(step.field, (this.readCounts.get(step.field) ?? 0) + 1);
    }
  }

  plan(): Operation[] {
    const { steps, operations } = this;
    const targets = new Set(
      steps.flatMap((step) => (step.kind === "branch" ? step.cases.map(({ to }) => to) : [])),
    );
    const starts = steps.map((step, index) => {
      if (targets.has(index)) this.run = null;
      const start = operations.length;
      this.add(step);
      return start;
    });
    for (const compile of this.later) compile();
    for (const operation of operations) {
      // Moving a condition by nothing succeeds only for one that calls nothing, and so may be tested twice.
      const conditions = operation.tests.map(({ condition }) => (condition?.within(0, 0) ? condition : null));
      if (conditions.length > 0) operation.allTests = conditions.reduce((a, b) => a && b && a.and(b));
    }
    for (const jump of operations.flatMap(({ jumps }) => jumps))
      jump.to = starts[jump.to] ?? operations.length;
    return operations;
  }

  /** The user's function that sees a message's bytes after it is read, and may refuse them. */
  private hostSteps(): Step[] {
    const { host, id, at } = this.layout.shape.def;
    if (!host?.afterRead) return [];
    const self: Expr = { kind: "self", type: { kind: "record", id } };
    const bytes: Expr = { kind: "intrinsic", name: "WireBytes", arguments: [self], type: BYTES };
    const condition: Expr = { kind: "host", name: host.afterRead, arguments: [bytes, self], type: BOOL, at };
    return [{ kind: "check", check: { condition, message: `${host.afterRead} refuses the message`, at } }];
  }

  private slot(name: string): Slot {
    const slot = this.layout.slot(name);
    if (!slot) throw new Error(`${this.layout.shape.def.name} has no field ${name}`);
    return slot;
  }

  private push(code: number, at: Place, slot?: Slot): Operation {
    const operation = new Operation(code, at);
    if (slot) operation.slots.push(slot);
    this.run = code === RUN ? operation : null;
    this.operations.push(operation);
    return operation;
  }

  private add(step: Step): void {
    const { scope } = this.layout;
    switch (step.kind) {
      case "read":
        return this.read(this.slot(step.field), step.wire);
      case "group":
        return this.group(step);
      case "check":
        return this.check([step.check], step.field === undefined ? undefined : this.slot(step.field), false);
      case "seek": {
        const operation = this.push(SEEK, step.at);
        this.later.push(() => (operation.size = scope.number(step.to)));
        return;
      }
      case "branch": {
        const operation = this.push(
          BRANCH,
          step.at,
          step.field === undefined ? undefined : this.slot(step.field),
        );
        this.later.push(() => {
          operation.jumps = step.cases.map(({ when, to, at }) => ({
            when: when ? scope.condition(when) : null,
            to,
            at,
          }));
        });
      }
    }
  }

  private openRun(at: Place): Operation {
    if (this.run) return this.run;
    const run = this.push(RUN, at);
    run.cell = this.layout.addCell();
    return run;
  }

  private read(slot: Slot, override: Wire | undefined): void {
    const { scope } = this.layout;
    const wire = override ?? slot.field.wire;
    if (!wire) throw new Error(`${this.layout.shape.def.name}.${slot.field.name} has no wire`);
    const { bare, checks } = peel(wire);
    const size = this.readCounts.get(slot.field.name) === 1 ? scope.engine.sizes.of(bare) : null;
    if (size) {
      const run = this.openRun(slot.field.at);
      const node = compileWire(bare, scope);
      Object.assign(slot, {
        residence: "run",
        cell: run.cell,
        offset: run.bits,
        bits: size.bits,
        wire: bare,
        node,
        fixed: node.fixed,
      });
      run.bits += size.bits;
      run.slots.push(slot);
      if (size.checked)
        run.tests.push(Object.assign(new Test(run.bits, slot), { node, condition: this.innerChecks(slot) }));
    } else this.readVariable(slot, bare);
    this.check(checks, slot, true);
  }

  /** All the checks of a record in a run as one condition on the run, so that it is decoded only if one fails. */
  private innerChecks({ wire, cell, offset }: Slot): Condition | null {
    const operations = wire?.kind === "record" ? this.layout.scope.engine.layout(wire.id).operations : [];
    const conditions = operations.flatMap(({ tests }) =>
      tests.map(({ condition }) => condition?.within(cell, offset) ?? null),
    );
    return conditions.length === 0 ? null : conditions.reduce((a, b) => a && b && a.and(b));
  }

  private readVariable(slot: Slot, wire: Wire): void {
    const { scope } = this.layout;
    if (slot.residence !== "cell")
      Object.assign(slot, { residence: "cell", cell: this.layout.addCell(), wire });
    const when = wire.kind === "optional" && !wire.tries ? wire.when : undefined;
    const present = when && wire.kind === "optional" ? wire.inner : wire;
    const sized = present.kind === "sized" && !present.contained ? present : undefined;
    const content = sized?.inner ?? present;
    const octets = (content.kind === "bytes" || content.kind === "text") && !content.terminator;
    const operation = this.push(octets ? OCTETS : NODE, slot.field.at, slot);
    operation.cell = slot.cell;
    operation.tolerant = sized?.tolerant ?? false;
    this.later.push(() => {
      operation.guard = when ? scope.guard(when) : null;
      operation.size = octets && sized ? scope.number(sized.bits) : null;
      operation.node = compileWire(octets ? content : present, scope);
      slot.node ??= operation.node;
    });
  }

  private group({ bits: unitBits, order, members }: Step & { kind: "group" }): void {
    const run = this.openRun(this.slot(members[0].field).field.at);
    const unit = run.bits;
    run.bits += unitBits;
    for (const { field, shift, bits } of members) {
      const slot = this.slot(field);
      const type = withoutOptional(slot.field.type);
      const { bare } = peel(slot.field.wire ?? { kind: "bytes" });
      const signed = bare.kind === "int" && bare.signed;
      // A member that lies in the bytes in one piece is read like any other field.
      const whole = order === "big" || (shift & 7) + bits <= 8;
      const inByte = (shift & ~7) + 8 - (shift & 7) - bits;
      const offset = unit + (order === "big" ? unitBits - shift - bits : whole ? inByte : 0);
      const integer: FixedReader = whole
        ? integerReader(bits, signed, "big")
        : unitMemberReader(unitBits, shift, bits, signed);
      const wire: Wire = {
        kind: "int",
        bits: whole ? bits : Math.max(bits, 9),
        signed,
        order: whole ? "big" : "little",
      };
      const fixed = type.kind === "bool" ? boolReader(integer) : integer;
      Object.assign(slot, {
        residence: "run",
        cell: run.cell,
        offset,
        bits: whole ? bits : unitBits,
        wire,
        fixed,
      });
      run.slots.push(slot);
    }
    for (const { field } of members)
      this.check(peel(this.slot(field).field.wire ?? { kind: "bytes" }).checks, this.slot(field), true);
  }

  private check(checks: readonly Check[], blamed: Slot | undefined, isSubject: boolean): void {
    const scope = blamed && isSubject ? this.layout.scope.about(blamed.field.name) : this.layout.scope;
    for (const check of liveChecks(checks, scope)) {
      const holder = this.run ?? this.push(TEST, check.at);
      const test = new Test(holder.bits, blamed);
      holder.tests.push(test);
      this.later.push(() => {
        test.condition = scope.condition(check.condition);
        test.complain = complaintOf(check, scope);
      });
    }
  }
}
