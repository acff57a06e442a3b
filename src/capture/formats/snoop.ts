// RFC 1761, with the data link numbers that Solaris added later.
import type { Limits } from "../../limits.js";
import { NONE, type FrameBatch } from "../batch.js";
import type { BatchBuilder } from "../batch-builder.js";
import { ReadFault } from "../byte-source.js";
import type { ReadWindow } from "../read-window.js";
import { readRecords, takeHeader, tooLarge } from "./records.js";

const FILE_HEADER_BYTES = 16;
const VERSION = 8;
const DATA_LINK = 12;

const RECORD_HEADER_BYTES = 24;
const CAPTURED = 4;
const RECORD_BYTES = 8;
const SECONDS = 16;
const MICROSECONDS = 20;

/** From snoop's data link numbers to LINKTYPE numbers. */
const LINK_TYPES = new Map([
  [0, 1], // IEEE 802.3
  [2, 6], // token ring
  [4, 1], // Ethernet
  [8, 10], // FDDI
  [9, 101], // "other", which tunnels use for raw IP
  [18, 123], // ATM
  [26, 242], // IP over InfiniBand
  [0x80000001, 101], // IPv4 tunnel
  [0x80000002, 101], // IPv6 tunnel
  [0x80000005, 226], // ipnet
  [0x80000006, 101], // 6to4 tunnel
]);

export async function* readSnoop(window: ReadWindow, limits: Limits): AsyncGenerator<FrameBatch> {
  const header = await takeHeader(window, FILE_HEADER_BYTES);
  const version = header.getUint32(VERSION);
  if (version < 2 || version > 5)
    throw new ReadFault(`snoop version ${version} is not supported; expected 2 to 5`, VERSION);
  const link = LINK_TYPES.get(header.getUint32(DATA_LINK));
  if (link === undefined)
    throw new ReadFault(`snoop data link type ${header.getUint32(DATA_LINK)} is not supported`, DATA_LINK);
  yield* readRecords(window, {
    unit: "frame",
    parse: (_, batch) => parseRecords(window, batch, link, limits.frameBytes),
  });
}

function parseRecords(window: ReadWindow, batch: BatchBuilder, link: number, frameLimit: number): number {
  const { view } = window;
  while (window.available >= RECORD_HEADER_BYTES) {
    const at = window.start;
    const captured = view.getUint32(at + CAPTURED);
    const size = view.getUint32(at + RECORD_BYTES);
    if (size - RECORD_HEADER_BYTES > frameLimit) throw tooLarge("frame", size, frameLimit, window.position);
    if (size < RECORD_HEADER_BYTES + captured) {
      throw new ReadFault(
        `a record of ${size} bytes cannot hold its frame of ${captured} bytes`,
        window.position,
      );
    }
    if (size > window.available) return size;
    const microseconds = view.getUint32(at + MICROSECONDS);
    const seconds = view.getUint32(at + SECONDS) + Math.floor(microseconds / 1e6);
    batch.add(
      at + RECORD_HEADER_BYTES,
      captured,
      view.getUint32(at),
      link,
      seconds,
      (microseconds % 1e6) * 1000,
      NONE,
    );
    window.start += size;
  }
  return RECORD_HEADER_BYTES;
}
