import { literalOf, NO_LITERAL, type Literal } from "./literals.js";
import { decodeUtf8, type TextBuffer } from "./text-buffer.js";

/*
 * What a writer does for each record type, as steps of four numbers in one array. As objects they would be
 * scattered, and waiting for each to come from memory takes longer than doing what it says.
 *
 *   HEAD  the operation, and above `DETAIL_SHIFT` the index of an object that has the rest
 *   LEAD  fixed text, a table of texts, or the step to skip to
 *   PLACE a cell of the record, or a byte of the run
 *   SIZE  the bits that a run needs, or how to cut a number out of its bytes
 */
export const HEAD = 0;
export const LEAD = 1;
export const PLACE = 2;
export const SIZE = 3;
export const STEP = 4;
export const OPERATION = 15;
export const DETAIL_SHIFT = 4;

/** The order matters, as they are told apart by comparisons. */
export const enum Op {
  /** All the values in one byte, whose text with all that stands between them is remembered for each byte. */
  Byte,
  /** A value of an enumeration, whose text is remembered if it has a name. */
  Named,
  Decimal,
  Hex,
  Ipv4,
  Mac,
  /** The text after the last value of a run. */
  Text,
  /** Any other value in a run. */
  Leaf,
  /** These are on the wire, and absent if their cell is. The steps above follow a `Run`. */
  Run,
  /** One member, by following its cell, or through its value. */
  Cell,
  Stored,
  Computed,
  Annotations,
  End,
}

const TABLE_PLACES = 256;

export class Script {
  words: Int32Array = new Int32Array(256 * STEP);
  /** No record starts at 0. */
  top = STEP;
  /**
   * Texts that a number decides: a key and a literal for each place, where keys below 256 have that of their own
   * number. A place stays with the first key to come, which bounds the text that is never freed.
   */
  tables: Int32Array = new Int32Array(0);
  private tablesTop = 0;

  add(op: Op, detail: number, lead = 0, place = 0, size = 0): number {
    this.words = withRoom(this.words, this.top + STEP);
    this.words.set([op | (detail << DETAIL_SHIFT), lead, place, size], this.top);
    return (this.top += STEP) - STEP;
  }

  newTable(): number {
    this.tables = withRoom(this.tables, (this.tablesTop += 2 * TABLE_PLACES));
    return this.tablesTop - 2 * TABLE_PLACES;
  }

  /** The text is what has been written since `start`. */
  remember(table: number, key: number, out: TextBuffer, start: number): void {
    const place = table + placeOf(key);
    if (this.tables[place + 1] !== NO_LITERAL) return;
    this.tables[place] = key;
    this.tables[place + 1] = literalOf(decodeUtf8(out.data, start, out.length));
  }
}

export function textIn(tables: Int32Array, table: number, key: number): Literal {
  const place = (table + placeOf(key)) | 0;
  return tables[place] === key ? tables[(place + 1) | 0] : NO_LITERAL;
}

function placeOf(key: number): number {
  return ((key + (Math.imul(key >>> 8, 0x9e3779b1) >>> 24)) & (TABLE_PLACES - 1)) << 1;
}

export function withRoom(numbers: Int32Array, length: number): Int32Array {
  if (length <= numbers.length) return numbers;
  const larger = new Int32Array(2 * length);
  larger.set(numbers);
  return larger;
}
