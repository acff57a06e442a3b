import type { Expr, Stmt } from "../model/expression.js";
import type { Program } from "../model/program.js";
import { walk, type ModelNode } from "../model/walk.js";
import { slotsWrittenBy } from "./machine/slots.js";

/**
 * A lambda shares the locals of its function. A local that is set in just one place, such as a loop's
 * variable or an outer lambda's parameter, is a new variable each time that place is reached, so the lambda
 * must keep the value that it had. These are those locals, for each lambda.
 */
const fixed = new WeakMap<Expr, number[]>();

export function fixedSlotsOf(lambda: Expr): readonly number[] {
  return fixed.get(lambda) ?? [];
}

export function findFixedSlots(body: Stmt, parameters: number, program: Program): void {
  const writers = new Map<number, ModelNode[]>();
  const lambdas: Expr[] = [];
  walk(body, (node) => {
    if (node.kind === "lambda") lambdas.push(node);
    for (const slot of slotsWrittenBy(node, program)) writers.set(slot, [...(writers.get(slot) ?? []), node]);
  });
  for (const lambda of lambdas) {
    const inside = nodesOf(lambda);
    const read = [...inside].flatMap((node) =>
      node.kind === "local" && node.slot >= parameters ? node.slot : [],
    );
    const isFixed = (slot: number): boolean => {
      const [writer, ...others] = writers.get(slot) ?? [];
      if (!writer || others.length > 0 || inside.has(writer)) return false;
      // These write after the lambda in them has been made.
      return !["assign", "capture", "call", "method"].includes(writer.kind) || !nodesOf(writer).has(lambda);
    };
    fixed.set(lambda, [...new Set(read)].filter(isFixed));
  }
}

function nodesOf(root: ModelNode): Set<ModelNode> {
  const nodes = new Set<ModelNode>();
  walk(root, (node) => nodes.add(node));
  return nodes;
}
