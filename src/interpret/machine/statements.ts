import type { Expr, Stmt } from "../../model/expression.js";
import { withoutOptional } from "../../model/type.js";
import { annotationNumber } from "../annotations.js";
import { FieldFinder } from "../access.js";
import { newValueOf, storeField } from "../assignment.js";
import { REJECT } from "../host.js";
import { absent } from "../sequences.js";
import type { Struct } from "../struct.js";
import { ExpressionCompiler, type Scope } from "./expressions.js";
import { Instruction, Op } from "./instruction.js";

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

  statement(stmt: Stmt, next: Instruction, free: number, exits: Exits | null): Instruction {
    const { expressions } = this;
    switch (stmt.kind) {
      case "block":
        return stmt.body.reduceRight((after, each) => this.statement(each, after, free, exits), next);
      case "evaluate":
        if (stmt.value.kind !== "assign")
          return expressions.value(stmt.value, this.scope.body.reserve(free), next, free + 1);
        return this.assignment(stmt.value, next, free) ?? this.asClosure(stmt, next, exits);
      case "if": {
        const otherwise = stmt.otherwise ? this.onFirstUse(stmt.otherwise, next, free, exits) : next;
        return expressions.branch(
          stmt.condition,
          this.onFirstUse(stmt.then, next, free, exits),
          otherwise,
          free,
        );
      }
      case "breakable":
        return this.statement(stmt.body, next, free, { broken: next, continued: exits?.continued ?? next });
      case "loop":
        return this.loop(stmt, next, free);
      case "break":
        return exits?.broken ?? next;
      case "continue":
        return exits?.continued ?? next;
      case "reject":
        return new Instruction(Op.End, null, stmt.at).with({ index: REJECT });
      case "return":
        return this.returning(stmt.value ?? { kind: "literal", type: { kind: "void" } }, free);
      default:
        return this.asClosure(stmt, next, exits);
    }
  }

  returning(value: Expr, free: number): Instruction {
    const { caller, expressions } = this;
    if (caller) return expressions.value(value, caller.to, caller.next, free);
    return expressions.withOperands(null, value, new Instruction(Op.Return, null, value.at), free);
  }

  /** Most of a large spec never runs on a given capture. */
  private onFirstUse(stmt: Stmt, next: Instruction, free: number, exits: Exits | null): Instruction {
    return this.expressions.later(() => this.statement(stmt, next, free, exits));
  }

  private loop(
    { condition, step, body, bodyFirst, at }: Stmt & { kind: "loop" },
    next: Instruction,
    free: number,
  ): Instruction {
    const turn = new Instruction(Op.Turn, null, at);
    const test = condition ? this.expressions.branch(condition, turn, next, free) : turn;
    const continued = step ? this.statement(step, test, free, null) : test;
    turn.next = this.statement(body, continued, free, { broken: next, continued });
    return bodyFirst ? turn : test;
  }

  private asClosure(stmt: Stmt, next: Instruction, exits: Exits | null): Instruction {
    const { interpreter } = this.scope.body;
    const instruction = new Instruction(Op.Statement, next, stmt.at).with({
      other: exits?.broken ?? next,
      again: exits?.continued ?? next,
    });
    return this.expressions.later(() => instruction.with({ run: interpreter.statement(stmt) }));
  }

  /** Null for the assignments that change a collection, which may happen in place. */
  private assignment(assign: Expr & { kind: "assign" }, next: Instruction, free: number): Instruction | null {
    const { target, operator, at } = assign;
    const { expressions } = this;
    if (withoutOptional(target.type).kind === "array") return null;
    if (target.kind === "local") return expressions.value(newValueOf(assign), target.slot, next, free);
    if (target.kind !== "field" && target.kind !== "annotation") return null;
    if (operator && target.target.kind !== "local" && target.target.kind !== "self") return null;
    const missing = (record: unknown): never => {
      throw absent(record as null, "the record that is assigned to", target.at);
    };
    return expressions.later(() => {
      const store = new Instruction(target.kind === "field" ? Op.Store : Op.Annotate, next, at);
      if (target.kind === "annotation")
        store.with({ index: annotationNumber(target.id), run: () => missing(null) });
      else {
        const shape = this.scope.body.interpreter.shapes.of(target.record);
        const finder = new FieldFinder(target.name, target.at);
        const index = shape.indexOf(target.name);
        store.with({ shape: index < 0 ? null : shape, index });
        store.apply = (record, value): undefined =>
          void (record
            ? storeField(record as Struct, finder.indexIn((record as Struct).shape), value)
            : missing(record));
      }
      return expressions.withOperands(target.target, newValueOf(assign), store, free);
    });
  }
}
