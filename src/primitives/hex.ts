const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

export function toHex(data: Uint8Array, start = 0, end = data.length, separator = ""): string {
  if (start >= end) return "";
  let text = PAIRS[data[start]];
  for (let at = start + 1; at < end; at++) text += separator + PAIRS[data[at]];
  return text;
}

/** `undefined` unless `text` is pairs of hex digits and nothing else. */
export function fromHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0 || /[^0-9a-fA-F]/.test(text)) return undefined;
  const bytes = new Uint8Array(text.length / 2);
  for (let at = 0; at < bytes.length; at++) bytes[at] = parseInt(text.slice(2 * at, 2 * at + 2), 16);
  return bytes;
}
