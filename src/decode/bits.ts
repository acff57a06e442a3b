import { narrow } from "../interpret/value.js";

// Bit `bit` of a buffer is bit 7 - (bit & 7) of data[origin + (bit >> 3)]. Callers have checked the bounds.

/** Big-endian, 1 to 53 bits. */
export function readUnsigned(data: Uint8Array, origin: number, bit: number, width: number): number {
  const at = origin + (bit >> 3);
  const reach = (bit & 7) + width;
  if (reach <= 8) return (data[at] >> (8 - reach)) & ((1 << width) - 1);
  if (reach <= 16) return (((data[at] << 8) | data[at + 1]) >> (16 - reach)) & ((1 << width) - 1);
  return readLong(data, at, bit & 7, width);
}

function readLong(data: Uint8Array, at: number, skip: number, width: number): number {
  if (skip === 0 && width === 32) {
    return ((data[at] << 24) | (data[at + 1] << 16) | (data[at + 2] << 8) | data[at + 3]) >>> 0;
  }
  let value = data[at++] & (0xff >> skip);
  let left = width - 8 + skip;
  for (; left >= 8; left -= 8) value = value * 256 + data[at++];
  return left === 0 ? value : value * (1 << left) + (data[at] >> (8 - left));
}

/** Little-endian, up to 53 bits. A last group of fewer than eight bits is the most significant. */
function readLittle(data: Uint8Array, origin: number, bit: number, width: number): number {
  let value = 0;
  for (let done = 0, weight = 1; done < width; done += 8, weight *= 256) {
    value += readUnsigned(data, origin, bit + done, Math.min(8, width - done)) * weight;
  }
  return value;
}

export function readWide(
  data: Uint8Array,
  origin: number,
  bit: number,
  width: number,
  little: boolean,
): bigint {
  let value = 0n;
  for (let done = 0; done < width; done += 32) {
    const bits = Math.min(32, width - done);
    if (little) value |= BigInt(readLittle(data, origin, bit + done, bits)) << BigInt(done);
    else value = (value << BigInt(bits)) | BigInt(readUnsigned(data, origin, bit + done, bits));
  }
  return value;
}

export const SAFE_BITS = 53;

export function readInteger(
  data: Uint8Array,
  origin: number,
  bit: number,
  width: number,
  signed: boolean,
  little: boolean,
): number | bigint {
  if (width > SAFE_BITS) {
    const wide = readWide(data, origin, bit, width, little);
    return narrow(signed ? BigInt.asIntN(width, wide) : wide);
  }
  if (width === 0) return 0;
  const value = little ? readLittle(data, origin, bit, width) : readUnsigned(data, origin, bit, width);
  return signed && value >= 2 ** (width - 1) ? value - 2 ** width : value;
}

/** For bytes that do not start or end on a byte boundary; a last partial byte is filled with zeros. */
export function copyBits(data: Uint8Array, origin: number, start: number, end: number): Uint8Array {
  const copy = new Uint8Array((end - start + 7) >> 3);
  for (let index = 0, bit = start; bit < end; index++, bit += 8) {
    const width = Math.min(8, end - bit);
    copy[index] = readUnsigned(data, origin, bit, width) << (8 - width);
  }
  return copy;
}
