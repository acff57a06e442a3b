import type { Stmt } from "../../model/expression.js";
import { findFixedSlots } from "../closure-slots.js";
import { NEXT, type Env } from "../host.js";
import type { Interpreter } from "../interpreter.js";
import type { Value } from "../value.js";
import { execute } from "./execute.js";
import { Instruction, Op } from "./instruction.js";
import { slotCount, survey } from "./slots.js";
import { StatementCompiler } from "./statements.js";

/** The body of a function or a rule, as instructions. */
export class Body {
  private readonly entry: Instruction;
  private readonly self: number;
  private readonly blank: Value[] = [undefined];

  /** `fewestSlots` covers the parameters, and the locals of other code that shares its `Env`. */
  constructor(
    readonly interpreter: Interpreter,
    body: Stmt,
    fewestSlots: number,
  ) {
    this.self = Math.max(fewestSlots, slotCount(body));
    this.reserve(this.self);
    const end = new Instruction(Op.End, null, undefined).with({ index: NEXT });
    const { writesInExpressions, hasLambda } = survey(body, interpreter.program);
    if (hasLambda) findFixedSlots(body, fewestSlots, interpreter.program);
    const scope = { body: this, self: this.self, depth: 0, copiesOperands: writesInExpressions };
    this.entry = new StatementCompiler(scope, null).statement(body, end, this.self + 1, null);
  }

  /** Makes sure that this register exists, and returns it. */
  reserve(register: number): number {
    while (this.blank.length <= register) this.blank.push(undefined);
    return register;
  }

  /** Locals with room for every register. */
  newLocals(): Value[] {
    return this.blank.slice();
  }

  run(env: Env): number {
    const { locals } = env;
    while (locals.length < this.blank.length) locals.push(undefined);
    locals[this.self] = env.self;
    return execute(this.entry, env, this.interpreter.budget);
  }
}
