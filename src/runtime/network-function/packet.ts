import type { ValueFormat } from "../../model/record.js";

/** A frame as a network function sees it. It keeps none of the frame's bytes. */
export interface Packet {
  readonly port: number;
  /** Its number in its own capture. */
  readonly frame: number;
  readonly seconds: number;
  readonly nanoseconds: number;
  /** Nanoseconds from the second in which the run began. */
  readonly time: number;
  readonly size: number;
  /** How many headers it has, from the outermost in. */
  readonly depth: number;
  /** Every field of every header, as the spec reads it; -1 in a header that is not there. */
  readonly fields: readonly number[];
  /** Two independent hashes of the bytes outside the headers, a transport checksum aside. */
  readonly payloadHash: number;
  readonly payloadCheck: number;
}

export interface HeaderField {
  /** `ipv4.saddr` */
  readonly name: string;
  readonly bytes: number;
  readonly format: ValueFormat | undefined;
}

/** Specs read the wire's bytes as little-endian numbers, and people as big-endian ones. */
export function reverseBytes(value: number, bytes: number): number {
  if (bytes === 1) return value;
  if (bytes === 2) return ((value & 0xff) << 8) | (value >>> 8);
  let reversed = 0;
  for (let rest = value, left = bytes; left > 0; left--) {
    const higher = Math.floor(rest / 256);
    reversed = reversed * 256 + (rest - higher * 256);
    rest = higher;
  }
  return reversed;
}

/** A field's value as a packet analyser shows it. */
export function formatField({ bytes, format }: HeaderField, value: number): string {
  const natural = reverseBytes(value, bytes);
  const hex = natural.toString(16).padStart(bytes * 2, "0");
  const pairs = hex.match(/../g) ?? [];
  if (format === "mac") return pairs.join(":");
  if (format === "ipv4") return pairs.map((pair) => parseInt(pair, 16)).join(".");
  return format === "hex" ? `0x${hex}` : String(natural);
}

/** A number, or a dotted or colon-separated address as the spec would read it from a header. */
export function parseSetting(text: string): bigint | undefined {
  if (/^-?(0x[\da-f]+|\d+)$/i.test(text)) return text.startsWith("-") ? -BigInt(text.slice(1)) : BigInt(text);
  let octets: number[] = [];
  if (/^\d+(\.\d+){3}$/.test(text)) octets = text.split(".").map(Number);
  if (/^[\da-f]{2}(:[\da-f]{2}){5}$/i.test(text)) octets = text.split(":").map((pair) => parseInt(pair, 16));
  if (octets.length === 0 || octets.some((octet) => octet > 255)) return undefined;
  return octets.reduceRight((value, octet) => value * 256n + BigInt(octet), 0n);
}
