import type { Expr, Stmt } from "../../model/expression.js";
import { FieldFinder } from "../access.js";
import { annotationNumber } from "../annotations.js";
import { newValueOf, storeField } from "../assignment.js";
import { builtinOf } from "../builtin.js";
import { REJECT } from "../host.js";
import { absent } from "../sequences.js";
import type { Struct } from "../struct.js";
import { NEW_LITERAL, NO_LITERAL } from "./code.js";
import { ExpressionCompiler, type Scope } from "./expressions.js";
import { Instruction, NO_TAG, Op, Source } from "./instruction.js";
import { bare, isArray, onDemand } from "./operands.js";
import { areSteppable } from "./slots.js";
import { WRITE_RECALLED, writtenPieces } from "./written-text.js";

/** Where `break` and `continue` lead. */
export interface Exits {
  readonly broken: Instruction;
  readonly continued: Instruction;
}

/** For a function that runs inside its caller: where its result goes, and what follows. */
export interface Caller {
  readonly to: number;
  readonly next: Instruction;
}

/**
 * Compiles backwards: each method is given what follows, and returns where its own code starts.
 * Registers from `free` up may be used as temporaries.
 */
export class StatementCompiler {
  private readonly expressions: ExpressionCompiler;

  constructor(
    private readonly scope: Scope,
    private readonly caller: Caller | null,
  ) {
    this.expressions = new ExpressionCompiler(scope);
  }

  /** Most of a large spec never runs on a given capture, so each statement waits for its first use. */
  statement(stmt: Stmt, next: Instruction, free: number, exits: Exits | null): Instruction {
    if (stmt.kind !== "block") return this.expressions.later(() => this.compile(stmt, next, free, exits));
    return stmt.body.reduceRight((after, each) => this.statement(each, after, free, exits), next);
  }

  private compile(stmt: Stmt, next: Instruction, free: number, exits: Exits | null): Instruction {
    const { conditions } = this.expressions;
    switch (stmt.kind) {
      case "evaluate":
        return this.effect(stmt.value, next, free) ?? this.asClosure(stmt, next, free, exits);
      case "if": {
        const otherwise = stmt.otherwise ? this.statement(stmt.otherwise, next, free, exits) : next;
        return conditions.branch(
          stmt.condition,
          this.statement(stmt.then, next, free, exits),
          otherwise,
          free,
        );
      }
      case "breakable":
        return this.statement(stmt.body, next, free, { broken: next, continued: exits?.continued ?? next });
      case "loop":
        return this.loop(stmt, next, free);
      case "each":
        if (!areSteppable(stmt.bindings)) return this.asClosure(stmt, next, free, exits);
        return conditions.each(stmt.bindings, next, free, (continued, spare) =>
          this.statement(stmt.body, continued, spare, { broken: next, continued }),
        );
      case "break":
        return exits?.broken ?? next;
      case "continue":
        return exits?.continued ?? next;
      case "reject":
        return new Instruction(Op.End, null, stmt.at).with({ number: REJECT });
      case "return":
        return this.returning(stmt.value, free);
      default:
        return this.asClosure(stmt, next, free, exits);
    }
  }

  private returning(value: Expr | undefined, free: number): Instruction {
    const { caller, expressions } = this;
    if (caller) {
      const { to, next } = caller;
      const isOnlyTested = next.op === Op.True && next.usesUp && next.a === to;
      if (value && isOnlyTested) return expressions.conditions.branch(value, next.next, next.other, free);
      return value ? expressions.value(value, to, next, free) : next;
    }
    const end = new Instruction(Op.Return, null, value?.at);
    return value ? expressions.operands.give([value], end, free) : end.with({ source: Source.Constant });
  }

  private loop(
    { condition, step, body, bodyFirst, at }: Stmt & { kind: "loop" },
    next: Instruction,
    free: number,
  ): Instruction {
    const turn = new Instruction(Op.Turn, null, at);
    const test = condition ? this.expressions.conditions.branch(condition, turn, next, free) : turn;
    const continued = step ? this.statement(step, test, free, null) : test;
    turn.next = this.statement(body, continued, free, { broken: next, continued });
    return bodyFirst ? turn : test;
  }

  private asClosure(stmt: Stmt, next: Instruction, free: number, exits: Exits | null): Instruction {
    const { body } = this.scope;
    const run = body.interpreter.statement(stmt);
    const builtin = builtinOf(run);
    if (builtin) return this.expressions.builtin(builtin, body.reserve(free), next, free);
    const { broken = next, continued = next } = exits ?? {};
    return new Instruction(Op.Statement, next, stmt.at).with({ run, other: broken, again: continued });
  }

  private effect(expr: Expr, next: Instruction, free: number): Instruction | null {
    const { expressions } = this;
    if (expr.kind === "assign") return this.assignment(expr, next, free);
    const pieces = writtenPieces(expr);
    if (!pieces) return expressions.value(expr, this.scope.body.reserve(free), next, free + 1);
    if (expr.kind === "intrinsic" && expr.name === WRITE_RECALLED)
      return this.recall(pieces.value, next, free);
    const write = new Instruction(Op.Write, next, expr.at).with({
      text: pieces.fixed,
      number: pieces.fixed === "" ? NO_LITERAL : NEW_LITERAL,
    });
    return expressions.operands.first(bare(pieces.value), write, write, free);
  }

  private recall(text: Expr, next: Instruction, free: number): Instruction {
    const { operands, interpreter } = this.expressions;
    const record = ((text as Expr & { kind: "binary" }).right as Expr & { kind: "convert" }).operand;
    const recall = new Instruction(Op.Recall, next, text.at).with({ run: onDemand(interpreter, text) });
    const entry = operands.fetching(operands.wholeBitsOf(record), recall, recall, free);
    // Without its bits, the text is only written.
    recall.load = () => undefined;
    return entry;
  }

  /** Null for the assignments that add to an array or change an element, which may happen in place. */
  private assignment(assign: Expr & { kind: "assign" }, next: Instruction, free: number): Instruction | null {
    const { target, operator, at } = assign;
    const { expressions } = this;
    const value = newValueOf(assign);
    if (isArray(target.type) && value.kind === "binary" && value.operator !== "??") return null;
    if (target.kind === "local") return expressions.value(value, target.slot, next, free);
    if (target.kind !== "field" && target.kind !== "annotation") return null;
    if (operator && target.target.kind !== "local" && target.target.kind !== "self") return null;
    const missing = (record: unknown): never => {
      throw absent(record as null, "the record that is assigned to", target.at);
    };
    const store = new Instruction(target.kind === "field" ? Op.Store : Op.Annotate, next, at);
    if (target.kind === "annotation") store.with({ number: annotationNumber(target.id), apply: missing });
    else {
      const shape = expressions.interpreter.shapes.of(target.record);
      const finder = new FieldFinder(target.name, target.at);
      const number = shape.indexOf(target.name);
      store.with({ to: number < 0 ? NO_TAG : shape.storedTag, number });
      store.apply = (record, stored): undefined =>
        void (record
          ? storeField(record as Struct, finder.indexIn((record as Struct).shape), stored)
          : missing(record));
    }
    const { operands } = expressions;
    const own = this.scope.copiesOperands ? undefined : operands.registerOf(target.target);
    store.b = own ?? this.scope.body.reserve(free);
    const entry = operands.first(bare(value), store, store, free + 1);
    return own === undefined ? expressions.value(target.target, free, entry, free + 1) : entry;
  }
}
