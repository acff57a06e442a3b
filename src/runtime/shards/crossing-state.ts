import { effectsOf } from "../../model/effects.js";
import type { Module } from "../../model/module.js";
import { recordsIn } from "../../model/outline.js";
import type { Program } from "../../model/program.js";
import { contains } from "../../model/walk.js";

/** In words, the first thing in these modules that all conversations share and that a frame can change. */
export function crossingStateOf(modules: readonly Module[], program: Program): string | undefined {
  const written = new Set(modules.flatMap((module) => effectsOfFrames(module, program)));
  for (const { globals, actors, functions } of modules) {
    // The fields of a record can change without an assignment to the variable that holds it.
    const global = globals.find(
      ({ id, type, constant }) =>
        written.has(`global ${id}`) ||
        (!constant && type.kind === "any") ||
        recordsIn(type).some((record) => written.has(`state ${record}`)),
    );
    if (global) return `the variable ${global.name}`;
    const actor = actors.find(
      ({ shared, implicit, autostart, parameters }) =>
        shared || (!implicit && !autostart) || parameters.length > 1,
    );
    if (actor) return `the actor ${actor.name}`;
    const asks = contains(
      [functions, actors],
      (node) => node.kind === "endpoint" && node.mode !== "bindOrCreate" && node.indices.length === 0,
    );
    if (asks) return "whether an endpoint exists";
  }
  return undefined;
}

/** Of all the code in a module that dissecting or printing can reach. */
function effectsOfFrames(module: Module, program: Program): string[] {
  const { actors, records, attachments, offers, pairings } = module;
  const methods = records.flatMap(({ methods = [] }) =>
    methods.map(({ id }) => ({ kind: "functionValue", id })),
  );
  return effectsOf([actors, records, attachments, offers, pairings, methods], program, module, []).gives;
}
