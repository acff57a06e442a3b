/** Text that is not hex in any of the forms that `parseHexInput` knows. */
export class HexInputError extends Error {
  override readonly name = "HexInputError";
}

/** An offset, then what the dump shows there: `00000010: 4500 …`, `0x0010:  4500 …` or `0010   45 00 …`. */
const DUMP_LINE = /^\s*(?:0x)?([0-9a-f]{4,16})(:?)(?:(\s+)(.*))?$/i;
const BYTES_IN_A_ROW = 16;

interface DumpRow {
  readonly line: number;
  readonly offset: number;
  readonly colon: boolean;
  readonly gap: string;
  readonly body: string;
}

/**
 * Reads hex as people paste it: digits in either case, with or without spaces, colons, dashes, commas, `0x`
 * or `\x`; or a dump from Wireshark, `xxd`, `hexdump -C`, `od -Ax -tx1` or `tcpdump -x`.
 */
export function parseHexInput(text: string): Uint8Array {
  const lines = text.replace(/^\ufeff/, "").split(/\r\n?|\n/);
  const rows = dumpRows(lines);
  const bytes: number[] = [];
  if (rows) readDump(rows, bytes);
  else lines.forEach((line, index) => readPlain(line, index + 1, bytes));
  return Uint8Array.from(bytes);
}

function dumpRows(lines: readonly string[]): DumpRow[] | undefined {
  const rows: DumpRow[] = [];
  for (const [index, line] of lines.entries()) {
    if (line.trim() === "") continue;
    if (line.trim() === "*" && rows.length > 0) {
      throw new HexInputError(
        `line ${index + 1}: "*" stands for rows that the dump left out; dump again with -v`,
      );
    }
    const match = DUMP_LINE.exec(line.trimEnd());
    if (!match) return undefined;
    rows.push({
      line: index + 1,
      offset: parseInt(match[1], 16),
      colon: match[2] === ":",
      gap: match[3] ?? "",
      body: match[4] ?? "",
    });
  }
  if (rows.length === 0 || rows[0].body === "") return undefined;
  if (rows[0].colon) return rows;
  // Without a colon, `0000 0001 0002` is plain data; an offset shows by being wider than the bytes after it.
  const [first, second] = rows;
  if (!/^[0-9a-f]{2}(\s|$)/i.test(first.body)) return undefined;
  if (!second)
    return first.offset % BYTES_IN_A_ROW === 0 &&
      (first.gap.length > 1 || /^0{6}/.test(lines[first.line - 1].trim()))
      ? rows
      : undefined;
  return first.offset === 0 || second.offset - first.offset === BYTES_IN_A_ROW ? rows : undefined;
}

function readDump(rows: readonly DumpRow[], bytes: number[]): void {
  for (const [index, row] of rows.entries()) {
    const expected = rows[0].offset + bytes.length;
    if (row.offset !== expected) {
      throw new HexInputError(
        `line ${row.line}: expected the offset 0x${expected.toString(16)}, found 0x${row.offset.toString(16)}; paste one whole dump`,
      );
    }
    readPlain(
      withoutTextColumn(row.body, rows[index + 1] && rows[index + 1].offset - row.offset),
      row.line,
      bytes,
    );
  }
}

/** The text column can look like hex, so it is told apart by spelling out the bytes before it. */
function withoutTextColumn(body: string, size: number | undefined): string {
  let shown = "";
  let end = 0;
  const groups = /\s*((?:[0-9a-f]{2})+)(?=\s|$)/iy;
  for (let group = groups.exec(body); group && shown.length !== size; group = groups.exec(body)) {
    end = groups.lastIndex;
    shown += group[1].replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16)));
    if (/^\s\s/.test(body.slice(end, end + 2)) && spells(body.slice(end), shown)) return body.slice(0, end);
  }
  const rest = body.slice(end);
  // What is left is a text column only if it stands apart; otherwise it is a typing error to report.
  return shown.length === size || /^\s\s/.test(rest) ? body.slice(0, end) : body;
}

function spells(column: string, bytes: string): boolean {
  const squeeze = (text: string): string => text.replace(/[^ -~]/g, ".").replaceAll(" ", "");
  const text = squeeze(column.trim());
  return text === squeeze(bytes) || text === `|${squeeze(bytes)}|`;
}

function readPlain(line: string, lineNumber: number, bytes: number[]): void {
  for (const token of line.matchAll(/(\\x|0x)?([0-9a-f]+?)(?=0x|[^0-9a-f]|$)|[^\s:,;.\-"'[\]{}]|\\$/gi)) {
    const [found, prefix, digits] = token;
    const place = `line ${lineNumber}, column ${token.index + 1}`;
    if (digits === undefined) {
      if (found === "\\" && line.slice(token.index + 1).trim() === "") continue;
      throw new HexInputError(
        `${place}: expected a hex digit, found ${JSON.stringify(found).replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}`,
      );
    }
    // `0x5` and the `0:c:29` of some tools are whole bytes; a lone digit elsewhere is a slip.
    const single =
      digits.length === 1 &&
      (prefix !== undefined || line[token.index - 1] === ":" || line[token.index + 1] === ":");
    if (digits.length % 2 !== 0 && !single) {
      throw new HexInputError(
        `${place}: an odd number of hex digits (${digits.length}); each byte takes two`,
      );
    }
    for (let at = 0; at < digits.length; at += 2) bytes.push(parseInt(digits.slice(at, at + 2), 16));
  }
}
