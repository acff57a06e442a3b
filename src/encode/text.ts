import type { TextEncoding } from "../model/wire.js";
import type { BitWriter } from "./bit-writer.js";
import { Unfit } from "./refusal.js";

const LONGEST_LABEL = 63;
const POINTER_FLAGS = 0xc000;
const FURTHEST_POINTER = 0x3fff;

export function textBytes(text: string, encoding: TextEncoding): Uint8Array {
  switch (encoding) {
    case "utf8":
      return new TextEncoder().encode(text);
    case "ascii":
    case "latin1":
      if (/[^\0-\xff]/.test(text)) throw new Unfit(`expected ${encoding} text`);
      return Uint8Array.from(text, (character) => character.charCodeAt(0));
    case "utf16le":
    case "utf16be":
      return codeUnits(
        text.split("").map((unit) => unit.charCodeAt(0)),
        2,
        encoding === "utf16le",
      );
    case "utf32le":
      return codeUnits(
        Array.from(text, (character) => character.codePointAt(0) ?? 0),
        4,
        true,
      );
    case "base64":
      return textBytes(base64(textBytes(text, "utf8")), "ascii");
    case "utf7": {
      const shifted = (run: string): string =>
        run === "+" ? "+-" : `+${base64(textBytes(run, "utf16be")).replace(/=+$/, "")}-`;
      return textBytes(text.replace(/\+|[^ -}\t\r\n]+/g, shifted), "ascii");
    }
  }
}

function codeUnits(units: readonly number[], size: number, little: boolean): Uint8Array {
  return Uint8Array.from({ length: units.length * size }, (_, index) => {
    const place = little ? index % size : size - 1 - (index % size);
    return units[Math.floor(index / size)] >>> (8 * place);
  });
}

function base64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** RFC 1035, section 4.1.4. With `compress`, a name ends in a pointer to where its rest was first written. */
export function writeDnsName(
  writer: BitWriter,
  name: string,
  earlier: Map<string, number>,
  compress: boolean,
): void {
  const labels = name === "" || name === "." || name === "<Root>" ? [] : name.replace(/\.$/, "").split(".");
  for (const [index, label] of labels.entries()) {
    const rest = labels.slice(index).join(".");
    const offset = earlier.get(rest);
    if (compress && offset !== undefined) return writer.write(BigInt(POINTER_FLAGS | offset), 16);
    const bytes = textBytes(label, "utf8");
    if (bytes.length === 0 || bytes.length > LONGEST_LABEL)
      throw new Unfit(`expected labels of 1 to ${LONGEST_LABEL} bytes`);
    if (offset === undefined && writer.position / 8 <= FURTHEST_POINTER)
      earlier.set(rest, writer.position / 8);
    writer.write(BigInt(bytes.length), 8);
    writer.writeBytes(bytes);
  }
  writer.write(0n, 8);
}
