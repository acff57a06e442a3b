import { UsageError } from "../../api/errors.js";
import type { Specs } from "../../api/specs.js";
import { Engine } from "../../decode/engine.js";
import { SpecFault } from "../../interpret/host.js";
import { toPlain } from "../../interpret/interpreter.js";
import type { FunctionDef } from "../../model/expression.js";
import { contains } from "../../model/walk.js";
import { stderr, stdout } from "../../node/output-file.js";
import { escapeControls, toJson } from "../../output/escape.js";
import { didYouMean } from "../../syntax/suggest.js";
import { EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { parseSpecParameters } from "./spec-values.js";

/** `run --call`: prints the result of one function as JSON. */
export function callFunction(specs: Specs, name: string, given: readonly string[]): number {
  const def = findFunction(specs, name, given.length);
  const engine = new Engine(specs.program, { ...specs.options, limits: specs.limits });
  const { interpreter } = engine;
  const values = parseSpecParameters(interpreter, def.name, def.parameters, given);
  try {
    stdout.line(toJson(asJson(toPlain(interpreter.callable(def.id)(null, values)), [])));
    return EXIT_DONE;
  } catch (error) {
    if (!(error instanceof SpecFault)) throw error;
    stderr.line(escapeControls(`${error.at ?? def.at}: error: ${error.message}`));
    return EXIT_FINDINGS;
  } finally {
    for (const { spec, level, message } of engine.tape.diagnostics)
      stderr.line(escapeControls(`${spec ?? def.at}: ${level}: ${message}`));
  }
}

function findFunction(specs: Specs, name: string, arity: number): FunctionDef {
  const functions = specs.modules.flatMap((module) => module.functions);
  const exact = functions.filter((each) => each.name === name);
  const named = exact.length > 0 ? exact : functions.filter((each) => each.name.endsWith(`.${name}`));
  const names = [...new Set(named.map((each) => each.name))];
  if (names.length === 0)
    throw new UsageError(
      `there is no function named ${name}`,
      didYouMean(
        name,
        functions.map((each) => each.name),
      ),
    );
  if (names.length > 1)
    throw new UsageError(`there is more than one ${name}`, `choose ${names.join(" or ")}`);
  const def = named.find(({ parameters }) => parameters.length === arity) ?? named[0];
  if (
    contains(def.body, (node) => node.kind === "self") &&
    specs.program.has("records", def.id.replace(/\.[^.]*$/, ""))
  )
    throw new UsageError(`${def.name} is a method, which needs a value to be called on`);
  return def;
}

/** A map is an object if its keys are not objects, and else a list of pairs. */
function asJson(plain: unknown, around: unknown[]): unknown {
  if (typeof plain !== "object" || plain === null || plain instanceof Uint8Array)
    return typeof plain === "function" ? null : (plain ?? null);
  if (around.includes(plain))
    throw new SpecFault("the result contains itself, so it has no JSON form", undefined);
  const inner = (each: unknown): unknown => asJson(each, [...around, plain]);
  if (Array.isArray(plain) || plain instanceof Set) return [...plain].map(inner);
  const entries: [unknown, unknown][] = plain instanceof Map ? [...plain] : Object.entries(plain);
  if (entries.some(([key]) => typeof key === "object")) return entries.map(inner);
  return Object.fromEntries(entries.map(([key, value]) => [String(key), inner(value)]));
}
