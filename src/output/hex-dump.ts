import { HEX_PAIRS, type TextBuffer } from "./text-buffer.js";

const ROW = 16;
const TEXT_COLUMN = 2 + ROW * 3 + 2;

/** Rows of offset, hex and text, laid out as tshark's `-x`, which text2pcap reads back. */
export function writeHexDump(
  out: TextBuffer,
  data: Uint8Array,
  start: number,
  end: number,
  firstOffset = 0,
): void {
  const offsetDigits = Math.max(4, (firstOffset + end - start - 1).toString(16).length);
  for (let row = start; row < end; row += ROW) {
    const count = Math.min(ROW, end - row);
    out.hex(firstOffset + row - start, offsetDigits);
    const line = out.length;
    out.repeat(0x20, TEXT_COLUMN + count);
    for (let column = 0; column < count; column++) {
      const byte = data[row + column];
      out.view.setUint16(line + 2 + column * 3, HEX_PAIRS[byte], true);
      out.data[line + TEXT_COLUMN + column] = byte >= 0x20 && byte < 0x7f ? byte : 0x2e;
    }
    out.byte(0x0a);
  }
}
