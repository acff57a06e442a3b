import type { Stmt } from "../../model/expression.js";
import { findFixedSlots } from "../closure-slots.js";
import { Env, NEXT } from "../host.js";
import type { Interpreter } from "../interpreter.js";
import type { Struct } from "../struct.js";
import type { Value } from "../value.js";
import { Instruction, Op } from "./instruction.js";
import type { Machine } from "./machine.js";
import { survey } from "./slots.js";
import { StatementCompiler } from "./statements.js";

/** The body of a function or a rule, as instructions. */
export class Body {
  readonly self: number;
  /** The register that always holds a value, if there is one. */
  readonly neverAbsent: number | undefined;
  private readonly machine: Machine;
  private readonly entry: number;
  private readonly blank: Value[] = [undefined];
  private size = 1;
  /** Something that it makes may go on using its locals. */
  private readonly lendsLocals: boolean;
  /** It stays here while it is in use, since storing a young object in an old one is slow. */
  private spare: Env | null = null;
  private isSpareFree = false;

  /** The first `given` slots are the caller's to fill, and `present` is one that it never leaves absent. */
  constructor(
    readonly interpreter: Interpreter,
    body: Stmt,
    private readonly given: number,
    present?: number,
  ) {
    const { slots, writesInExpressions, hasLambda, lendsLocals, written } = survey(body, interpreter.program);
    this.self = Math.max(given, slots);
    this.reserve(this.self);
    const end = new Instruction(Op.End, null, undefined).with({ number: NEXT });
    this.neverAbsent = present === undefined || written.has(present) ? undefined : present;
    this.lendsLocals = lendsLocals;
    if (hasLambda) findFixedSlots(body, given, interpreter.program);
    const scope = { body: this, self: this.self, depth: 0, copiesOperands: writesInExpressions };
    this.machine = interpreter.machine;
    this.entry = this.machine.place(
      new StatementCompiler(scope, null).statement(body, end, this.self + 1, null),
    );
  }

  /** Makes sure that this register exists, and returns it. */
  reserve(register: number): number {
    while (this.size <= register) this.size = this.blank.push(undefined);
    return register;
  }

  /** Gives locals room for the registers that were reserved since they were made. */
  extend(locals: Value[]): void {
    while (locals.length < this.blank.length) locals.push(undefined);
  }

  /** An `Env` for one run. Its locals hold until the next call, so those by reference can be read back. */
  enter(): Env {
    if (!this.isSpareFree) return new Env(null, this.blank.slice());
    this.isSpareFree = false;
    const env = this.spare as Env;
    const { locals } = env;
    for (let slot = this.given; slot < this.self; slot++) locals[slot] = undefined;
    return env;
  }

  run(self: Struct | null, env: Env): number {
    const { locals } = env;
    if (locals.length < this.size) this.extend(locals);
    locals[this.self] = env.self = self;
    const ending = this.machine.execute(this.entry, env);
    if (env === this.spare) this.isSpareFree = true;
    else if (this.spare === null && !this.lendsLocals) {
      this.spare = env;
      this.isSpareFree = true;
      this.machine.withSpares.push(this);
    }
    return ending;
  }

  dropSpare(): void {
    this.spare = null;
    this.isSpareFree = false;
  }
}
