import type { Expr, Stmt } from "./expression.js";
import type { Pattern } from "./pattern.js";
import type { Wire } from "./wire.js";

export type ModelNode = Expr | Stmt | Pattern | Wire;

/** Visits every node under `root`, parents first, without looking into types. */
export function walk(root: unknown, visit: (node: ModelNode) => void): void {
  if (typeof root !== "object" || root === null) return;
  if ("kind" in root) visit(root as ModelNode);
  if (Array.isArray(root)) return root.forEach((child) => walk(child, visit));
  for (const key in root) {
    const child = (root as Record<string, unknown>)[key];
    if (typeof child === "object" && key !== "type" && key !== "elementType" && key !== "typeArguments")
      walk(child, visit);
  }
}

export function contains(root: unknown, test: (node: ModelNode) => boolean): boolean {
  let found = false;
  walk(root, (node) => (found ||= test(node)));
  return found;
}

/** A copy of `root` in which each node that `replace` answers for is replaced. */
export function rewrite<T>(root: T, replace: (node: ModelNode) => ModelNode | undefined): T {
  if (typeof root !== "object" || root === null) return root;
  if (Array.isArray(root)) return root.map((child: unknown) => rewrite(child, replace)) as T;
  const replaced = "kind" in root ? replace(root as unknown as ModelNode) : undefined;
  if (replaced) return replaced as T;
  const entries = Object.entries(root).map(([key, child]) => [
    key,
    key === "type" ? child : rewrite(child, replace),
  ]);
  return Object.fromEntries(entries) as T;
}

/** The expression that a function with nothing but a `return` yields. */
export function soleResult(body: Stmt | undefined): Expr | undefined {
  if (body?.kind === "block" && body.body.length === 1) return soleResult(body.body[0]);
  return body?.kind === "return" ? body.value : undefined;
}
