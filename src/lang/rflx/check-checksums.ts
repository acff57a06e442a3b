import type { Problems } from "../../syntax/problem.js";
import { didYouMean } from "../../syntax/suggest.js";
import type * as ast from "./ast.js";
import { keyOf } from "./ast.js";
import type { TermChecker } from "./check-terms.js";
import { subterms, termsOf, type Checksum, type Field, type MessageType, type Position } from "./checked.js";

export function checkChecksum(
  syntax: ast.Checksum,
  fields: readonly Field[],
  terms: TermChecker,
  problems: Problems,
): Checksum[] {
  const elements = syntax.elements.map(({ first, last }) => {
    if (!last && first.kind !== "name" && !isAttribute(first, "Size")) {
      problems.error(
        first.span,
        "a checksum cannot cover this",
        "it covers a field, a field's 'Size or a range",
      );
    }
    if (last && !isAttribute(first, "First") && !isNeighbour(first, "Last", "+")) {
      problems.error(first.span, "a checksum range cannot start here", "write F'First or F'Last + 1");
    }
    if (last && !isAttribute(last, "Last") && !isNeighbour(last, "First", "-")) {
      problems.error(last.span, "a checksum range cannot end here", "write F'Last or F'First - 1");
    }
    return { first: terms.term(first), last: last && terms.term(last) };
  });
  const field = fields.find(({ name }) => keyOf(name) === keyOf(syntax.field));
  if (field) return [{ field, elements }];
  const names = fields.map(({ name }) => name);
  problems.error(
    syntax.field.span,
    `undefined field "${syntax.field.text}"`,
    didYouMean(syntax.field.text, names),
  );
  return [];
}

function isAttribute(expression: ast.Expression, attribute: Position): boolean {
  return (
    expression.kind === "attribute" && expression.attribute === attribute && expression.prefix.kind === "name"
  );
}

function isNeighbour(expression: ast.Expression, attribute: Position, operator: "+" | "-"): boolean {
  if (expression.kind !== "binary" || expression.operator !== operator) return false;
  return (
    isAttribute(expression.left, attribute) &&
    expression.right.kind === "number" &&
    expression.right.value === 1n
  );
}

/** Each checksum is defined once and tested somewhere, and its ranges run forwards. */
export function checkChecksumUse({ fields, links, checksums }: MessageType, problems: Problems): void {
  const untested = new Set(checksums.map(({ field }) => field));
  for (const term of links.flatMap(termsOf).flatMap((whole) => subterms(whole))) {
    if (term.kind !== "checksum") continue;
    untested.delete(term.field);
    if (checksums.some(({ field }) => field === term.field)) continue;
    const { name } = term.field;
    problems.error(
      term.span,
      `"${name}" has no checksum definition`,
      `add "with Checksum => (${name} => (...))" to the message`,
    );
  }
  for (const { name, span } of untested) {
    problems.error(
      span,
      `the checksum "${name}" is never tested`,
      `add "if ${name}'Valid_Checksum" to a link`,
    );
  }
  for (const [index, { field, elements }] of checksums.entries()) {
    if (checksums.findIndex((other) => other.field === field) < index) {
      problems.error(elements[0].first.span, `the checksum "${field.name}" is defined twice`, "remove one");
    }
    for (const { first, last } of elements) {
      const [from, to] = [first, last].map(
        (bound) => bound && subterms(bound).find((term) => term.kind === "position")?.field,
      );
      if (from && to && fields.indexOf(from) > fields.indexOf(to)) {
        problems.error(first.span, "this range runs backwards", `"${to.name}" comes before "${from.name}"`);
      }
    }
  }
}
