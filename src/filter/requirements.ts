import type { FieldHandle } from "../runtime/field-handle.js";
import type { Term, Test } from "./ast.js";
import type { Terms } from "./terms.js";

/** False only if no frame that lacks these fields can pass the test. */
export function passesWithout(test: Test, terms: Terms, lacks: (field: FieldHandle) => boolean): boolean {
  const passes = (part: Test): boolean => passesWithout(part, terms, lacks);
  const isAbsent = (term: Term): boolean => {
    if (term.kind === "slice") return isAbsent(term.of);
    const field = term.kind === "word" && terms.resolve(term.text);
    return field ? lacks(field) : false;
  };
  switch (test.kind) {
    case "not":
      return true;
    case "and":
      return test.tests.every(passes);
    case "present":
      return !isAbsent(test.term);
    case "relation":
    case "in":
      return !isAbsent(test.left);
    default:
      return test.tests.some(passes);
  }
}
