import type { Id } from "../model/type.js";
import type { ModelNode } from "../model/walk.js";
import type { Layout } from "./layout.js";
import { isPure } from "./purity.js";
import type { Slot } from "./slot.js";

/** Some bits of one run. */
export interface RunBits {
  readonly cell: number;
  readonly offset: number;
  readonly width: number;
}

/** The bits that alone decide what a method without parameters returns; null if it may depend on anything else. */
export function decidingBits(layout: Layout, method: Id): RunBits | null {
  const { program } = layout.scope.engine;
  const slots: Slot[] = [];
  // A bare `self` could be printed or passed on, so only those that a field or a call stands on are allowed.
  const allowed = new Set<ModelNode>();
  const pure = isPure(program, program.function(method).body, (node, follow) => {
    if (node.kind === "self") return allowed.has(node);
    if (node.kind === "call" && node.receiver) allowed.add(node.receiver);
    if (node.kind !== "field") return undefined;
    const slot = node.target.kind === "self" ? layout.slot(node.name) : undefined;
    allowed.add(node.target);
    if (slot?.field.derived) return follow(slot.field.derived);
    const kind = slot?.field.type.kind;
    return slot?.residence === "run" && (kind === "int" || kind === "bool") && slots.push(slot) > 0;
  });
  if (!pure || slots.some(({ cell }) => cell !== slots[0].cell)) return null;
  if (slots.length === 0) return { cell: 0, offset: 0, width: 0 };
  const offset = Math.min(...slots.map((slot) => slot.offset)) | 0;
  const end = Math.max(...slots.map((slot) => slot.offset + slot.bits)) | 0;
  return { cell: slots[0].cell, offset, width: end - offset };
}
