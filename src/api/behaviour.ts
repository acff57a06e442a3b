import type { BehaviourDef } from "../model/module.js";
import { didYouMean } from "../syntax/suggest.js";
import { UsageError } from "./errors.js";
import type { Specs } from "./specs.js";

/**
 * The machine, process or network function with this name, or with this as its last part. With no name, the
 * only one in `file`, or else the only one in the user's specs.
 */
export function findBehaviour<Definition extends BehaviourDef>(
  specs: Specs,
  wanted: { readonly what: string; readonly name?: string; readonly file?: string },
  accepts: (behaviour: BehaviourDef) => behaviour is Definition,
): Definition {
  const { what, name, file } = wanted;
  const all = specs.modules.flatMap(({ behaviours }) => behaviours).filter(accepts);
  const names = all.map((each) => each.name);
  const own = specs.modules
    .filter(({ files }) => files[0] === file)
    .flatMap(({ behaviours }) => behaviours.filter(accepts).filter(({ part }) => !part));
  const tests: ((each: BehaviourDef) => boolean)[] = [
    (each) => each.name === name,
    (each) => each.name.toLowerCase() === name?.toLowerCase(),
    (each) => each.name.split(/::|\./).at(-1)?.toLowerCase() === name?.toLowerCase(),
  ];
  const named = tests.map((test) => all.filter(test)).find(({ length }) => length > 0) ?? [];
  const found = name !== undefined ? named : own.length > 0 ? own : all;
  if (found.length === 1) return found[0];
  if (all.length === 0) throw new UsageError(`${file ?? "the spec"} has no ${what}`);
  if (found.length > 1) {
    throw new UsageError(
      `there is more than one ${what}`,
      `choose ${found.map((each) => each.name).join(" or ")} with --machine`,
    );
  }
  throw new UsageError(
    `there is no ${what} named ${name}`,
    didYouMean(name ?? "", names) ?? `there is ${names.join(", ")}`,
  );
}
