import type { BinaryOperator, Expr } from "../../model/expression.js";
import { EXACT_INT, withoutOptional, type Type } from "../../model/type.js";
import { elementAt } from "../access.js";
import { builtinOf, type Builtin } from "../builtin.js";
import { Env, type Evaluate } from "../host.js";
import type { Interpreter } from "../interpreter.js";
import { formatAsJoin } from "../library/format.js";
import { checkedText, operationOf } from "../operations.js";
import { isWord } from "../operators.js";
import type { Struct } from "../struct.js";
import type { Value } from "../value.js";
import type { Body } from "./body.js";
import { CallSite } from "./call-site.js";
import { compileCall } from "./calls.js";
import { Conditions } from "./conditions.js";
import { Instruction, Op, Source } from "./instruction.js";
import { bare, isArray, keepsValue, local, onDemand, Operands } from "./operands.js";
import { withSubject } from "./slots.js";
import { WRITE_RECORD } from "./written-text.js";

export interface Scope {
  readonly body: Body;
  /** The register of `self`, if it has one. */
  readonly self: number;
  /** How many calls deep it has been moved into `body`. */
  readonly depth: number;
  /** A local may change in the middle of an expression. */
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

const LONG_OPS: Partial<Record<BinaryOperator, Op>> = { "+": Op.LongAdd, "-": Op.LongSubtract };

const SEARCHES = new Set(["StartsWith", "StartsWithIgnoreCase", "EndsWith", "Contains", "EqualsIgnoreCase"]);

/** Where a value goes, what follows, and the first register that may be used on the way. */
interface Goal {
  readonly to: number;
  readonly next: Instruction;
  readonly free: number;
}

/** Compiles backwards, as `StatementCompiler` does. `to` is written only once all operands have been read. */
export class ExpressionCompiler {
  readonly interpreter: Interpreter;
  readonly operands: Operands;
  readonly conditions: Conditions;

  constructor(readonly scope: Scope) {
    this.interpreter = scope.body.interpreter;
    this.operands = new Operands(this);
    this.conditions = new Conditions(this);
  }

  value(given: Expr, to: number, next: Instruction, free: number): Instruction {
    const expr = bare(given);
    const { interpreter, operands } = this;
    const goal = { to, next, free };
    const register = operands.registerOf(expr, true);
    if (register === to && !isArray(expr.type)) return next;
    const flags = expr.type.kind === "bool" && operands.flagsOf(expr);
    if (flags) return this.truth(expr, goal);
    if (
      interpreter.constant(expr) ||
      register !== undefined ||
      operands.fetchOf(expr) ||
      operands.variableOf(expr) !== undefined
    ) {
      const move = made(isArray(expr.type) ? Op.Share : Op.Move, expr, goal);
      return operands.first(expr, move, move, free, true);
    }
    return this.special(expr, goal) ?? this.later(() => this.asClosure(expr, goal));
  }

  /** Code that is compiled when it is first reached, and then takes the place of its first instruction. */
  later(compile: () => Instruction): Instruction {
    const prepare = (registers: Value[]): Instruction => {
      const entry = compile();
      this.scope.body.extend(registers);
      return entry;
    };
    return new Instruction(Op.Unprepared, null, undefined).with({ prepare });
  }

  builtin(builtin: Builtin, to: number, next: Instruction, free: number, borrowed = false): Instruction {
    const call = new Instruction(Op.Builtin, next, builtin.at).with({ to });
    const entry =
      this.searchInBytes(builtin, call, free) ?? this.operands.give(builtin.operands, call, free, borrowed);
    call.site = new CallSite(builtin, call.more);
    return entry;
  }

  /** Whether a text holds some ASCII characters can be told from its bytes, with no string made. */
  private searchInBytes({ name, operands }: Builtin, call: Instruction, free: number): Instruction | null {
    const sought =
      SEARCHES.has(name) && operands.length === 2 && this.interpreter.constant(operands[1])?.value;
    const text =
      typeof sought === "string" &&
      /^[ -~]*$/.test(sought) &&
      this.operands.octetsOf(bare(operands[0]), "text");
    return text ? this.operands.fetching(text, call.with({ second: sought }), call, free) : null;
  }

  private asClosure(expr: Expr, goal: Goal): Instruction {
    const run = this.interpreter.expression(expr);
    const builtin = builtinOf(run);
    return builtin
      ? this.builtin(builtin, goal.to, goal.next, goal.free)
      : made(Op.Closure, expr, goal).with({ run });
  }

  private special(expr: Expr, goal: Goal): Instruction | null {
    const { interpreter, operands } = this;
    const { to, next, free } = goal;
    if (this.conditions.isTest(expr)) return this.truth(expr, goal);
    switch (expr.kind) {
      case "field":
        return this.derived(expr, goal);
      case "index": {
        const { target, index, at } = expr;
        const run = (whole: Value, key: Value): Value => elementAt(interpreter, whole, key, at);
        const stream = this.streamReadBy(target, index);
        if (stream) return this.ofStream(Op.TakeByte, stream, (from) => ({ ...expr, target: from }), goal);
        if (target.type.kind === "bytes")
          return operands.give([target, index], made(Op.ByteAt, expr, goal).with({ apply: run }), free);
        return this.builtin({ name: "[]", operands: [target, index], run, at }, to, next, free, true);
      }
      case "conditional": {
        const [then, otherwise] = [expr.then, expr.otherwise].map((each) =>
          this.later(() => this.value(each, to, next, free)),
        );
        return this.conditions.branch(expr.condition, then, otherwise, free);
      }
      case "binary":
        return this.binary(expr, goal);
      case "convert":
        return this.conversion(expr, goal);
      case "call":
        return this.later(
          () =>
            compileCall(this, interpreter.routine(expr.id), expr, to, next, free) ??
            this.asClosure(expr, goal),
        );
      case "about": {
        const body = withSubject(expr.body, this.scope.body.reserve(free));
        return body && this.value(expr.value, free, this.value(body, to, next, free + 1), free + 1);
      }
      case "intrinsic":
        return this.intrinsic(expr, goal);
      default:
        return null;
    }
  }

  private truth(expr: Expr, goal: Goal): Instruction {
    const [yes, no] = [true, false].map((first) =>
      made(Op.Move, expr, goal).with({ source: Source.Constant, first }),
    );
    return this.conditions.branch(expr, yes, no, goal.free);
  }

  /** The closure of an expression of one operand, as a function of that operand's value. */
  private applied(operand: Expr, around: (operand: Expr) => Expr): (value: Value) => Value {
    const evaluate: Evaluate = onDemand(this.interpreter, around(local(0, operand)));
    return (value) => evaluate(new Env(null, [value]));
  }

  private derived(expr: Expr & { kind: "field" }, goal: Goal): Instruction | null {
    const { interpreter } = this;
    const { to, next, free } = goal;
    const shape = interpreter.shapes.of(expr.record);
    const index = shape.indexOf(expr.name);
    if (index < 0) return null;
    const call = { receiver: expr.target, arguments: [], at: expr.at };
    // An optional field of a record that is null is nothing, where a call would be a fault.
    const ifAbsent =
      expr.type.kind === "optional" ? made(Op.Move, expr, goal).with({ source: Source.Constant }) : undefined;
    return this.later(
      () =>
        compileCall(
          this,
          interpreter.derivation(shape, index),
          call,
          to,
          next,
          free,
          ifAbsent,
        ) as Instruction,
    );
  }

  private intrinsic(expr: Expr & { kind: "intrinsic" }, goal: Goal): Instruction | null {
    const { to, next, free } = goal;
    const [first, ...rest] = expr.arguments;
    if (expr.name === "Count")
      return this.operands.give(
        [first],
        made(withoutOptional(first.type).kind === "bytes" ? Op.ByteCount : Op.Count, expr, goal),
        free,
        true,
      );
    if (expr.name === "CurrentByte" || expr.name === "BytePosition")
      return this.ofStream(
        expr.name === "CurrentByte" ? Op.PeekByte : Op.BytePosition,
        expr,
        (call) => call,
        goal,
      );
    if (expr.name === "ValidationCheck" && first.type.kind === "bool") {
      const failed: Expr = {
        ...expr,
        arguments: [{ kind: "literal", value: false, type: first.type }, ...rest],
      };
      const passed = made(Op.Move, expr, goal).with({ source: Source.Constant, first: true });
      return this.conditions.branch(
        first,
        passed,
        this.later(() => this.asClosure(failed, goal)),
        free,
      );
    }
    if (expr.name === WRITE_RECORD) {
      const run = (record: Struct | null): undefined => void (record && this.interpreter.writeInner(record));
      return this.builtin({ name: expr.name, operands: [first], run, at: expr.at }, to, next, free);
    }
    const joined = expr.name === "Format" ? formatAsJoin(this.interpreter, expr) : undefined;
    return joined ? this.value(joined, to, next, free) : null;
  }

  /** The call, if the element is that of `ReadBytes(1)[0]`. */
  private streamReadBy(target: Expr, index: Expr): (Expr & { kind: "intrinsic" }) | undefined {
    const is = (expr: Expr, value: number): boolean => this.interpreter.constant(expr)?.value === value;
    const isRead = target.kind === "intrinsic" && target.name === "ReadBytes";
    return isRead && is(target.arguments[1], 1) && is(index, 0) ? target : undefined;
  }

  private ofStream(
    op: Op,
    call: Expr & { kind: "intrinsic" },
    around: (call: Expr) => Expr,
    goal: Goal,
  ): Instruction {
    const [stream, ...rest] = call.arguments;
    const apply = this.applied(stream, (operand) => around({ ...call, arguments: [operand, ...rest] }));
    return this.operands.give([stream], made(op, call, goal).with({ apply }), goal.free);
  }

  private binary(expr: Expr & { kind: "binary" }, goal: Goal): Instruction | null {
    const { operator, left, right, type, at } = expr;
    const { operands } = this;
    const { to, next, free } = goal;
    const { budget } = this.interpreter;
    if (operator === "??") {
      const other = this.later(() => this.value(right, to, next, free));
      const take = new Instruction(Op.Take, next, at).with({ other, number: to });
      return operands.first(bare(left), take, take, free);
    }
    if (operator === "+" && type.kind === "string") {
      const apply = (text: Value): Value => checkedText(text as string, budget, at);
      return operands.give([left, right], made(Op.Join, expr, goal).with({ apply }), free);
    }
    const [result, first, second] = [type, left.type, right.type].map(withoutOptional);
    if (result.kind !== "int" || first.kind !== "int" || second.kind !== "int") return null;
    const isPlain = [type, left.type, right.type].every(({ kind }) => kind === "int");
    if (!isPlain && (first.bits !== result.bits || first.signed !== result.signed)) return null;
    const isOfWords = result.bits === 32 && isWord(first) && isWord(second);
    const op = isOfWords ? WORD_OPS[operator] : result.bits === 64 ? LONG_OPS[operator] : undefined;
    if (op !== undefined) {
      const instruction = made(op, expr, goal).with({
        signed: result.signed,
        apply: this.appliedToTwo(expr),
      });
      return operands.give([left, right], instruction, free);
    }
    const run = isPlain && operationOf(operator, type, right.type, budget, at);
    return run ? this.builtin({ name: operator, operands: [left, right], run, at }, to, next, free) : null;
  }

  appliedToTwo(expr: Expr & { kind: "binary" }): (a: Value, b: Value) => Value {
    const evaluate = onDemand(this.interpreter, {
      ...expr,
      left: local(0, expr.left),
      right: local(1, expr.right),
    });
    return (a, b) => evaluate(new Env(null, [a, b]));
  }

  private conversion(expr: Expr & { kind: "convert" }, goal: Goal): Instruction | null {
    const { operand, type, at } = expr;
    const { operands, interpreter } = this;
    const { to, next, free } = goal;
    const from = operand.type;
    const apply = this.applied(operand, (inner) => ({ ...expr, operand: inner }));
    if (from.kind === "optional" && keepsValue(from.inner, type))
      return operands.give([operand], made(Op.Require, expr, goal).with({ apply }), free);
    if (from.kind === "int" && type.kind === "string")
      return this.builtin({ name: "digits", operands: [operand], run: digits, at }, to, next, free);
    if (from.kind === "record" && type.kind === "string") {
      const run = (record: Value): Value => (record ? interpreter.toText(record, from) : apply(record));
      return this.builtin({ name: "text", operands: [operand], run, at }, to, next, free);
    }
    const word = withoutOptional(type);
    if (withoutOptional(from).kind !== "int" || word.kind !== "int" || !isWord(word)) return null;
    const same = wrapsInto(operand, word);
    if (same) return this.binary(same, goal);
    const spare: Expr = { kind: "literal", value: 32 - word.bits, type: EXACT_INT };
    return operands.give(
      [operand, spare],
      made(Op.Wrap, expr, goal).with({ signed: word.signed, apply }),
      free,
    );
  }
}

/** These give the same 32 bits whether or not their operands and their result have signs. */
const SIGNLESS = new Set(["+", "-", "*", "&", "|", "<<"]);

/** The operation with `type` for its result, if that is the same as converting its result. */
export function wrapsInto(expr: Expr, type: Type): (Expr & { kind: "binary" }) | null {
  if (expr.kind !== "binary" || !SIGNLESS.has(expr.operator)) return null;
  const areWords = [expr.left, expr.right].every((each) => isWord(each.type));
  return areWords && [expr.type, type].every((each) => each.kind === "int" && each.bits === 32)
    ? { ...expr, type }
    : null;
}

function made(op: Op, { at }: Expr, { to, next }: Goal): Instruction {
  return new Instruction(op, next, at).with({ to });
}

const digits = (value: number): string => `${value}`;
