export type ChecksumName = "internet" | "crc32" | "crc32c" | "fletcher16";

/** The value that a sender stores for these bytes. An internet checksum over bytes that hold a right one is 0. */
export function checksum(algorithm: ChecksumName, bytes: Uint8Array): number {
  switch (algorithm) {
    case "internet":
      return ~onesComplementSum(bytes, 0, bytes.length) & 0xffff;
    case "crc32":
      return reflectedCrc((crc32Table ??= crcTable(0xedb88320)), bytes);
    case "crc32c":
      return reflectedCrc((crc32cTable ??= crcTable(0x82f63b78)), bytes);
    case "fletcher16":
      return fletcher16(bytes);
  }
}

/** An internet checksum as the value of its field. An odd offset swaps its bytes, and so does little-endian order. */
export function placedChecksum(sum: number, bitOffset: number, order: "big" | "little" | undefined): number {
  if (!order || (bitOffset % 16 !== 0) === (order === "little")) return sum;
  return (sum >> 8) | ((sum & 0xff) << 8);
}

/** The 16-bit sum of RFC 1071, not yet complemented. `initial` carries on from an even number of earlier bytes. */
export function onesComplementSum(data: Uint8Array, start: number, end: number, initial = 0): number {
  let sum = initial;
  let at = start;
  for (; at + 1 < end; at += 2) sum += (data[at] << 8) | data[at + 1];
  if (at < end) sum += data[at] << 8;
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return sum;
}

let crc32Table: Int32Array | undefined;
let crc32cTable: Int32Array | undefined;

function crcTable(polynomial: number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? polynomial : 0);
    return remainder;
  });
}

function reflectedCrc(table: Int32Array, bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

function fletcher16(bytes: Uint8Array): number {
  let low = 0;
  let high = 0;
  for (let at = 0; at < bytes.length; at++) {
    low = (low + bytes[at]) % 255;
    high = (high + low) % 255;
  }
  return (high << 8) | low;
}
