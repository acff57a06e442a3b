import { Opaque, type Value } from "../../interpret/value.js";
import type { RecordDef } from "../../model/record.js";
import { toHex } from "../../primitives/hex.js";

/** Bits from the start of the message; `end` is exclusive. */
export interface FieldValue {
  readonly value: Value;
  readonly start: number;
  readonly end: number;
}

/** What a machine holds in a variable of a message type. It never changes, so assigning it copies it. */
export class MessageValue extends Opaque {
  readonly typeName = "message";

  constructor(
    readonly record: RecordDef,
    readonly parameters: ReadonlyMap<string, Value>,
    readonly bytes: Uint8Array,
    /** Those that are well formed, in order. */
    readonly fields: ReadonlyMap<string, FieldValue>,
    /** Why it is not a whole, valid message; none if it is. */
    readonly flaw: string | undefined,
  ) {
    super();
  }

  override key(): string {
    const { record, parameters, fields, bytes } = this;
    return `${record.id} ${[...parameters.values()].join()} ${fields.size} ${toHex(bytes, 0, bytes.length)}`;
  }

  toPlain(): Uint8Array {
    return this.bytes.slice();
  }
}
