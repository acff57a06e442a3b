import type { Aspect } from "../ast.js";
import type { Cursor } from "./cursor.js";
import { parseArguments, parseFieldInitializers } from "./expressions.js";
import { parseReference } from "./patterns.js";

/** Any `with` clauses, added to those that the declaration already has. */
export function parseAspects(cursor: Cursor, aspects: Aspect[] = []): Aspect[] {
  while (cursor.accept("with")) {
    do {
      const type = parseReference(cursor);
      const given = cursor.at("(") ? parseArguments(cursor) : undefined;
      const fields = given ? [] : parseFieldInitializers(cursor);
      aspects.push({ type, arguments: given ?? [], fields, span: cursor.spanFrom(type.span) });
    } while (anotherFollows(cursor) && cursor.accept(","));
  }
  return aspects;
}

/** A comma may instead lead to the next parameter or enum member. */
function anotherFollows(cursor: Cursor): boolean {
  let at = 2;
  while (cursor.key(at) === ".") at += 2;
  return (
    cursor.isName(1) &&
    (cursor.key(at) === "{" || (cursor.key(at) === "(" && !cursor.isName(cursor.pastBracket(at))))
  );
}
