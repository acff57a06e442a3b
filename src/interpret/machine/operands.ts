import type { Expr } from "../../model/expression.js";
import { withoutOptional, type Type } from "../../model/type.js";
import { contains, type ModelNode } from "../../model/walk.js";
import { annotationNumber } from "../annotations.js";
import type { Evaluate, FieldPlace } from "../host.js";
import { widens } from "../integers.js";
import type { Interpreter } from "../interpreter.js";
import type { Shape } from "../shape.js";
import type { Value } from "../value.js";
import type { ExpressionCompiler } from "./expressions.js";
import { FIELD_BITS } from "./code.js";
import { CONSTANT, Op, Source, type Instruction } from "./instruction.js";

type Field = Expr & { kind: "field" };

/** How an instruction reads its first operand out of the record that `holder` gives. */
export interface Fetch {
  readonly holder: Expr;
  readonly parts: Partial<Instruction> & { source: Source };
  /** The same expression, about another holder. */
  readonly from: (holder: Expr) => Expr;
}

const INERT = new Set(["literal", "local", "self", "global", "annotation", "convert", "binary", "unary"]);

export const isArray = (type: Type): boolean => withoutOptional(type).kind === "array";

export function local(slot: number, { type }: Expr): Expr {
  return { kind: "local", slot, type };
}

export function keepsValue(from: Type, to: Type): boolean {
  if (from.kind === "int" && to.kind === "int") return widens(from, to);
  if (from.kind === "record") return to.kind === "record" && from.id === to.id;
  if (from.kind === "extern") return to.kind === "extern" && from.name === to.name;
  return from.kind === to.kind && (from.kind === "bool" || from.kind === "bytes" || from.kind === "string");
}

/** Without the conversions around it that change nothing. */
export function bare(expr: Expr): Expr {
  if (expr.kind !== "convert" || expr.boxes) return expr;
  const [from, to] = [expr.operand.type, expr.type];
  const isAbsent = expr.operand.kind === "literal" && (expr.operand.value ?? null) === null;
  const same =
    to.kind === "optional"
      ? isAbsent || keepsValue(withoutOptional(from), to.inner)
      : keepsValue(from, to) || (from.kind === "char" && to.kind === "string");
  return same || withoutOptional(to).kind === "any" ? bare(expr.operand) : expr;
}

/** A closure that is compiled when it is first called. */
export function onDemand(interpreter: Interpreter, expr: Expr): Evaluate {
  let evaluate: Evaluate | undefined;
  return (env) => (evaluate ??= interpreter.expression(expr))(env);
}

/** Gives instructions their operands. Each method returns where the code that evaluates them starts. */
export class Operands {
  private readonly interpreter: Interpreter;

  constructor(private readonly compiler: ExpressionCompiler) {
    this.interpreter = compiler.scope.body.interpreter;
  }

  /** An array must pass through `Share`, unless it is `borrowed`: only looked into. */
  registerOf(given: Expr, borrowed = false): number | undefined {
    const expr = bare(given);
    if (expr.kind === "self") return this.compiler.scope.self;
    return expr.kind === "local" && (borrowed || !isArray(expr.type)) ? expr.slot : undefined;
  }

  /** The operands after the second go to `more`. With `borrowed`, the first is only looked into. */
  give(exprs: readonly Expr[], instruction: Instruction, free: number, borrowed = false): Instruction {
    if (exprs.length === 0) return instruction;
    const [first, ...rest] = exprs.map(bare);
    const constant = rest.length > 0 ? this.interpreter.constant(rest[0]) : undefined;
    if (instruction.op < Op.True && rest.length === 1 && this.readsSecond(rest[0], instruction))
      return this.first(first, instruction, instruction, free, borrowed, rest);
    const { registers, entry } = this.inRegisters(rest.slice(constant ? 1 : 0), instruction, free + 1);
    if (constant) instruction.second = constant.value;
    else instruction.b = registers.shift() ?? CONSTANT;
    if (registers.length > 0) instruction.more = registers;
    return this.first(first, instruction, entry, free, borrowed, rest);
  }

  /** Has the instruction itself read its second operand, if that is a field of a record that a spec has built. */
  private readsSecond(expr: Expr, instruction: Instruction): boolean {
    if (expr.kind !== "field") return false;
    const holder = this.registerOf(expr.target);
    const shape = this.interpreter.shapes.of(expr.record);
    const field = shape.indexOf(expr.name);
    const isStored = field >= 0 && !shape.fields[field].derived && shape.isBuilt;
    if (holder === undefined || !isStored || field >> FIELD_BITS !== 0) return false;
    instruction.b = holder;
    instruction.secondField = { tag: shape.storedTag, field, load: onDemand(this.interpreter, expr) };
    return true;
  }

  /** Evaluates them in order, and then goes on to `next`. */
  inRegisters(
    exprs: readonly Expr[],
    next: Instruction,
    free: number,
  ): { registers: number[]; entry: Instruction } {
    const { compiler } = this;
    const own = exprs.map((expr, index) =>
      compiler.scope.copiesOperands && !exprs.slice(index + 1).every((later) => this.isInert(later))
        ? undefined
        : this.registerOf(expr),
    );
    const registers = own.map((register, index) => register ?? compiler.scope.body.reserve(free + index));
    const entry = exprs.reduceRight(
      (after, expr, index) =>
        own[index] === undefined ? compiler.value(expr, registers[index], after, free + index + 1) : after,
      next,
    );
    return { registers, entry };
  }

  /** The instruction itself reads the operand if it can, which is after the code at `next` for the `later` ones. */
  first(
    expr: Expr,
    instruction: Instruction,
    next: Instruction,
    free: number,
    borrowed = false,
    later: readonly Expr[] = [],
  ): Instruction {
    const { compiler } = this;
    const constant = this.interpreter.constant(expr);
    if (constant) {
      instruction.with({ source: Source.Constant, first: constant.value });
      return next;
    }
    const variable = this.variableOf(expr);
    if (variable !== undefined) {
      instruction.with({ source: Source.Variable, a: variable, load: onDemand(this.interpreter, expr) });
      return next;
    }
    const isSteady = later.every((each) => this.isInert(each));
    const register = isSteady || !compiler.scope.copiesOperands ? this.registerOf(expr, borrowed) : undefined;
    const fetch =
      register === undefined && isSteady && (borrowed || !isArray(expr.type)) && this.fetchOf(expr);
    if (fetch) return this.fetching(fetch, instruction, next, free);
    instruction.a = register ?? compiler.scope.body.reserve(free);
    instruction.usesUp = register === undefined;
    return register === undefined ? compiler.value(expr, free, next, free + 1) : next;
  }

  fetching(
    { holder, parts, from }: Fetch,
    instruction: Instruction,
    next: Instruction,
    free: number,
  ): Instruction {
    const { compiler } = this;
    const register = this.registerOf(holder);
    const a = register ?? compiler.scope.body.reserve(free);
    const general = onDemand(this.interpreter, from(local(a, holder)));
    const isBits = parts.source >= Source.Byte && parts.source <= Source.Word;
    const load: Evaluate = (env): Value => {
      const value = general(env);
      return typeof value === "boolean" ? Number(value) : value;
    };
    instruction.with({ ...parts, a, load: isBits ? load : general });
    return register === undefined ? compiler.value(holder, free, next, free + 1) : next;
  }

  variableOf(expr: Expr): number | undefined {
    return expr.kind === "intrinsic" ? this.interpreter.host.variableOf?.(expr.name) : undefined;
  }

  /** For an annotation, a field that is not derived, or the size of one that is bytes. */
  fetchOf(expr: Expr): Fetch | null {
    if (expr.kind === "intrinsic" && expr.name === "Count") return this.sizeOf(expr);
    if (expr.kind === "annotation") {
      const parts = { source: Source.Annotation, field: annotationNumber(expr.id) };
      return { holder: expr.target, parts, from: (target) => ({ ...expr, target }) };
    }
    if (expr.kind !== "field") return null;
    const shape = this.interpreter.shapes.of(expr.record);
    const field = shape.indexOf(expr.name);
    if (field < 0 || shape.fields[field].derived) return null;
    const bits = expr.type.kind === "bool" ? null : (this.bitsOf(expr) ?? this.octetsOf(expr, "bytes"));
    const source = shape.def.steps ? Source.Decoded : Source.Stored;
    const parts = { source, field, tag: shape.storedTag };
    return bits ?? { holder: expr.target, parts, from: (target) => ({ ...expr, target }) };
  }

  /** For flags in one byte, joined by `||`: bits that are not all zero where it holds. */
  flagsOf(given: Expr): Fetch | null {
    const expr = bare(given);
    if (expr.kind === "field") return expr.type.kind === "bool" ? this.bitsOf(expr) : null;
    if (expr.kind !== "binary" || expr.operator !== "||") return null;
    const left = this.flagsOf(expr.left);
    const right = left && this.flagsOf(expr.right);
    if (!left || !right) return null;
    const [a, b, register] = [left.parts, right.parts, this.registerOf(left.holder)];
    const isNear =
      a.tag === b.tag && a.field === b.field && a.source === Source.Byte && b.source === a.source;
    if (!isNear || register === undefined || register !== this.registerOf(right.holder)) return null;
    const maskOf = ({ mask = 0, shift = 0 }: Fetch["parts"]): number => mask << shift;
    return {
      holder: left.holder,
      parts: { ...a, shift: 0, mask: maskOf(a) | maskOf(b) },
      from: (holder) => ({ ...expr, left: left.from(holder), right: right.from(holder) }),
    };
  }

  /** Whether it is a record that lies at a fixed place in the head of another. */
  isInHead(expr: Expr): boolean {
    return expr.kind === "field" && this.placeOf(expr.record, [expr.name])?.kind === "record";
  }

  /** For such a record within one byte. */
  wholeBitsOf(expr: Expr): Fetch {
    const { record, name, target } = expr as Field;
    const parts = bitsAt(this.interpreter.shapes.of(record), this.placeOf(record, [name]) as FieldPlace);
    return { holder: target, parts: parts as Fetch["parts"], from: () => expr };
  }

  private placeOf(record: string, path: readonly string[]): FieldPlace | undefined {
    return this.interpreter.host.placeOf(record, path);
  }

  /** Goes out along the chain of fields for as long as they lie in one head. */
  private bitsOf(expr: Field): Fetch | null {
    let best: Fetch | null = null;
    for (let outer: Expr = expr, path: string[] = []; outer.kind === "field"; outer = outer.target) {
      const root = outer;
      const place = this.placeOf(root.record, (path = [root.name, ...path]));
      const parts = place?.kind === "number" && bitsAt(this.interpreter.shapes.of(root.record), place);
      if (!parts) break;
      best = { holder: root.target, parts, from: (holder) => withRoot(expr, root, holder) };
    }
    return best;
  }

  /** The bytes that a field of that kind was decoded from. Where they cannot be had, it gives the field's value. */
  octetsOf(expr: Expr, kind: "bytes" | "text"): Fetch | null {
    const place = expr.kind === "field" ? this.placeOf(expr.record, [expr.name]) : undefined;
    if (expr.kind !== "field" || place?.kind !== kind) return null;
    const tag = this.interpreter.shapes.of(expr.record).headTag;
    const parts = { source: Source.Octets, field: place.cell, shift: place.offset, tag };
    return { holder: expr.target, parts, from: (target) => ({ ...expr, target }) };
  }

  private sizeOf(expr: Expr & { kind: "intrinsic" }): Fetch | null {
    const [bytes] = expr.arguments;
    const place = bytes.kind === "field" ? this.placeOf(bytes.record, [bytes.name]) : undefined;
    if (bytes.kind !== "field" || place?.kind !== "bytes") return null;
    return {
      holder: bytes.target,
      parts: {
        source: Source.Size,
        field: place.cell,
        tag: this.interpreter.shapes.of(bytes.record).headTag,
      },
      from: (target) => ({ ...expr, arguments: [{ ...bytes, target }] }),
    };
  }

  /** Evaluating it changes nothing. */
  private isInert(expr: Expr): boolean {
    const acts = (node: ModelNode): boolean => {
      if (node.kind === "convert" && node.type.kind === "string") return true;
      if (node.kind === "intrinsic") return this.variableOf(node) === undefined;
      if (node.kind !== "field") return !INERT.has(node.kind);
      const shape = this.interpreter.shapes.of(node.record);
      return shape.fields[shape.indexOf(node.name)]?.derived !== undefined;
    };
    return !contains(expr, acts);
  }
}

/** Null unless the bits lie within one, two or four whole bytes. */
function bitsAt(shape: Shape, { offset, width }: FieldPlace): Fetch["parts"] | null {
  const end = (offset + width + 7) >> 3;
  const spanned = end - (offset >> 3);
  const size = spanned === 3 ? 4 : spanned;
  if (size > 4 || size > end) return null;
  return {
    source: size === 1 ? Source.Byte : size === 2 ? Source.Half : Source.Word,
    tag: shape.headTag,
    field: end - size,
    shift: end * 8 - offset - width,
    mask: size === 1 ? (1 << width) - 1 : 32 - (end * 8 - offset),
  };
}

/** The chain of fields from `expr` down to `outer`, read from `root`. */
function withRoot(expr: Field, outer: Expr, root: Expr): Expr {
  return { ...expr, target: expr === outer ? root : withRoot(expr.target as Field, outer, root) };
}
