// `contains` and `matches`. Both take time linear in the data.
import type { Bytes } from "../interpret/bytes.js";
import { loadRegex } from "../packages.js";
import type { Span } from "../syntax/source.js";
import { ParseFailure } from "../syntax/tokens.js";
import { textOf, type Scalar } from "./values.js";

/** As in Wireshark, nothing contains the empty sequence. */
export function searchFor(needle: Scalar): (haystack: Scalar) => boolean {
  if (typeof needle === "string") return (text) => needle !== "" && (text as string).includes(needle);
  const wanted = (needle as Bytes).view();
  // Knuth, Morris and Pratt: how much of a match is left when the byte after it differs.
  const fallback = new Int32Array(wanted.length + 1);
  for (let at = 1, matched = 0; at < wanted.length; at++) {
    while (matched > 0 && wanted[at] !== wanted[matched]) matched = fallback[matched];
    if (wanted[at] === wanted[matched]) matched++;
    fallback[at + 1] = matched;
  }
  return (haystack) => {
    const { data, start, end } = haystack as Bytes;
    for (let at = start, matched = 0; at < end; at++) {
      while (matched > 0 && data[at] !== wanted[matched]) matched = fallback[matched];
      if (data[at] === wanted[matched] && ++matched === wanted.length) return true;
    }
    return false;
  };
}

/** Bytes above ASCII stand as private-use characters, which have no letter case to be confused by. */
const HIGH_BYTES = 0xe000;
const CHUNK = 8192;

function charactersOf(bytes: Uint8Array): string {
  let text = "";
  for (let from = 0; from < bytes.length; from += CHUNK) {
    const codes: number[] = [];
    for (const byte of bytes.subarray(from, from + CHUNK)) codes.push(byte < 0x80 ? byte : HIGH_BYTES + byte);
    text += String.fromCharCode.apply(null, codes);
  }
  return text;
}

export function patternFor(pattern: Uint8Array, onText: boolean, span: Span): (subject: Scalar) => boolean {
  const { RE2JS } = loadRegex();
  const source = onText
    ? textOf(pattern)
    : charactersOf(pattern).replace(/\\(?:x([89a-f][\da-f])|[^])/gi, (escape, hex?: string) =>
        hex ? String.fromCharCode(HIGH_BYTES + parseInt(hex, 16)) : escape,
      );
  try {
    const regex = RE2JS.compile(source, RE2JS.CASE_INSENSITIVE);
    return (subject) => regex.test(onText ? (subject as string) : charactersOf((subject as Bytes).view()));
  } catch (error) {
    const reason = (error as Error).message.replace("error parsing regexp: ", "");
    const hint = /\(\?<?[=!]|\\[1-9]/.test(source)
      ? "matching takes linear time, so there is no look-around and no back-reference"
      : undefined;
    throw new ParseFailure(span, `invalid regular expression: ${reason}`, hint);
  }
}
