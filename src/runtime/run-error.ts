import type { Place } from "../syntax/source.js";

/** A spec could not start, or went wrong while it ran. The message begins with the place, if it has one. */
export class RunError extends Error {
  override readonly name = "RunError";

  constructor(
    /** `setup`: the caller left something out or gave it wrongly. `fault`: the running spec failed. */
    readonly kind: "setup" | "fault",
    readonly reason: string,
    readonly at?: Place,
  ) {
    super(at ? `${at}: ${reason}` : reason);
  }
}
