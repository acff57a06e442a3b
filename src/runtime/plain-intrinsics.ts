import { placed } from "../interpret/calls.js";
import type { Evaluate } from "../interpret/host.js";
import type { Interpreter } from "../interpret/interpreter.js";
import type { Closure, Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";

/** Serves the intrinsics named `PREFIX.name` from plain functions of their arguments' values. */
export function plainIntrinsics(
  prefix: string,
  functions: Readonly<Record<string, (...values: never[]) => Value>>,
): (expr: Expr & { kind: "intrinsic" }, interpreter: Interpreter) => Evaluate | undefined {
  const byName = new Map(
    Object.entries(functions).map(([name, each]) => [`${prefix}.${name}`, each as Closure]),
  );
  return ({ name, at, arguments: expressions }, interpreter) => {
    const target = byName.get(name);
    if (!target) return undefined;
    const all = expressions.map((each) => interpreter.expression(each));
    const [a, b, c, d] = all;
    // Spelt out, because an array for each call would cost more than most of the functions do.
    return (env) => {
      try {
        if (all.length === 1) return target(a(env));
        if (all.length === 2) return target(a(env), b(env));
        if (all.length === 3) return target(a(env), b(env), c(env));
        if (all.length === 4) return target(a(env), b(env), c(env), d(env));
        return target(...all.map((each) => each(env)));
      } catch (error) {
        throw placed(error, at);
      }
    };
  };
}
