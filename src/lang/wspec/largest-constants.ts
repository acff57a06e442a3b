import type { Machine, Term } from "./checked.js";

/**
 * For each field name, the largest constant that a default or an action can put there, directly or by way of
 * other fields. The model checker's bound gives way to it, or `window: u16 = 1460` would be out of bounds
 * from the start.
 */
export function largestConstants({ states, transitions }: Machine): Map<string, bigint> {
  const stores = [
    ...states.flatMap(({ fields }) =>
      fields.flatMap((field) => (field.initial ? [{ field, value: field.initial }] : [])),
    ),
    ...transitions.flatMap(({ assignments }) => assignments),
  ];
  const largest = new Map<string, bigint>();
  for (let changed = true; changed;) {
    changed = false;
    for (const { field, value } of stores) {
      const reach = largestIn(value, largest);
      if (reach <= (largest.get(field.name.text) ?? 0n)) continue;
      largest.set(field.name.text, reach);
      changed = true;
    }
  }
  return largest;
}

function largestIn(term: Term, fields: ReadonlyMap<string, bigint>): bigint {
  const among = (terms: readonly (Term | undefined)[]): bigint =>
    most(terms.map((part) => (part ? largestIn(part, fields) : 0n)));
  switch (term.kind) {
    case "constant":
      return typeof term.value === "bigint" ? most([term.value]) : 0n;
    case "variable":
      if ("enumeration" in term.type && term.type.enumeration)
        return most([...term.type.enumeration.members.values()]);
      return term.variable.role === "source" ? (fields.get(term.variable.name.text) ?? 0n) : 0n;
    case "binary":
      return among([term.left, term.right]);
    case "index":
    case "slice":
      return among([term.target]);
    case "fill":
      return among([term.value]);
    case "construct":
      return among(term.values);
    default:
      return 0n;
  }
}

function most(values: readonly bigint[]): bigint {
  return values.map((value) => (value < 0n ? -value : value)).reduce((a, b) => (a > b ? a : b), 0n);
}
