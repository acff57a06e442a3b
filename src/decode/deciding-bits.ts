import type { Id } from "../model/type.js";
import { walk, type ModelNode } from "../model/walk.js";
import type { Layout } from "./layout.js";
import type { Slot } from "./slot.js";

/** Some bits of one run. */
export interface RunBits {
  readonly cell: number;
  readonly offset: number;
  readonly width: number;
}

/** These depend on their parts alone, and take a bounded number of steps. */
const PURE_KINDS = new Set(
  `literal local subject index unary binary conditional convert collection map is about
   block evaluate if breakable break return
   anything ofType equals between memberOf inEnum capture where allOf oneOf not`.split(/\s+/),
);
const PURE_INTRINSICS = new Set("EnumToString EnumName Format Segment Count Lookup".split(" "));

/** The bits that alone decide what a method without parameters returns; null if it may depend on anything else. */
export function decidingBits(layout: Layout, method: Id): RunBits | null {
  const { program } = layout.scope.engine;
  const slots: Slot[] = [];
  const pending: unknown[] = [program.function(method).body];
  const seen = new Set<unknown>();
  const follow = (part: unknown): boolean => {
    if (!seen.has(part)) pending.push(part);
    seen.add(part);
    return part !== undefined;
  };
  // A bare `self` could be printed or passed on, so only those that a field or a call stands on are allowed.
  const allowed = new Set<ModelNode>();
  const isPure = (node: ModelNode): boolean => {
    switch (node.kind) {
      case "field": {
        const slot = node.target.kind === "self" ? layout.slot(node.name) : undefined;
        allowed.add(node.target);
        if (slot?.field.derived) return follow(slot.field.derived);
        const kind = slot?.field.type.kind;
        return slot?.residence === "run" && (kind === "int" || kind === "bool") && slots.push(slot) > 0;
      }
      case "call":
        if (node.receiver) allowed.add(node.receiver);
        return (node.receiver?.kind ?? "self") === "self" && follow(program.function(node.id).body);
      case "self":
        return allowed.has(node);
      case "global":
        return program.global(node.id).constant === true && follow(program.global(node.id).initial);
      case "assign":
        return node.target.kind === "local";
      case "intrinsic":
        return PURE_INTRINSICS.has(node.name);
      default:
        return PURE_KINDS.has(node.kind);
    }
  };
  let pure = true;
  while (pure && pending.length > 0) walk(pending.pop(), (node) => (pure &&= isPure(node)));
  if (!pure || slots.some(({ cell }) => cell !== slots[0].cell)) return null;
  if (slots.length === 0) return { cell: 0, offset: 0, width: 0 };
  const offset = Math.min(...slots.map((slot) => slot.offset)) | 0;
  const end = Math.max(...slots.map((slot) => slot.offset + slot.bits)) | 0;
  return { cell: slots[0].cell, offset, width: end - offset };
}
