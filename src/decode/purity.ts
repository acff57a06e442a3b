import type { Program } from "../model/program.js";
import { walk, type ModelNode } from "../model/walk.js";

/** These depend on their parts alone, and take a bounded number of steps. */
const PURE_KINDS = new Set(
  `literal local subject index unary binary conditional convert collection map is about
   block evaluate if breakable break return
   anything ofType equals between memberOf inEnum capture where allOf oneOf not`.split(/\s+/),
);
const PURE_INTRINSICS = new Set("EnumToString EnumName Format Segment Count Lookup ToUnsigned".split(" "));

/** Adds code that must be pure too; false if there is none. */
export type Follow = (code: unknown) => boolean;

/**
 * Whether code, with all that it calls, has no effect and reads nothing but constants and what `judge` allows.
 * That sees each node first, parents before their parts, and may leave the verdict open.
 */
export function isPure(
  program: Program,
  root: unknown,
  judge: (node: ModelNode, follow: Follow) => boolean | undefined,
): boolean {
  const all = new Set([root]);
  const follow: Follow = (code) => code !== undefined && all.add(code).size > 0;
  const isPureByItself = (node: ModelNode): boolean => {
    switch (node.kind) {
      case "call":
        return (node.receiver?.kind ?? "self") === "self" && follow(program.function(node.id).body);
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
  let pure = root !== undefined;
  for (const code of all)
    if (pure) walk(code, (node) => (pure &&= judge(node, follow) ?? isPureByItself(node)));
  return pure;
}
