import type { Module } from "./module.js";
import type { Program } from "./program.js";
import type { Id } from "./type.js";

/** What is known of a module without reading its body. */
export interface Outline {
  id: Id;
  name: string;
}

export function outlineOf(module: Module, _program: Program): Outline {
  return { id: module.id, name: module.name };
}
