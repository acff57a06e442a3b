import { ReadFault } from "../byte-source.js";
import type { ReadWindow } from "../read-window.js";

export type Compression = "gzip" | "zstd";
export type Format = "pcap" | "pcapng" | "netmon" | "snoop" | Compression;

/** The first bytes of each format, one character a byte. */
const READABLE: readonly (readonly [magic: string, format: Format])[] = [
  ["\xd4\xc3\xb2\xa1", "pcap"],
  ["\xa1\xb2\xc3\xd4", "pcap"],
  ["\x4d\x3c\xb2\xa1", "pcap"],
  ["\xa1\xb2\x3c\x4d", "pcap"],
  ["\x34\xcd\xb2\xa1", "pcap"],
  ["\xa1\xb2\xcd\x34", "pcap"],
  ["\n\r\r\n", "pcapng"],
  ["GMBU", "netmon"],
  ["snoop\0\0\0", "snoop"],
  ["\x1f\x8b", "gzip"],
  ["\x28\xb5\x2f\xfd", "zstd"],
  // The skippable frame with which pzstd starts.
  ["\x50\x2a\x4d\x18", "zstd"],
];

const CONVERT = "convert it with `editcap -F pcapng IN OUT`";

const UNREADABLE: readonly (readonly [magic: string, name: string, advice: string])[] = [
  ["RTSS", "a Network Monitor 1.x capture", CONVERT],
  ["XCP\0", "a NetXRay or Windows Sniffer capture", CONVERT],
  ["TRSNIFF data", "a DOS Sniffer capture", CONVERT],
  ["btsnoop\0", "a btsnoop Bluetooth log", CONVERT],
  ["\x7fver", "a Savvius OmniPeek capture", CONVERT],
  ["iptrace ", "an AIX iptrace capture", CONVERT],
  ["ObserverPktBuffe", "a Viavi Observer capture", CONVERT],
  ["\x05VNF", "a Visual Networks capture", CONVERT],
  ["TR\0d\0\0\0", "an HP-UX nettl trace", CONVERT],
  ["\0\0\x02\0\x12\x05\0\x10", "a Tektronix K12 capture", CONVERT],
  ["LOGG", "a Vector BLF log", CONVERT],
  ["\xac\x01\0\x1c", "an Ixia lcap capture", CONVERT],
  ["\xab\x01\0\x1c", "an Ixia lcap capture", CONVERT],
  ["\x04\x22\x4d\x18", "compressed with LZ4", "pipe it in: `lz4 -dc FILE | wirelens dissect -`"],
  ["\xfd7zXZ\0", "compressed with xz", "pipe it in: `xz -dc FILE | wirelens dissect -`"],
  ["BZh", "compressed with bzip2", "pipe it in: `bzip2 -dc FILE | wirelens dissect -`"],
  ["PK\x03\x04", "a zip archive or a Message Analyzer .matp session", "unpack it, or export it as .cap"],
  ["7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it first"],
  ["Rar!\x1a\x07", "a RAR archive", "unpack it first"],
  ["MSCF", "a cabinet archive", "unpack it first"],
  [
    "\xff\xfe",
    "UTF-16 text",
    "if it is a capture that PowerShell's `>` re-encoded, write it again with `-w FILE`",
  ],
  ["\r\n\r\r\n", "a pcapng capture damaged by a text-mode transfer", "copy it again as binary"],
  ["\r\n\r\r\r\n", "a pcapng capture damaged by a text-mode transfer", "copy it again as binary"],
  ["version https://git-lfs", "a Git LFS pointer", "fetch the capture with `git lfs pull`"],
];

/** Formats whose mark stands further in. */
const MARKED: readonly (readonly [offset: number, mark: string, name: string, advice: string])[] = [
  [257, "ustar", "a tar archive", "unpack it first"],
  // The first event of a trace is a system header of the "trace header" group.
  [74, "\x02\xc0", "a Windows event trace (.etl)", "convert it with `etl2pcapng` or `pktmon etl2pcap`"],
];

const LONGEST_READABLE_MAGIC = 8;
const HEAD_BYTES = 262;

/** Looks at the first bytes and consumes none. */
export async function recognize(window: ReadWindow): Promise<Format> {
  await window.fill(LONGEST_READABLE_MAGIC);
  if (window.available === 0) throw new ReadFault("the file is empty", 0);
  const head = String.fromCharCode(...window.data.subarray(0, Math.min(window.end, HEAD_BYTES)));
  const format = READABLE.find(([magic]) => head.startsWith(magic));
  if (format) return format[1];
  const known =
    UNREADABLE.find(([magic]) => head.startsWith(magic))?.slice(1) ??
    MARKED.find(([offset, mark]) => head.startsWith(mark, offset))?.slice(2);
  if (known) throw new ReadFault(`this is ${known[0]}, which wirelens does not read; ${known[1]}`, 0);
  const start = /^[\t\n\r -~]+$/.test(head)
    ? `the text ${JSON.stringify(head.slice(0, 20))}`
    : Array.from(head.slice(0, 4), (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0")).join(" ");
  throw new ReadFault(
    `not a capture file: it starts with ${start}; expected pcap, pcapng, Network Monitor 2.x or snoop`,
    0,
  );
}
