import type { Expr, Stmt } from "../../model/expression.js";
import type { Routine } from "../calls.js";
import { absent } from "../sequences.js";
import type { Struct } from "../struct.js";
import type { Value } from "../value.js";
import { bare, type ExpressionCompiler } from "./expressions.js";
import { Instruction, Op } from "./instruction.js";
import { relocated, slotCount, survey } from "./slots.js";
import { StatementCompiler } from "./statements.js";

/** A call is replaced by the function's own code, if that is this small and not nested deeper than this. */
const MOST_NODES = 600;
export const DEEPEST = 5;

/** Evaluates the receiver and the arguments into registers, then `call`. Null for a function with `ref` parameters. */
export function compileCall(
  compiler: ExpressionCompiler,
  routine: Routine,
  receiver: Expr | undefined,
  values: readonly Expr[],
  call: Instruction,
  free: number,
): Instruction | null {
  if (routine.def.parameters.some(({ byReference }) => byReference)) return null;
  const { body, copiesOperands } = compiler.scope;
  const operands = receiver ? [receiver, ...values] : values;
  const own = operands.map((operand) => (copiesOperands ? undefined : compiler.registerOf(bare(operand))));
  const registers = own.map((register, index) => register ?? body.reserve(free + index));
  const [self, parameters] = receiver ? [registers[0], registers.slice(1)] : [-1, registers];
  const receiverIn = (locals: Value[]): Struct => {
    if (!locals[self]) throw absent(locals[self], `the receiver of ${routine.def.name}`, call.at);
    return locals[self] as Struct;
  };
  const { to, next } = call;
  let entry = call;
  if (isMovable(compiler, routine)) {
    const noReceiver = call.with({ run: ({ locals }) => receiverIn(locals) });
    const checked =
      receiver?.kind !== "self" && !(receiver?.kind === "local" && receiver.slot === compiler.scope.self);
    entry = moveIn(compiler, routine, { self, parameters, to, next, free: free + operands.length });
    if (receiver && checked)
      entry = new Instruction(Op.Present, entry, call.at).with({ a: self, other: noReceiver });
  } else {
    call.run = ({ locals }): Value => {
      const given = routine.newLocals();
      for (let slot = 0; slot < parameters.length; slot++) given[slot] = locals[parameters[slot]];
      return routine.run(self < 0 ? null : receiverIn(locals), given);
    };
  }
  return operands.reduceRight(
    (after, operand, index) =>
      own[index] === undefined ? compiler.value(operand, registers[index], after, free + index + 1) : after,
    entry,
  );
}

function isMovable({ scope }: ExpressionCompiler, { def }: Routine): boolean {
  const found = def.body && survey(def.body, scope.body.interpreter.program);
  return scope.depth < DEEPEST && found !== undefined && found.movable && found.nodes <= MOST_NODES;
}

interface Site {
  /** The registers that hold the receiver, or -1, and the arguments. */
  readonly self: number;
  readonly parameters: readonly number[];
  readonly to: number;
  readonly next: Instruction;
  readonly free: number;
}

/** The function's code in its caller's registers. A parameter that it never changes stays where it is. */
function moveIn(compiler: ExpressionCompiler, { def }: Routine, site: Site): Instruction {
  const { body, depth } = compiler.scope;
  const { self, parameters, to, next, free } = site;
  const original = def.body as Stmt;
  const { written, captured, writesInExpressions } = survey(original, body.interpreter.program);
  const register = (slot: number): number =>
    slot < parameters.length && !written.has(slot) ? parameters[slot] : body.reserve(free + slot);
  const spare = free + Math.max(parameters.length, slotCount(original));
  const statements = new StatementCompiler(
    { body, self, depth: depth + 1, copiesOperands: writesInExpressions },
    { to, next },
  );
  const move = (after: Instruction, parts: Partial<Instruction>): Instruction =>
    new Instruction(Op.Move, after, def.at).with(parts);
  const end = def.result.kind === "void" ? next : move(next, { to });
  let entry = statements.statement(relocated(original, register, self), end, spare, null);
  for (const slot of captured) entry = move(entry, { to: register(slot) });
  parameters.forEach(
    (from, slot) => written.has(slot) && (entry = move(entry, { to: register(slot), b: from })),
  );
  return entry;
}
