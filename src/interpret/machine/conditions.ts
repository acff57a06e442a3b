import type { Binding, Expr } from "../../model/expression.js";
import type { Pattern } from "../../model/pattern.js";
import { withoutOptional } from "../../model/type.js";
import { soleResult } from "../../model/walk.js";
import { compareValues, valuesEqual } from "../equality.js";
import { isScalar } from "../operators.js";
import { typeTest } from "../type-test.js";
import type { Value } from "../value.js";
import { DEEPEST } from "./calls.js";
import { ExpressionCompiler, wrapsInto } from "./expressions.js";
import { Instruction, Op, Source } from "./instruction.js";
import { bare, keepsValue, local } from "./operands.js";
import { areSteppable, relocated, survey, withSubject } from "./slots.js";

type Binary = Expr & { kind: "binary" };

const ORDERS: Record<string, ((a: Value, b: Value) => boolean) | undefined> = {
  "<": (a, b) => compareValues(a, b) < 0,
  "<=": (a, b) => compareValues(a, b) <= 0,
  ">": (a, b) => compareValues(a, b) > 0,
  ">=": (a, b) => compareValues(a, b) >= 0,
};
const LOGIC = new Set(["&&", "||", "==", "!=", ...Object.keys(ORDERS)]);
/** Constants up to this size are held in the instruction. */
const SMALL = 2 ** 30 - 1;

const isSmall = (value: Value): value is number =>
  Number.isInteger(value) && Math.abs(value as number) < SMALL;

/** Compiles what is tested as jumps, so that it needs no value. */
export class Conditions {
  constructor(private readonly compiler: ExpressionCompiler) {}

  /** Whether `branch` has a better way with it than through its value. */
  isTest(expr: Expr): boolean {
    if (expr.type.kind !== "bool") return false;
    if (expr.kind === "is") return isPlain(expr.pattern);
    if (expr.kind === "quantifier") return expr.mode !== "collect" && areSteppable(expr.bindings);
    return expr.kind === "unary" || (expr.kind === "binary" && LOGIC.has(expr.operator));
  }

  branch(given: Expr, yes: Instruction, no: Instruction, free: number): Instruction {
    const expr = bare(given);
    const { compiler } = this;
    const { operands, interpreter } = compiler;
    const constant = interpreter.constant(expr);
    if (constant) return constant.value === true ? yes : no;
    const flags = operands.flagsOf(expr);
    if (flags) {
      const set = test(Op.Above, expr, yes, no);
      return operands.fetching(flags, set, set, free);
    }
    if (expr.kind === "call") return compiler.later(() => this.call(expr, yes, no, free));
    if (!this.isTest(expr)) return this.isTrue(expr, yes, no, free);
    if (expr.kind === "unary") return this.branch(expr.operand, no, yes, free);
    if (expr.kind === "binary") return this.binary(expr, yes, no, free);
    if (expr.kind === "quantifier") {
      const [found, none] = expr.mode === "some" ? [yes, no] : [no, yes];
      return this.each(expr.bindings, none, free, (again, spare) =>
        expr.mode === "some"
          ? this.branch(expr.body, found, again, spare)
          : this.branch(expr.body, again, found, spare),
      );
    }
    const { operand, pattern } = expr as Expr & { kind: "is" };
    if (pattern.kind === "capture" && pattern.inner.kind === "ofType") {
      const tested = this.pattern(pattern.inner, local(pattern.slot, operand), yes, no, free);
      return compiler.value(operand, pattern.slot, tested, free);
    }
    const subject = local(compiler.scope.body.reserve(free), operand);
    return compiler.value(operand, free, this.pattern(pattern, subject, yes, no, free + 1), free + 1);
  }

  /** Runs the code that `body` makes for each combination of values, and then `done`. */
  each(
    [binding, ...inner]: readonly Binding[],
    done: Instruction,
    free: number,
    body: (again: Instruction, free: number) => Instruction,
  ): Instruction {
    const { compiler } = this;
    const { slot, source, when } = binding;
    const count = compiler.scope.body.reserve(free + 1);
    const take = new Instruction(Op.Element, null, source.at).with({
      a: free,
      b: count,
      number: slot,
      other: done,
    });
    const spare = free + 2;
    const taken = inner.length > 0 ? this.each(inner, take, spare, body) : body(take, spare);
    take.next = when ? this.branch(when, taken, take, spare) : taken;
    const start = new Instruction(Op.Move, take, source.at).with({
      source: Source.Constant,
      first: 0,
      to: count,
    });
    return compiler.value(source, free, start, free + 1);
  }

  private isTrue(expr: Expr, yes: Instruction, no: Instruction, free: number): Instruction {
    return this.compiler.operands.give([expr], test(Op.True, expr, yes, no), free);
  }

  private binary(expr: Binary, yes: Instruction, no: Instruction, free: number): Instruction {
    const { operator, left, right } = expr;
    const { compiler } = this;
    const rest = (): Instruction => compiler.later(() => this.branch(right, yes, no, free));
    if (operator === "&&") return this.branch(left, rest(), no, free);
    if (operator === "||") return this.branch(left, yes, rest(), free);
    if (operator === "==") return this.equality(expr, yes, no, free);
    return operator === "!=" ? this.equality(expr, no, yes, free) : this.order(expr, yes, no, free);
  }

  private equality(expr: Binary, yes: Instruction, no: Instruction, free: number): Instruction {
    const { left, right } = expr;
    const { operands, interpreter } = this.compiler;
    const constant = interpreter.constant(bare(right));
    const known = constant?.value;
    const ofLeft = (op: Op, number = 0): Instruction =>
      operands.give([left], test(op, expr, yes, no).with({ number }), free, true);
    const mayBeBoxed = withoutOptional(bare(left).type).kind === "any";
    if (isSmall(known) && !mayBeBoxed) return ofLeft(Op.IsNumber, known);
    if (known === true || known === null) return ofLeft(known ? Op.True : Op.Null);
    if (constant && known === undefined) return ofLeft(Op.Nothing);
    if (!isScalar(withoutOptional(left.type))) return this.byFunction(expr, valuesEqual, yes, no, free);
    // Only the first operand can be read straight from a record.
    const swaps = operands.registerOf(left) !== undefined && operands.fetchOf(bare(right)) !== null;
    return operands.give(swaps ? [right, left] : [left, right], test(Op.Equal, expr, yes, no), free);
  }

  private order(expr: Binary, yes: Instruction, no: Instruction, free: number): Instruction {
    const { operator, left, right } = expr;
    const { operands, interpreter } = this.compiler;
    const bound = interpreter.constant(bare(right))?.value;
    if (left.type.kind === "int" && isSmall(bound)) {
      const number = operator === "<=" ? bound + 1 : operator === ">=" ? bound - 1 : bound;
      const op = operator.startsWith("<") ? Op.Below : Op.Above;
      const distance = left.kind === "convert" && left.type.signed && wrapsInto(left.operand, left.type);
      if (op === Op.Above && number === 0 && distance && distance.operator === "-") {
        const ahead = test(Op.Ahead, expr, yes, no).with({ apply: this.compiler.appliedToTwo(distance) });
        return operands.give([distance.left, distance.right], ahead, free);
      }
      return operands.give([left], test(op, expr, yes, no).with({ number }), free);
    }
    if (!isScalar(left.type) || !isScalar(right.type))
      return this.byFunction(expr, ORDERS[operator] as typeof valuesEqual, yes, no, free);
    const less = test(operator.endsWith("=") ? Op.LessOrEqual : Op.Less, expr, yes, no);
    if (operator.startsWith("<")) return operands.give([left, right], less, free);
    const { registers, entry } = operands.inRegisters([left, right], less, free);
    less.with({ a: registers[1], b: registers[0] });
    return entry;
  }

  private byFunction(
    { operator, left, right, at }: Binary,
    run: (a: Value, b: Value) => boolean,
    yes: Instruction,
    no: Instruction,
    free: number,
  ): Instruction {
    const { compiler } = this;
    const holds = new Instruction(Op.True, yes, at).with({ a: compiler.scope.body.reserve(free), other: no });
    return compiler.builtin({ name: operator, operands: [left, right], run, at }, free, holds, free, true);
  }

  /** A function that is one expression is tested as that expression. */
  private call(expr: Expr & { kind: "call" }, yes: Instruction, no: Instruction, free: number): Instruction {
    const { receiver, arguments: values } = expr;
    const { scope, operands, interpreter } = this.compiler;
    const { body, parameters } = interpreter.routine(expr.id).def;
    const result = soleResult(body);
    const isOwn = !receiver || operands.registerOf(receiver) === scope.self;
    const plain = isOwn && scope.depth < DEEPEST && !parameters.some(({ byReference }) => byReference);
    const found = body && survey(body, interpreter.program);
    if (!result || !plain || !found?.movable || found.written.size > 0 || found.slots > values.length)
      return this.isTrue(expr, yes, no, free);
    const inner = new ExpressionCompiler({ ...scope, depth: scope.depth + 1, copiesOperands: false });
    const tested = this.compiler.later(() =>
      inner.conditions.branch(
        relocated(result, (slot) => registers[slot], receiver && local(scope.self, receiver)),
        yes,
        no,
        free + values.length,
      ),
    );
    const { registers, entry } = operands.inRegisters(values, tested, free);
    return entry;
  }

  /** Only for a pattern that `isPlain`; `subject` is a local. */
  private pattern(
    pattern: Pattern,
    subject: Expr,
    yes: Instruction,
    no: Instruction,
    free: number,
  ): Instruction {
    const { compiler } = this;
    const a = compiler.operands.registerOf(subject, true) as number;
    switch (pattern.kind) {
      case "capture": {
        const inner = this.pattern(pattern.inner, subject, yes, no, free);
        return new Instruction(Op.Move, inner, undefined).with({ a, to: pattern.slot });
      }
      case "ofType": {
        if (keepsValue(withoutOptional(subject.type), pattern.type))
          return test(Op.Present, subject, yes, no).with({ a });
        if (pattern.type.kind === "record")
          return test(Op.IsRecord, subject, yes, no).with({ a, second: pattern.type.id });
        const holds = test(Op.True, subject, yes, no).with({ a: compiler.scope.body.reserve(free) });
        const builtin = { name: "is", operands: [subject], run: typeTest(pattern.type), at: undefined };
        return compiler.builtin(builtin, free, holds, free, true);
      }
      case "equals": {
        const { value: right } = pattern;
        const same: Binary = { kind: "binary", operator: "==", left: subject, right, type: { kind: "bool" } };
        return this.equality(same, yes, no, free);
      }
      case "where": {
        const holds = this.branch(withSubject(pattern.condition, a) as Expr, yes, no, free);
        return this.pattern(pattern.inner, subject, holds, no, free);
      }
      case "through": {
        const made = local(compiler.scope.body.reserve(free), pattern.value);
        const inner = this.pattern(pattern.inner, made, yes, no, free + 1);
        return compiler.value(withSubject(pattern.value, a) as Expr, free, inner, free + 1);
      }
      case "allOf":
        return pattern.parts.reduceRight((after, part) => this.pattern(part, subject, after, no, free), yes);
      case "not":
        return this.pattern(pattern.inner, subject, no, yes, free);
      default:
        return yes;
    }
  }
}

function test(op: Op, { at }: Expr, yes: Instruction, no: Instruction): Instruction {
  return new Instruction(op, yes, at).with({ other: no });
}

function isPlain(pattern: Pattern): boolean {
  switch (pattern.kind) {
    case "anything":
    case "ofType":
    case "equals":
      return true;
    case "capture":
      return !pattern.collect && isPlain(pattern.inner);
    case "where":
    case "through":
      return (
        withSubject(pattern.kind === "where" ? pattern.condition : pattern.value, 0) !== null &&
        isPlain(pattern.inner)
      );
    case "allOf":
      return pattern.parts.every(isPlain);
    case "not":
      return isPlain(pattern.inner);
    default:
      return false;
  }
}
