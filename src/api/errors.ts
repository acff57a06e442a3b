/** A request that cannot be met as it stands: an unknown type, field or flag, or a file that cannot be read. */
export class UsageError extends Error {
  override readonly name = "UsageError";

  constructor(message: string, hint?: string) {
    super(hint ? `${message}; ${hint}` : message);
  }
}
