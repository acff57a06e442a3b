import type { BinaryOperator, Expr } from "../../model/expression.js";
import { withoutOptional, type Type } from "../../model/type.js";
import { soleResult } from "../../model/walk.js";
import { annotationNumber } from "../annotations.js";
import type { Evaluate } from "../host.js";
import { widens } from "../integers.js";
import type { Interpreter } from "../interpreter.js";
import { formatAsJoin } from "../library/format.js";
import { checkedText, operationOf } from "../operations.js";
import { isScalar, isWord } from "../operators.js";
import type { Body } from "./body.js";
import { compileCall, DEEPEST } from "./calls.js";
import { relocated, slotCount, survey } from "./slots.js";
import { CONSTANT, Instruction, Op } from "./instruction.js";

export interface Scope {
  readonly body: Body;
  /** The register of `self`. */
  readonly self: number;
  /** How many calls deep it has been moved into `body`. */
  readonly depth: number;
  readonly copiesOperands: boolean;
}

const WORD_OPS: Partial<Record<BinaryOperator, Op>> = {
  "+": Op.Add,
  "-": Op.Subtract,
  "*": Op.Multiply,
  "&": Op.And,
  "|": Op.Or,
  "<<": Op.ShiftLeft,
  ">>": Op.ShiftRight,
};

const ORDER_OPS: Partial<Record<BinaryOperator, Op>> = {
  "<": Op.Less,
  "<=": Op.LessOrEqual,
  ">": Op.Greater,
  ">=": Op.GreaterOrEqual,
};

const isArray = (type: Type): boolean => withoutOptional(type).kind === "array";

/** Compiles backwards, as `StatementCompiler` does. `to` is written only once all operands have been read. */
export class ExpressionCompiler {
  private readonly interpreter: Interpreter;

  constructor(readonly scope: Scope) {
    this.interpreter = scope.body.interpreter;
  }

  value(given: Expr, to: number, next: Instruction, free: number): Instruction {
    const expr = bare(given);
    const made = (op: Op): Instruction => new Instruction(op, next, expr.at).with({ to });
    if (this.interpreter.constant(expr) || this.registerOf(expr) !== undefined)
      return this.withOperands(null, expr, made(Op.Move), free);
    const special = isArray(expr.type) ? null : this.special(expr, made, to, next, free);
    return special ?? this.later(() => made(Op.Closure).with({ run: this.interpreter.expression(expr) }));
  }

  branch(given: Expr, yes: Instruction, no: Instruction, free: number): Instruction {
    const expr = bare(given);
    const test = (op: Op, holds = true): Instruction =>
      new Instruction(op, holds ? yes : no, expr.at).with({ other: holds ? no : yes });
    if (expr.kind === "unary" && expr.type.kind === "bool") return this.branch(expr.operand, no, yes, free);
    const constant = this.interpreter.constant(expr);
    if (constant) return constant.value === true ? yes : no;
    if (expr.kind === "field") return this.later(() => this.fieldTest(expr, test(Op.True), free));
    if (expr.kind === "call")
      return this.later(
        () => this.callTest(expr, yes, no, free) ?? this.withOperands(expr, null, test(Op.True), free),
      );
    if (expr.kind !== "binary" || !this.isTest(expr))
      return this.withOperands(expr, null, test(Op.True), free);
    const { operator, left, right } = expr;
    if (operator === "&&") return this.branch(left, this.branch(right, yes, no, free), no, free);
    if (operator === "||") return this.branch(left, yes, this.branch(right, yes, no, free), free);
    return this.withOperands(left, right, test(ORDER_OPS[operator] ?? Op.Equal, operator !== "!="), free);
  }

  /** Evaluates the operands into the instruction's `a` and `b`. */
  withOperands(a: Expr | null, b: Expr | null, instruction: Instruction, free: number): Instruction {
    let entry = instruction;
    const constant = b && this.interpreter.constant(bare(b));
    const second = b && !constant ? this.registerOf(bare(b)) : CONSTANT;
    const first =
      a && (!this.scope.copiesOperands || second !== undefined)
        ? this.registerOf(bare(a))
        : a
          ? undefined
          : 0;
    const spare = first === undefined ? free + 1 : free;
    instruction.with({
      a: first ?? this.scope.body.reserve(free),
      b: second ?? this.scope.body.reserve(spare),
    });
    if (constant) instruction.constant = constant.value;
    if (b && second === undefined) entry = this.value(b, spare, entry, spare + 1);
    return a && first === undefined ? this.value(a, free, entry, free + 1) : entry;
  }

  /** Code that is compiled when it is first reached, and then takes the place of its first instruction. */
  later(compile: () => Instruction): Instruction {
    const prepare = (instruction: Instruction, registers: unknown[]): void => {
      const entry = compile();
      const size = this.scope.body.newLocals().length;
      while (registers.length < size) registers.push(undefined);
      instruction.become(entry);
    };
    return new Instruction(Op.Unprepared, null, undefined).with({ prepare });
  }

  /** An array must be read through its closure, which notes that it is shared. */
  registerOf(expr: Expr): number | undefined {
    if (expr.kind === "self") return this.scope.self;
    return expr.kind === "local" && !isArray(expr.type) ? expr.slot : undefined;
  }

  private isTest({ operator, left, right, type }: Expr & { kind: "binary" }): boolean {
    if (type.kind !== "bool") return false;
    if (operator === "&&" || operator === "||") return true;
    if (operator !== "==" && operator !== "!=")
      return operator in ORDER_OPS && isScalar(left.type) && isScalar(right.type);
    const constant = this.interpreter.constant(bare(right));
    return (
      isScalar(withoutOptional(left.type)) ||
      (constant !== undefined && (constant.value ?? null) === null && !isArray(left.type))
    );
  }

  private special(
    expr: Expr,
    made: (op: Op) => Instruction,
    to: number,
    next: Instruction,
    free: number,
  ): Instruction | null {
    const { interpreter } = this;
    switch (expr.kind) {
      case "field":
        return this.later(() => this.field(expr, made, free));
      case "annotation":
        return this.later(() =>
          this.fallingBack(
            expr,
            "target",
            made(Op.Annotation).with({ index: annotationNumber(expr.id) }),
            free,
          ),
        );
      case "index": {
        if (expr.target.type.kind !== "bytes") return null;
        const instruction = made(Op.ByteAt);
        const entry = this.withOperands(expr.target, expr.index, instruction, free);
        const index = instruction.b === CONSTANT ? expr.index : local(instruction.b, expr.index);
        instruction.run = this.onDemand({ ...expr, target: local(instruction.a, expr.target), index });
        return entry;
      }
      case "conditional":
        return this.branch(
          expr.condition,
          this.value(expr.then, to, next, free),
          this.value(expr.otherwise, to, next, free),
          free,
        );
      case "unary":
        return expr.type.kind === "bool" ? this.truth(expr, made, free) : null;
      case "binary":
        return this.isTest(expr) ? this.truth(expr, made, free) : this.binary(expr, made, to, next, free);
      case "convert":
        return this.conversion(expr, made, free);
      case "call":
        return this.later(
          () =>
            compileCall(
              this,
              interpreter.routine(expr.id),
              expr.receiver,
              expr.arguments,
              made(Op.Closure),
              free,
            ) ?? made(Op.Closure).with({ run: interpreter.expression(expr) }),
        );
      case "intrinsic": {
        const [first] = expr.arguments;
        if (expr.name === "Count" && first.type.kind === "bytes")
          return this.withOperands(first, null, made(Op.ByteCount), free);
        const joined = expr.name === "Format" ? formatAsJoin(interpreter, expr) : undefined;
        return joined ? this.value(joined, to, next, free) : null;
      }
      default:
        return null;
    }
  }

  private onDemand(expr: Expr): Evaluate {
    let evaluate: Evaluate | undefined;
    return (env) => (evaluate ??= this.interpreter.expression(expr))(env);
  }

  /** A flag that is tested at once needs no register. */
  private fieldTest(expr: Expr & { kind: "field" }, test: Instruction, free: number): Instruction {
    test.a = this.scope.body.reserve(free);
    const made = (op: Op): Instruction =>
      op === Op.Flag
        ? new Instruction(Op.FlagSet, test.next, expr.at).with({ other: test.other })
        : new Instruction(op, test, expr.at).with({ to: free });
    return this.field(expr, made, free + 1);
  }

  /** A function that is one expression of plain arguments is tested as that expression. */
  private callTest(
    { id, receiver, arguments: values }: Expr & { kind: "call" },
    yes: Instruction,
    no: Instruction,
    free: number,
  ): Instruction | null {
    const { body, parameters } = this.interpreter.program.function(id);
    const result = soleResult(body);
    const registers = [...values, ...(receiver ? [receiver] : [])].map((value) =>
      this.registerOf(bare(value)),
    );
    const plain =
      !registers.includes(undefined) &&
      (!receiver || receiver.kind === "self") &&
      !parameters.some(({ byReference }) => byReference);
    if (!body || !result || !plain || this.scope.depth >= DEEPEST || slotCount(result) > values.length)
      return null;
    const { movable, written } = survey(body, this.interpreter.program);
    if (!movable || written.size > 0) return null;
    const inner = new ExpressionCompiler({ ...this.scope, depth: this.scope.depth + 1 });
    return inner.branch(
      relocated(result, (slot) => registers[slot] as number, this.scope.self),
      yes,
      no,
      free,
    );
  }

  private truth(expr: Expr, made: (op: Op) => Instruction, free: number): Instruction {
    return this.branch(
      expr,
      made(Op.Move).with({ constant: true }),
      made(Op.Move).with({ constant: false }),
      free,
    );
  }

  /** An instruction on one operand, which falls back on the expression's closure with that operand evaluated. */
  private fallingBack<Key extends string>(
    expr: Expr & Record<Key, Expr>,
    key: Key,
    instruction: Instruction,
    free: number,
  ): Instruction {
    const entry = this.withOperands(expr[key], null, instruction, free);
    instruction.run = this.onDemand({ ...expr, [key]: local(instruction.a, expr[key]) });
    return entry;
  }

  private field(expr: Expr & { kind: "field" }, made: (op: Op) => Instruction, free: number): Instruction {
    const { interpreter } = this;
    const shape = interpreter.shapes.of(expr.record);
    const index = shape.indexOf(expr.name);
    const field = shape.fields[index] as (typeof shape.fields)[number] | undefined;
    const general = (): Instruction => made(Op.Closure).with({ run: interpreter.expression(expr) });
    if (!field) return general();
    if (field.derived) {
      // An optional field of a record that is null is nothing, where a call would be a fault.
      if (expr.type.kind === "optional" && expr.target.kind !== "self") return general();
      return (
        compileCall(this, interpreter.derivation(shape, index), expr.target, [], made(Op.Closure), free) ??
        general()
      );
    }
    if (!field.wire) return this.fallingBack(expr, "target", made(Op.Field).with({ shape, index }), free);
    for (let outer = expr, path = [expr.name], best: Instruction | null = null; ;) {
      const place = interpreter.host.bitsOf(outer.record, path);
      if (!place)
        return best ?? this.fallingBack(expr, "target", made(Op.Field).with({ shape, index }), free);
      const instruction = made(expr.type.kind === "bool" ? Op.Flag : Op.Bits).with({
        ...place,
        shape: interpreter.shapes.of(outer.record),
      });
      best = this.withOperands(outer.target, null, instruction, free);
      instruction.run = this.onDemand(withRoot(expr, outer, local(instruction.a, outer.target)));
      if (outer.target.kind !== "field") return best;
      outer = outer.target;
      path = [outer.name, ...path];
    }
  }

  private binary(
    expr: Expr & { kind: "binary" },
    made: (op: Op) => Instruction,
    to: number,
    next: Instruction,
    free: number,
  ): Instruction | null {
    const { operator, left, right, type, at } = expr;
    const { budget } = this.interpreter;
    if (operator === "??") {
      const test = new Instruction(Op.Present, next, at).with({ other: this.value(right, to, next, free) });
      const entry = this.withOperands(left, null, test, free);
      test.next = made(Op.Move).with({ b: test.a });
      return entry;
    }
    if (operator === "+" && type.kind === "string") {
      return this.withOperands(
        left,
        right,
        made(Op.Join).with({ apply: (text) => checkedText(text as string, budget, at) }),
        free,
      );
    }
    if (type.kind !== "int" || left.type.kind !== "int" || right.type.kind !== "int") return null;
    const op = type.bits === 32 && isWord(left.type) && isWord(right.type) ? WORD_OPS[operator] : undefined;
    if (op !== undefined) return this.withOperands(left, right, made(op).with({ signed: type.signed }), free);
    return this.withOperands(
      left,
      right,
      made(Op.Apply).with({ apply: operationOf(operator, type, right.type, budget, at) }),
      free,
    );
  }

  private conversion(
    expr: Expr & { kind: "convert" },
    made: (op: Op) => Instruction,
    free: number,
  ): Instruction | null {
    const [from, to] = [expr.operand.type, expr.type];
    if (from.kind === "int" && to.kind === "string")
      return this.withOperands(expr.operand, null, made(Op.Apply).with({ apply: digits }), free);
    if (from.kind === "int" && to.kind === "int" && isWord(from) && to.bits <= 32) {
      return this.withOperands(
        expr.operand,
        null,
        made(Op.Wrap).with({ index: 32 - to.bits, signed: to.signed }),
        free,
      );
    }
    if (from.kind === "optional" && keepsValue(from.inner, to))
      return this.fallingBack(expr, "operand", made(Op.Require), free);
    return null;
  }
}

const digits = (value: unknown): string => `${value as number}`;

function local(slot: number, { type }: Expr): Expr {
  return { kind: "local", slot, type };
}

/** The chain of fields from `expr` down to `outer`, read from `root`. */
function withRoot(expr: Expr & { kind: "field" }, outer: Expr, root: Expr): Expr {
  return {
    ...expr,
    target: expr === outer ? root : withRoot(expr.target as Expr & { kind: "field" }, outer, root),
  };
}

function keepsValue(from: Type, to: Type): boolean {
  if (from.kind === "int" && to.kind === "int") return widens(from, to);
  if (from.kind === "record") return to.kind === "record" && from.id === to.id;
  return from.kind === to.kind && (from.kind === "bool" || from.kind === "bytes" || from.kind === "string");
}

/** Without the conversions around it that change nothing. */
export function bare(expr: Expr): Expr {
  if (expr.kind !== "convert") return expr;
  const [from, to] = [expr.operand.type, expr.type];
  const same = to.kind === "optional" ? keepsValue(withoutOptional(from), to.inner) : keepsValue(from, to);
  return same || withoutOptional(to).kind === "any" ? bare(expr.operand) : expr;
}
