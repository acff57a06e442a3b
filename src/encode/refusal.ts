import type { Place } from "../syntax/source.js";

/** One reason why a value cannot be encoded. */
export interface EncodeProblem {
  /** The field, as in `Options[1].Length`; empty for the whole message. */
  readonly path: string;
  readonly message: string;
  readonly spec?: Place;
}

/** What `encode` throws for a value that breaks its spec. */
export class EncodeError extends Error {
  override readonly name = "EncodeError";

  constructor(
    readonly type: string,
    readonly problems: readonly EncodeProblem[],
  ) {
    super(
      problems
        .map(({ path, message, spec }) => `${path || type}: ${message}${spec ? ` (${spec})` : ""}`)
        .join("\n"),
    );
  }
}

/** Thrown for a value that its wire cannot hold; whoever knows the field turns it into a problem. */
export class Unfit {
  constructor(readonly message: string) {}
}

export function describeGiven(given: unknown): string {
  if (Array.isArray(given)) return "an array";
  if (typeof given === "string") return JSON.stringify(given.length > 40 ? `${given.slice(0, 40)}…` : given);
  return typeof given === "object" && given !== null ? "an object" : String(given);
}
