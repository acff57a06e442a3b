import { fromHex, toHex } from "../primitives/hex.js";
import { Opaque } from "./value.js";

/** A GUID, kept as its 32 hex digits in the order that they are written. */
export class Guid extends Opaque {
  static readonly ZERO = new Guid("0".repeat(32));
  readonly typeName = "guid";

  private constructor(private readonly digits: string) {
    super();
  }

  static parse(text: string): Guid | undefined {
    const digits = text.trim().replace(/^\{(.*)\}$/, "$1");
    if (!/^[0-9a-f]{8}(-?[0-9a-f]{4}){4}[0-9a-f]{8}$/i.test(digits)) return undefined;
    return new Guid(digits.replaceAll("-", "").toLowerCase());
  }

  /** From the 16 bytes at `start`. Byte order affects only the first three groups. */
  static fromBytes(data: Uint8Array, start: number, littleEndian: boolean): Guid {
    const bytes = Uint8Array.from(data.subarray(start, start + 16));
    return new Guid(toHex(littleEndian ? swapGroups(bytes) : bytes, 0, 16));
  }

  toBytes(littleEndian: boolean): Uint8Array {
    const bytes = fromHex(this.digits) as Uint8Array;
    return littleEndian ? swapGroups(bytes) : bytes;
  }

  override key(): string {
    return this.digits;
  }

  override compare(other: Guid): number {
    return this.digits < other.digits ? -1 : Number(this.digits > other.digits);
  }

  toPlain(): string {
    return this.digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  }
}

function swapGroups(bytes: Uint8Array): Uint8Array {
  bytes.subarray(0, 4).reverse();
  bytes.subarray(4, 6).reverse();
  bytes.subarray(6, 8).reverse();
  return bytes;
}
