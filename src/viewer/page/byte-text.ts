export function hexOf(value: number, digits = 2): string {
  return value.toString(16).padStart(digits, "0");
}

export function letterOf(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·";
}

/** Printable ASCII and line ends stay; any other byte is a dot. */
export function printableText(bytes: Uint8Array): string {
  const text = new TextDecoder("latin1").decode(bytes);
  return text.replaceAll("\r\n", "\n").replace(/[^\n\t -~]/g, "·");
}
