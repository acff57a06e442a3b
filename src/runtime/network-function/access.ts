import { placed } from "../../interpret/calls.js";
import { type Env, type Evaluate, SpecFault } from "../../interpret/host.js";
import type { Interpreter } from "../../interpret/interpreter.js";
import type { Value } from "../../interpret/value.js";
import type { Expr } from "../../model/expression.js";
import { ITERATION_SLOT } from "../../model/network-function.js";
import type { Place } from "../../syntax/source.js";
import type { Iteration } from "./iteration.js";
import type { Settings } from "./settings.js";
import {
  ANYTHING,
  asInteger,
  describe,
  type Header,
  type HeaderLayout,
  type Layout,
  Tuple,
  WILDCARD,
} from "./values.js";

/** The intrinsics that name a table, a setting, a record or a field. Each looks its name up once, not for each packet. */
export function compileAccess(
  expr: Expr & { kind: "intrinsic" },
  interpreter: Interpreter,
): Evaluate | undefined {
  const [first, ...rest] = expr.arguments;
  switch (expr.name) {
    case "nf.table":
      return setting(({ tables }) => tables.get(textOf(first)));
    case "nf.parameter":
      return setting(({ values }) => values.get(textOf(first)));
    case "nf.constant": {
      const override = setting(({ values }) => values.get(textOf(first)));
      const own = interpreter.expression(rest[0]);
      return (env) => override(env) ?? own(env);
    }
    case "nf.record": {
      const layout = setting((settings) => settings.record(textOf(first)));
      const fields = rest.map((field) => interpreter.expression(field));
      return (env) => {
        const values = new Array<Value>(fields.length);
        for (let index = 0; index < fields.length; index++) values[index] = fields[index](env);
        return new Tuple(layout(env), values);
      };
    }
    case "nf.field":
      return compileField(first, textOf(rest[0]), expr.at, interpreter);
    case "nf.header":
      return compileHeader(textOf(first), rest, expr.at, interpreter);
    default:
      return undefined;
  }
}

function textOf(literal: Expr): string {
  return (literal as { value: string }).value;
}

function iterationOf(env: Env): Iteration {
  return env.locals[ITERATION_SLOT] as Iteration;
}

function setting<Item>(find: (settings: Settings) => Item): (env: Env) => Item {
  let known: Settings | undefined;
  let item: Item;
  return (env) => {
    const { settings } = iterationOf(env);
    if (settings !== known) item = find((known = settings));
    return item;
  };
}

function compileField(object: Expr, name: string, at: Place | undefined, interpreter: Interpreter): Evaluate {
  const slot = object.kind === "local" ? object.slot : -1;
  const evaluate = interpreter.expression(object);
  let layout: Layout | undefined;
  let index = -1;
  return (env) => {
    const value = slot < 0 ? evaluate(env) : env.locals[slot];
    if (value instanceof Tuple) {
      if (value.layout !== layout) index = (layout = value.layout).indices.get(name) ?? -1;
      if (index >= 0) return value.at(index);
    }
    throw new SpecFault(`${describe(value)} has no field ${name}`, at);
  };
}

/** `given` is the header to copy, and then the name, place and value of each field that is set. */
function compileHeader(
  name: string,
  [base, ...given]: Expr[],
  at: Place | undefined,
  interpreter: Interpreter,
): Evaluate {
  const column = (offset: number): Expr[] => given.filter((_, index) => index % 3 === offset);
  const copied = interpreter.expression(base);
  const values = column(2).map((value) => interpreter.expression(value));
  let indices: number[] | undefined;
  let inherited: Header["places"] | undefined;
  let places: (Place | undefined)[] | undefined;
  return (env) => {
    try {
      const source = copied(env) as Header | undefined;
      const header = iterationOf(env).header(name, source);
      const { layout } = header;
      indices ??= column(0).map((field) => layout.indices.get(textOf(field)) as number);
      if (!places || inherited !== source?.places) {
        inherited = source?.places;
        places = [...(inherited ?? [])];
        for (const [each, place] of column(1).entries()) places[indices[each]] = textOf(place);
      }
      for (let each = 0; each < indices.length; each++) {
        header.values[indices[each]] = fitted(values[each](env), layout, indices[each]);
      }
      header.builtAt = at;
      header.places = places;
      return header;
    } catch (error) {
      throw placed(error, at);
    }
  };
}

const CEILINGS = Array.from({ length: 7 }, (_, bytes) => 256 ** bytes);

/** A value is cut to its field, as in C. */
function fitted(value: Value, { bytes }: HeaderLayout, index: number): number {
  if (typeof value === "number" && value >= 0 && value < CEILINGS[bytes[index]]) return value;
  return value === WILDCARD ? ANYTHING : Number(BigInt.asUintN(bytes[index] * 8, BigInt(asInteger(value))));
}
