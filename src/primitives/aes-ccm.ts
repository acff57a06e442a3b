import { loadCrypto } from "../packages.js";

const BLOCK = 16;

/** RFC 3610. `sealed` ends in its tag; the result is `undefined` if the tag is wrong. */
export function decryptAesCcm(
  key: Uint8Array,
  nonce: Uint8Array,
  sealed: Uint8Array,
  associated: Uint8Array,
  tagLength: number,
): Uint8Array | undefined {
  if (nonce.length < 7 || nonce.length > 13 || tagLength < 4 || tagLength > BLOCK || tagLength % 2 !== 0)
    return undefined;
  const length = sealed.length - tagLength;
  const lengthBytes = BLOCK - 1 - nonce.length;
  if (length < 0 || length >= 256 ** lengthBytes) return undefined;
  const { cbc, ctr } = loadCrypto();

  // Counter block 0 masks the tag, and the blocks after it mask the message.
  const counter = Uint8Array.of(lengthBytes - 1, ...nonce, ...bigEndian(0, lengthBytes));
  const opened = ctr(key, counter).decrypt(inBlocks([sealed.subarray(length)], [sealed.subarray(0, length)]));
  const message = opened.slice(BLOCK, BLOCK + length);

  const flags = (associated.length > 0 ? 0x40 : 0) | ((tagLength - 2) << 2) | (lengthBytes - 1);
  const first = Uint8Array.of(flags, ...nonce, ...bigEndian(length, lengthBytes));
  const size =
    associated.length < 0xff00
      ? bigEndian(associated.length, 2)
      : [0xff, 0xfe, ...bigEndian(associated.length, 4)];
  const header = associated.length > 0 ? [Uint8Array.from(size), associated] : [];
  const chained = cbc(key, new Uint8Array(BLOCK), { disablePadding: true }).encrypt(
    inBlocks([first], header, [message]),
  );
  const tag = chained.subarray(-BLOCK).subarray(0, tagLength);
  return tag.every((byte, at) => byte === opened[at]) ? message : undefined;
}

function bigEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, at) => Math.floor(value / 256 ** (size - 1 - at)) % 256);
}

/** The sections one after another, each padded with zeros to whole blocks. */
function inBlocks(...sections: Uint8Array[][]): Uint8Array {
  const padded = (size: number): number => Math.ceil(size / BLOCK) * BLOCK;
  const whole = new Uint8Array(
    sections.reduce((size, parts) => padded(parts.reduce((sum, part) => sum + part.length, size)), 0),
  );
  let at = 0;
  for (const parts of sections) {
    for (const part of parts) {
      whole.set(part, at);
      at += part.length;
    }
    at = padded(at);
  }
  return whole;
}
