import type { Id } from "../../../model/type.js";
import type { Wire } from "../../../model/wire.js";
import { placeOf, type Span } from "../../../syntax/source.js";
import { CheckFailure, type Context, type Session } from "../check/context.js";

/** A type with no binary form. That is a fault only where a spec decodes it. */
export class Undecodable extends CheckFailure {}

export function undecodable(span: Span, message: string): never {
  throw new Undecodable(span, message);
}

/** The records that decoding a wire cannot do without. */
function neededRecords(wire: Wire | undefined): Id[] {
  if (!wire || wire.kind === "optional") return [];
  return wire.kind === "record" ? [wire.id] : "inner" in wire ? neededRecords(wire.inner) : [];
}

function obstacle(session: Session, id: Id, seen = new Set<Id>()): CheckFailure | undefined {
  const own = session.undecodable.get(id);
  if (own || seen.has(id)) return own;
  seen.add(id);
  for (const part of session.records.get(id)?.layout?.fields.flatMap(({ wire }) => neededRecords(wire)) ??
    []) {
    const found = obstacle(session, part, seen);
    if (found) return found;
  }
  return undefined;
}

export function requireDecodable({ session }: Context, wire: Wire, span: Span): void {
  session.lastChecks.push(() => {
    for (const id of neededRecords(wire)) {
      const found = obstacle(session, id);
      if (!found) continue;
      const name = session.records.get(id)?.name;
      session.problems.error(
        span,
        `${name} cannot be decoded: ${found.message} (${placeOf(found.span)})`,
        "keep a field off the wire with Encoding{Ignore = true}",
      );
    }
  });
}
