import type { Expr } from "../../model/expression.js";
import { emptyModule, type Module } from "../../model/module.js";
import { toInteger } from "../../model/type.js";
import { placeOf } from "../../syntax/source.js";
import type { Field, Refinement, Term } from "./checked.js";
import { qualified } from "./checked.js";
import { lowerMachine } from "./lower-machines.js";
import { lowerMessage } from "./lower-messages.js";
import { MessageTermLowering } from "./lower-terms.js";
import { idOf, integer, moduleId } from "./lower-types.js";
import type { PackageScope } from "./scope.js";

export function lowerPackages(packages: readonly PackageScope[]): Module[] {
  const offeredTables = new Set<string>();
  return packages.map((scope) => {
    const module = emptyModule(moduleId(scope.name), scope.name, [scope.syntax.name.span.source.name]);
    for (const type of scope.types.values()) {
      if (type.kind === "message") module.records.push(lowerMessage(type));
      if (type.kind !== "enumeration") continue;
      const members = Array.from(type.literals, ([name, value]) => ({ name, value: toInteger(value) }));
      module.enums.push({ id: idOf(type), name: qualified(type), members, closed: !type.alwaysValid });
    }
    for (const refinement of scope.refinements) lowerRefinement(refinement, module, offeredTables);
    module.behaviours = scope.machines.map(lowerMachine);
    return module;
  });
}

/** A refinement both validates a whole message and, on a capture, puts the inner message on as a layer. */
function lowerRefinement(
  { outer, field, inner, condition, span }: Refinement,
  module: Module,
  offeredTables: Set<string>,
): void {
  const terms = new MessageTermLowering(idOf(outer));
  const read = (source: Field): Expr =>
    terms.lower({ kind: "field", field: source, type: source.type, span });
  const at = placeOf(span);
  const message = idOf(outer);
  const when = condition && terms.lower(condition);
  module.refinements.push({ record: message, field: field.name, message: idOf(inner), when, at });
  if (inner.fields.length === 0) return;

  // Refinements that only compare one field with constants share a table, and so cost one lookup.
  const selection = condition && selectionOf(condition);
  const table = `${message}.${field.name} by ${selection?.field.name ?? at}`;
  if (!offeredTables.has(table)) {
    offeredTables.add(table);
    const keys = [selection ? read(selection.field) : integer(0)];
    module.offers.push({
      table,
      message,
      keys,
      payload: read(field),
      when: selection ? undefined : when,
      at,
    });
  }
  const keys = (selection?.values ?? [0]).map((value) => ({ low: value, high: value }));
  module.attachments.push({ table, keys, accepts: idOf(inner), at });
}

/** Recognises `F = A or F = B or ...`. */
function selectionOf(term: Term): { field: Field; values: number[] } | undefined {
  if (term.kind !== "binary") return undefined;
  const { operator, left, right } = term;
  if (operator === "or") {
    const [one, other] = [selectionOf(left), selectionOf(right)];
    return one && one.field === other?.field
      ? { field: one.field, values: [...one.values, ...other.values] }
      : undefined;
  }
  if (operator !== "=" || left.kind !== "field" || right.kind !== "constant") return undefined;
  const isKey = (left.type.kind === "integer" || left.type.kind === "enumeration") && left.type.size <= 31;
  return isKey ? { field: left.field, values: [Number(right.value)] } : undefined;
}
