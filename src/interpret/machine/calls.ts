import type { Expr, Stmt } from "../../model/expression.js";
import type { Routine } from "../calls.js";
import { isScalar } from "../operators.js";
import { absent } from "../sequences.js";
import type { ExpressionCompiler } from "./expressions.js";
import { Instruction, Op, Source } from "./instruction.js";
import { local } from "./operands.js";
import { relocated, survey } from "./slots.js";
import { StatementCompiler } from "./statements.js";

/** A call is replaced by the function's own code, if that is this small and not nested deeper than this. */
const MOST_NODES = 600;
export const DEEPEST = 6;
const NO_REGISTER = -1;

type Call = Pick<Expr & { kind: "call" }, "receiver" | "arguments" | "at">;

/** Null for a function with `ref` parameters. Without `ifAbsent`, a receiver that is null is a fault. */
export function compileCall(
  compiler: ExpressionCompiler,
  routine: Routine,
  { receiver, arguments: values, at }: Call,
  to: number,
  next: Instruction,
  free: number,
  ifAbsent?: Instruction,
): Instruction | null {
  const { def } = routine;
  if (def.parameters.some(({ byReference }) => byReference)) return null;
  const { operands, scope } = compiler;
  const found = def.body && survey(def.body, compiler.interpreter.program);
  const moves = scope.depth < DEEPEST && found?.movable === true && found.nodes <= MOST_NODES;
  // The fields of such a receiver are read straight from the record around it, so it need not be made.
  const around = moves && !found.acts && !ifAbsent && receiver?.kind === "field" ? receiver : undefined;
  const holder = around && operands.isInHead(around) ? operands.registerOf(around.target) : undefined;
  const inPlace = around && holder !== undefined && { ...around, target: local(holder, around.target) };
  const known = values.map((value, slot) =>
    moves && !found.written.has(slot) && isScalar(value.type) && compiler.interpreter.constant(value)
      ? value
      : undefined,
  );
  const passed = values.filter((_, slot) => known[slot] === undefined);
  const given = receiver && !inPlace ? [receiver, ...passed] : passed;
  const call = compiler.later(() => {
    const self = given === passed ? NO_REGISTER : registers[0];
    let taken = given.length - passed.length;
    const parameters = known.map((value) => (value ? NO_REGISTER : registers[taken++]));
    const selfAs = inPlace || (receiver && local(self, receiver));
    const body = moves
      ? moveIn(compiler, routine, { self, selfAs, parameters, known, to, next, free: free + given.length })
      : new Instruction(Op.Call, next, at).with({ routine, to, more: parameters, ...receiverIn(self) });
    if (self === NO_REGISTER || self === scope.self || self === scope.body.neverAbsent) return body;
    const fault = new Instruction(Op.Require, next, at).with({
      a: self,
      apply: (value): never => {
        throw absent(value, `the receiver of ${def.name}`, at);
      },
    });
    return new Instruction(Op.Present, body, at).with({ a: self, other: ifAbsent ?? fault });
  });
  const { registers, entry } = operands.inRegisters(given, call, free);
  return entry;
}

function receiverIn(register: number): Partial<Instruction> {
  return register === NO_REGISTER ? { source: Source.Constant, first: null } : { a: register };
}

interface Site {
  /** The register of the receiver, if it is in one, and what stands for it. */
  readonly self: number;
  readonly selfAs: Expr | undefined;
  readonly parameters: readonly number[];
  /** The arguments that are constants, which have no register. */
  readonly known: readonly (Expr | undefined)[];
  readonly to: number;
  readonly next: Instruction;
  readonly free: number;
}

/** The function's code in its caller's registers. A parameter that it never changes stays where it is. */
function moveIn(compiler: ExpressionCompiler, { def }: Routine, site: Site): Instruction {
  const { body, depth } = compiler.scope;
  const { self, selfAs, parameters, known, to, next, free } = site;
  const original = def.body as Stmt;
  const { slots, written, captured, writesInExpressions } = survey(original, body.interpreter.program);
  const register = (slot: number): number =>
    slot < parameters.length && !written.has(slot) ? parameters[slot] : body.reserve(free + slot);
  const spare = free + Math.max(parameters.length, slots);
  const statements = new StatementCompiler(
    { body, self, depth: depth + 1, copiesOperands: writesInExpressions },
    { to, next },
  );
  const clear = (after: Instruction, cleared: number): Instruction =>
    new Instruction(Op.Move, after, def.at).with({ source: Source.Constant, to: cleared });
  const end = def.result.kind === "void" ? next : clear(next, to);
  let entry = statements.statement(relocated(original, register, selfAs, known), end, spare, null);
  for (const slot of captured) entry = clear(entry, register(slot));
  parameters.forEach((a, slot) => {
    if (written.has(slot)) entry = new Instruction(Op.Move, entry, def.at).with({ a, to: register(slot) });
  });
  return entry;
}
