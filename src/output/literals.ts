/*
 * Fixed text, encoded once and copied eight bytes at a time. All of it lies in one array, so that a
 * frame's worth stays in the cache: a literal is the index of its length, which its words follow.
 * The words travel as doubles, which is exact because no text without a raw DEL can form a NaN.
 */
export type Literal = number;

/** No literal has this index. */
export const NO_LITERAL = 0;

/** Pages that stay unused cost nothing, while growing makes the engine compile every writer again. */
const FIRST_WORDS = 65_536;
const encoder = new TextEncoder();
const known = new Map<string, Literal>();
let top = NO_LITERAL + 1;

export const pool = { words: new Float64Array(FIRST_WORDS) };

/** For text that is known to be safe, and that comes from specs or flags: it is never freed. */
export function literalOf(text: string): Literal {
  let literal = known.get(text);
  if (literal !== undefined) return literal;
  const safe = text.replaceAll("\x7f", "\\177");
  // A copy of two words at a time may read one more than there are.
  const most = top + 3 + Math.ceil((safe.length * 3) / 8);
  if (most > pool.words.length) {
    const old = pool.words;
    (pool.words = new Float64Array(most * 2)).set(old);
  }
  known.set(text, (literal = top));
  const bytes = new Uint8Array(pool.words.buffer, (literal + 1) * 8);
  let length = 0;
  while (length < safe.length && safe.charCodeAt(length) < 0x80) bytes[length] = safe.charCodeAt(length++);
  if (length < safe.length) length = encoder.encodeInto(safe, bytes).written;
  pool.words[literal] = length;
  top += 1 + Math.max(1, (length + 7) >> 3);
  return literal;
}
