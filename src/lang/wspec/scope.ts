import type { Problems } from "../../syntax/problem.js";
import type * as ast from "./ast.js";
import type { Machine, State, Term, Type, Variable } from "./checked.js";

/** One file with the names that it can see. */
export interface Module {
  name: string;
  readonly path: string;
  readonly file: ast.File;
  readonly little: boolean;
  readonly visible: Map<string, Declared>;
  readonly asn1Types: Set<string>;
  /** An import failed, so an unknown name may be that failure's echo. */
  incomplete: boolean;
}

export interface Declared {
  readonly definition: ast.Definition;
  readonly module: Module;
}

/** Checks definitions on first use, so that they can stand in any order. */
export interface Definitions {
  /** The value of a `const`. */
  constant(declared: Declared, use: ast.Name): Term;
  /** The type that a definition names. `values` are the arguments of a parametric one. */
  type(declared: Declared, use: ast.Name, values: readonly Term[]): Type;
}

export interface Scope {
  readonly problems: Problems;
  readonly definitions: Definitions;
  readonly module: Module;
  readonly values: Map<string, Term>;
  /** The fields of this body, to tell a forward reference from an unknown name. */
  readonly declaredLater?: ReadonlySet<string>;
  /** In a transition: the state that `src` stands for. */
  readonly source?: State;
  /** In a formula: the machine, and the states that it can be in where the subformula matters. */
  readonly formula?: { readonly machine: Machine; readonly dominant?: readonly State[] };
  /** In the body of `all`: the element that a bare `in_state` is about. */
  readonly element?: Term;
}

export function innerScope(scope: Scope, changes: Partial<Scope> = {}): Scope {
  return { ...scope, values: new Map(scope.values), ...changes };
}

export function variableTerm(variable: Variable): Term {
  return { kind: "variable", span: variable.name, type: variable.type, variable };
}

export function declare(scope: Scope, variable: Variable): Variable {
  scope.values.set(variable.name.text, variableTerm(variable));
  return variable;
}

export function reportDuplicates(problems: Problems, what: string, names: Iterable<ast.Name>): void {
  const seen = new Map<string, ast.Name>();
  for (const name of names) {
    const first = seen.get(name.text);
    if (!first) seen.set(name.text, name);
    else {
      const hint = `the first is on line ${first.source.position(first.start).line}`;
      problems.error(name, `${what} "${name.text}" is declared twice`, hint);
    }
  }
}

const RESERVED = new Set(
  "bool null true false fill remaining in_state all src dst child_state_changed".split(" "),
);

export function isReserved(name: string): boolean {
  return RESERVED.has(name);
}
