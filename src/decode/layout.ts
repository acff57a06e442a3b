import { zeroOf } from "../interpret/interpreter.js";
import { Formula } from "../interpret/machine/formula.js";
import type { Shape } from "../interpret/shape.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import { walk } from "../model/walk.js";
import type { Wire } from "../model/wire.js";
import { SAFE_BITS } from "./bits.js";
import type { Engine } from "./engine.js";
import { computed, kept, nonZero, runField, type Condition, type Operand } from "./operand.js";
import { planSteps, type Operation } from "./plan.js";
import { Scope } from "./scope.js";
import { Slot } from "./slot.js";
import {
  ABSENT,
  CELL,
  DECODING,
  END,
  FIRST,
  HEADER,
  LAST,
  LINK,
  OK,
  SHAPE,
  SHORT,
  SOURCE,
  START,
  STATE,
  VIEW,
  type Tape,
} from "./tape.js";

/** A record type compiled: where each field lies on the tape, and the operations that decode it. */
export class Layout {
  readonly slots: Slot[];
  readonly parameters: Slot[];
  readonly scope: Scope;
  readonly mostDepth: number;
  /** Numbers on the tape, header included. */
  size = HEADER;
  operations: Operation[] = [];
  /** Its first run of fixed-size fields, if any. */
  headCell = 0;
  headBits = 0;
  /** The fields with a layer's source and destination, if they are whole bytes of one fixed size. */
  addressSlots: [source: Slot, destination: Slot] | null = null;

  constructor(
    readonly shape: Shape,
    private readonly engine: Engine,
  ) {
    this.slots = shape.fields.map((field, index) => new Slot(field, index));
    this.parameters = this.slots.filter((slot) => slot.field.parameter);
    this.scope = new Scope(engine, this);
    this.mostDepth = engine.limits.depth;
    for (const slot of this.parameters) Object.assign(slot, { residence: "parameter", cell: this.addCell() });
  }

  /** Apart from the constructor, because the expressions that it compiles look the layout up. */
  build(): void {
    this.operations = planSteps(this);
    const head = this.operations.find(({ bits }) => bits > 0);
    if (head) [this.headCell, this.headBits] = [head.cell, head.bits];
    const { source = "", destination = "" } = this.shape.def.layer ?? {};
    const [from, to] = [this.slot(source), this.slot(destination)];
    if (
      from?.residence === "run" &&
      to?.residence === "run" &&
      from.bits === to.bits &&
      from.bits > 0 &&
      from.bits % 8 === 0
    )
      this.addressSlots = [from, to];
    for (const slot of this.slots) {
      slot.settle();
      const { derived, initial, type } = slot.field;
      if (slot.residence !== "none") continue;
      if (derived) slot.compute = this.derivation(derived);
      else if (initial) slot.compute = this.derivation(initial);
      else if (!slot.field.wire) slot.compute = (): Value => zeroOf(type);
    }
  }

  addCell(): number {
    return (this.size += CELL) - CELL;
  }

  slot(name: string): Slot | undefined {
    return this.slots[this.shape.indexOf(name)];
  }

  /** Writes the entry of a record that starts at the tape's position, and returns where it is. */
  begin(tape: Tape, values: readonly Value[] | null): number {
    const { size } = this;
    const at = tape.allocate(size);
    const { ints } = tape;
    ints[at + SHAPE] = this.shape.number;
    ints[at + SOURCE] = tape.source;
    ints[at + FIRST] = tape.position;
    ints[at + VIEW] = ABSENT;
    ints[at + STATE] = DECODING;
    for (let cell = HEADER; cell < size; cell += CELL) ints[at + cell + START] = ABSENT;
    if (this.parameters.length > 0) this.bind(tape, at, values);
    return at;
  }

  private bind(tape: Tape, at: number, values: readonly Value[] | null): void {
    const { parameters } = this;
    for (let index = 0; index < parameters.length; index++) {
      const { cell, field } = parameters[index];
      tape.ints[at + cell + START] = 0;
      tape.ints[at + cell + LINK] = tape.keep(values?.[index] ?? zeroOf(field.type));
    }
  }

  /** The entry of a fixed-size record inside a run, made only when somebody reads it as a whole. */
  place(tape: Tape, source: number, start: number, end: number): number {
    const at = this.begin(tape, null);
    const { ints } = tape;
    ints[at + SOURCE] = source;
    ints[at + FIRST] = start;
    ints[at + LAST] = end;
    let position = start;
    for (const { cell, bits } of this.operations) {
      if (bits === 0) continue;
      ints[at + cell + START] = position;
      ints[at + cell + END] = Math.min(end, (position += bits));
    }
    ints[at + STATE] = position <= end ? OK : SHORT;
    return at;
  }

  /** Follows a chain of fields through the fixed-size records of one run. */
  locate(path: readonly string[]): { cell: number; offset: number; slot: Slot } | null {
    const first = this.slot(path[0]);
    if (first?.residence !== "run") return null;
    let [slot, offset] = [first, first.offset];
    for (const name of path.slice(1)) {
      const wire = slot.wire?.kind === "sized" ? slot.wire.inner : slot.wire;
      const inner = wire?.kind === "record" ? this.engine.layout(wire.id).slot(name) : undefined;
      if (inner?.residence !== "run" || inner.cell !== HEADER) return null;
      [slot, offset] = [inner, offset + inner.offset];
    }
    return { cell: first.cell, offset, slot };
  }

  /** An integer or boolean field that is known to be present, as a number. */
  operand(path: readonly string[]): Operand | null {
    const found = this.locate(path);
    const slot = found?.slot ?? (path.length === 1 ? this.slot(path[0]) : undefined);
    const range = slot && rangeOf(slot);
    if (!slot || !range) return null;
    if (!found) {
      const plain = slot.residence === "cell" && isPlainUnsigned(slot.wire);
      if (plain) return runField(slot.cell, 0, bitsOf(slot.wire));
      return slot.isKept
        ? kept(...range, slot.cell)
        : computed(...range, (tape, at) => Number(slot.readAt(tape, at) ?? 0));
    }
    const { cell, offset } = found;
    const { fixed, bits, wire } = slot;
    if (isPlainUnsigned(wire) && (wire?.kind === "int" || bits === 1)) return runField(cell, offset, bits);
    return computed(...range, (tape, at) => {
      const start = tape.ints[at + cell + START] + offset;
      tape.trace?.add(start, bits);
      return Number(fixed?.(tape, tape.source, start, start + bits));
    });
  }

  /** An optional integer field, whose operand holds only where it is present. */
  optionalOperand(name: string): { present: Condition; value: Operand } | null {
    const slot = this.slot(name);
    let wire = slot?.wire?.kind === "optional" ? slot.wire.inner : null;
    while (wire?.kind === "checked") wire = wire.inner;
    const present = slot?.presence();
    if (!slot || !present || wire?.kind !== "int" || !isPlainUnsigned(wire) || wire.bits > SAFE_BITS)
      return null;
    return { present: nonZero(present), value: runField(slot.cell, 0, wire.bits) };
  }

  /** A field computed from others is absent if it fails, or if the input ended before one that it uses. */
  private derivation(expr: Expr): (tape: Tape, record: Struct) => Value {
    const formula = new Formula(this.engine.interpreter, expr);
    let inputs: Slot[] | undefined;
    return (tape, record) => {
      const state = tape.ints[record.at + STATE];
      if (state !== OK && state !== DECODING) {
        inputs ??= this.requiredBy(expr, new Set());
        if (inputs.some((slot) => slot.read(tape, record) === undefined)) return undefined;
      }
      const { reading } = this.engine;
      this.engine.read(state === DECODING ? null : record);
      try {
        return formula.evaluate(record, undefined, undefined);
      } catch (thrown) {
        if (state === DECODING) throw thrown;
        return this.engine.leaveOut(thrown);
      } finally {
        this.engine.read(reading);
      }
    };
  }

  private requiredBy(root: unknown, visited: Set<string>): Slot[] {
    const slots: Slot[] = [];
    walk(root, (node) => {
      if (node.kind === "field" && node.target.kind === "self") {
        const slot = this.slot(node.name);
        if (slot?.field.wire && slot.field.type.kind !== "optional") slots.push(slot);
      } else if (node.kind === "call" && node.receiver?.kind === "self" && !visited.has(node.id)) {
        visited.add(node.id);
        slots.push(...this.requiredBy(this.engine.program.function(node.id).body, visited));
      }
    });
    return slots;
  }
}

function bitsOf(wire: Wire | null): number {
  return wire?.kind === "int" || wire?.kind === "bool" ? wire.bits : 0;
}

function isPlainUnsigned(wire: Wire | null): boolean {
  if (wire?.kind === "bool") return wire.bits === 1;
  return wire?.kind === "int" && !wire.signed && wire.bits > 0 && (wire.order === "big" || wire.bits <= 8);
}

/** The values of a field that a double holds exactly; null for any other field. */
function rangeOf({ wire, field: { type }, residence }: Slot): [low: number, high: number] | null {
  if (residence === "none") return null;
  if (type.kind === "bool") return [0, 1];
  if (type.kind !== "int") return null;
  let { bits, signed } = type;
  if (wire?.kind === "int") ({ bits, signed } = wire);
  else if (wire?.kind === "groupVarint") [bits, signed] = [wire.maxBytes * 7, false];
  else if (wire?.kind === "prefixVarint")
    [bits, signed] = [Math.max(...wire.cases.map((each) => each.bits)), false];
  if (bits === 0 || bits > SAFE_BITS) return null;
  return signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
}
