import { Env, SpecFault, type Evaluate } from "../interpret/host.js";
import { Formula } from "../interpret/machine/formula.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import { contains } from "../model/walk.js";
import type { Engine } from "./engine.js";
import type { Layout } from "./layout.js";
import { computed, conditionOf, evaluate, type Condition, type Operand } from "./operand.js";
import { TapeExpressions } from "./tape-expressions.js";
import type { Tape } from "./tape.js";

export type TapeValue = (tape: Tape, at: number, subject: Value) => Value;

const ABOUT_RECORD = new Set(["self", "decode", "input", "position", "progress", "checksumHolds"]);

/** Compiles the expressions of one record: onto the tape where it can, else through the interpreter. */
export class Scope {
  readonly onTape: TapeExpressions;

  constructor(
    readonly engine: Engine,
    /** Null for a wire that a `decode` expression gives, which sees the scope of its caller. */
    readonly layout: Layout | null,
    private readonly subject: string | null = null,
  ) {
    this.onTape = new TapeExpressions(engine.program, layout, "self", subject);
  }

  /** The scope of a constraint on one field. */
  about(field: string): Scope {
    return new Scope(this.engine, this.layout, field);
  }

  value(expr: Expr): TapeValue {
    const { engine, layout } = this;
    if (!layout) {
      let compiled: Evaluate | undefined;
      return (tape, _at, subject) => {
        tape.spoilTrace();
        const env = new Env(tape.outer?.self ?? null, tape.outer?.locals ?? []);
        env.subject = subject;
        return (compiled ??= engine.interpreter.expression(expr))(env);
      };
    }
    const subjectIndex = this.subject === null ? -1 : layout.shape.indexOf(this.subject);
    const formula = new Formula(engine.interpreter, expr);
    const needsRecord = subjectIndex >= 0 || contains(expr, ({ kind }) => ABOUT_RECORD.has(kind));
    return (tape, at, subject) => {
      tape.spoilTrace();
      if (!needsRecord) return formula.evaluate(null, subject, undefined);
      const record = tape.view(at);
      return formula.evaluate(record, subjectIndex < 0 ? subject : record.get(subjectIndex), undefined);
    };
  }

  /** A value for a parameter; an integer is computed on the tape if it can be. */
  argument(expr: Expr): TapeValue {
    const operand = expr.type.kind === "int" ? this.onTape.number(expr) : null;
    return operand ? (tape, at) => evaluate(operand, tape, at) : this.value(expr);
  }

  number(expr: Expr): Operand {
    const operand = this.onTape.number(expr);
    if (operand) return operand;
    const value = this.value(expr);
    return computed(-Infinity, Infinity, (tape, at) => {
      const result = value(tape, at, undefined);
      if (result === undefined || result === null)
        throw new SpecFault("a size or count has no value", expr.at);
      return Number(result);
    });
  }

  condition(expr: Expr): Condition {
    const condition = this.onTape.condition(expr);
    if (condition) return condition;
    if (expr.kind === "binary" && (expr.operator === "&&" || expr.operator === "||")) {
      // Each part has locals of its own, so a capture could not pass from one to the other.
      const parts = contains(expr, ({ kind }) => kind === "local") ? [] : [expr.left, expr.right];
      const [left, right] = parts.map((part) => this.condition(part));
      if (parts.length > 0) return expr.operator === "&&" ? left.and(right) : left.or(right);
    }
    const value = this.value(expr);
    return conditionOf((tape, at) => value(tape, at, undefined) === true);
  }

  /** A condition that may peek ahead. It is false if it peeks past the end, unless more input may come. */
  guard(expr: Expr): Condition {
    const condition = this.onTape.condition(expr);
    if (condition) return condition;
    const value = this.value(expr);
    const general = conditionOf((tape, at) => {
      try {
        return value(tape, at, undefined) === true;
      } catch (fault) {
        if (!(fault instanceof SpecFault) || fault.kind !== "truncated" || tape.waiting) throw fault;
        tape.starved = true;
        return false;
      }
    });
    const partial = this.layout && this.onTape.partialCondition(expr);
    if (!partial?.applies) return general;
    return partial.applies.and(partial.condition).or(partial.applies.not().and(general));
  }
}
