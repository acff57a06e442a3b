// Microsoft Network Monitor 2.x. A table at the end of the file says where each frame lies, so reading seeks.
import type { Limits } from "../../limits.js";
import { NO_LINK, NONE, type FrameBatch } from "../batch.js";
import { BatchBuilder } from "../batch-builder.js";
import { ReadFault, sourceOfBytes, type ByteSource } from "../byte-source.js";
import { BLOCK_BYTES, type ReadWindow } from "../read-window.js";
import { cutShort, takeHeader, tooLarge } from "./records.js";

const FILE_HEADER_BYTES = 32;
const MINOR_VERSION = 4;
const MAJOR_VERSION = 5;
const MEDIA_TYPE = 6;
const START_TIME = 8;
const TABLE_OFFSET = 24;
const TABLE_BYTES = 28;

const RECORD_HEADER_BYTES = 16;
const LENGTH = 8;
const CAPTURED = 12;
/** By minor version: nothing, then a media type, a process index, and a UTC time with its zone. */
const TRAILER_BYTES = [0, 2, 6, 15];
const TRAILER_TIME = 6;

const TABLE_PAGE_BYTES = 2 ** 16;
const TICKS_PER_SECOND = 10_000_000n;
const TICKS_FROM_1601_TO_1970 = 11_644_473_600n * TICKS_PER_SECOND;

/** From media types to LINKTYPE numbers. */
const LINK_TYPES = new Map([
  [1, 1], // Ethernet
  [2, 6], // token ring
  [3, 10], // FDDI
  [7, 101], // tunnel
  [8, 101], // wireless WAN
  [9, 101], // raw IP
]);
/** Media types from here on carry a LINKTYPE number in their low twelve bits. */
const PCAP_MEDIA = 0xe000;
/** Bookkeeping records that Wireshark does not number. */
const UNNUMBERED_MEDIA = new Set([0xfffc, 0xfffd, 0xfffe]);

type ReadAt = Required<ByteSource>["readAt"];

export async function* readNetmon(window: ReadWindow, limits: Limits): AsyncGenerator<FrameBatch> {
  const { source } = window;
  const readAt = source.readAt?.bind(source) ?? (await holdWhole(window, limits.blockBytes));
  const header = await takeHeader(window, FILE_HEADER_BYTES);
  const major = header.getUint8(MAJOR_VERSION);
  const minor = header.getUint8(MINOR_VERSION);
  if (major !== 2)
    throw new ReadFault(
      `Network Monitor version ${major}.${minor} is not supported; expected 2.x`,
      MINOR_VERSION,
    );
  const records = new NetmonRecords(header, limits.frameBytes);
  const { batch } = records;
  try {
    for await (const offsets of readFrameTable(header, readAt)) {
      for (let at = 0; at < offsets.byteLength; at += 4) {
        const offset = offsets.getUint32(at, true);
        for (let needed = records.add(offset); needed > 0; needed = records.add(offset)) {
          if (batch.count > 0) yield batch;
          await records.load(readAt, offset, needed);
        }
      }
      if (batch.count > 0) yield batch;
      batch.reset(batch.data);
    }
  } catch (fault) {
    if (batch.count > 0) yield batch;
    throw fault;
  }
}

async function holdWhole(window: ReadWindow, limit: number): Promise<ReadAt> {
  if (await window.fill(limit + 1)) {
    throw new ReadFault(
      `a Network Monitor capture above ${limit} bytes cannot be read compressed or from a pipe; save it as a plain file`,
    );
  }
  return sourceOfBytes(window.data.subarray(0, window.end)).readAt;
}

async function* readFrameTable(header: DataView, readAt: ReadAt): AsyncGenerator<DataView> {
  const start = header.getUint32(TABLE_OFFSET, true);
  const size = header.getUint32(TABLE_BYTES, true);
  if (size % 4 !== 0)
    throw new ReadFault(`the frame table claims ${size} bytes, which is not a multiple of 4`, TABLE_BYTES);
  if (start < FILE_HEADER_BYTES)
    throw new ReadFault("the file has no frame table; the capture was not closed", TABLE_OFFSET);
  const page = new Uint8Array(TABLE_PAGE_BYTES);
  for (let done = 0; done < size; done += TABLE_PAGE_BYTES) {
    const wanted = Math.min(TABLE_PAGE_BYTES, size - done);
    const count = await readAt(page.subarray(0, wanted), start + done);
    yield new DataView(page.buffer, 0, count & ~3);
    if (count < wanted) throw cutShort("frame table", done + count, size, start);
  }
}

class NetmonRecords {
  readonly batch = new BatchBuilder();
  private data = new Uint8Array(BLOCK_BYTES);
  private view = new DataView(this.data.buffer);
  /** `data` holds the file's bytes from `base` up to `base + size`. */
  private base = 0;
  private size = 0;
  private readonly trailerBytes: number;
  private readonly media: number;
  private readonly startTicks: bigint;

  constructor(
    header: DataView,
    private readonly frameLimit: number,
  ) {
    this.trailerBytes = TRAILER_BYTES[Math.min(header.getUint8(MINOR_VERSION), TRAILER_BYTES.length - 1)];
    this.media = header.getUint16(MEDIA_TYPE, true);
    const [year, month, , day, hour, minute, second, millisecond] = Array.from({ length: 8 }, (_, index) =>
      header.getUint16(START_TIME + 2 * index, true),
    );
    // The header has a wall-clock time and no zone; like Wireshark, take it as local.
    const start = new Date(year, month - 1, day, hour, minute, second, millisecond);
    this.startTicks = BigInt(start.getTime()) * (TICKS_PER_SECOND / 1000n);
    this.batch.nanosecondTimes = this.trailerBytes > TRAILER_TIME;
  }

  async load(readAt: ReadAt, offset: number, needed: number): Promise<void> {
    this.batch.reset(this.data);
    this.base = offset;
    this.size = await readAt(this.data, offset);
    while (this.size < needed) {
      if (this.size < this.data.length) throw cutShort("frame", this.size, needed, offset);
      this.data = new Uint8Array(this.data.length * 2);
      this.view = new DataView(this.data.buffer);
      this.batch.reset(this.data);
      this.size = await readAt(this.data, offset);
    }
  }

  /** Adds the record at a file offset and returns 0, or returns how many bytes must be loaded from there first. */
  add(offset: number): number {
    const { view, trailerBytes } = this;
    const at = offset - this.base;
    if (at < 0 || at + RECORD_HEADER_BYTES > this.size) return RECORD_HEADER_BYTES;
    const captured = view.getUint32(at + CAPTURED, true);
    if (captured > this.frameLimit) throw tooLarge("frame", captured, this.frameLimit, offset);
    const trailer = at + RECORD_HEADER_BYTES + captured;
    if (trailer + trailerBytes > this.size) return trailer + trailerBytes - at;
    const media = trailerBytes > 0 ? view.getUint16(trailer, true) : this.media;
    if (UNNUMBERED_MEDIA.has(media)) return 0;
    const link = (media & 0xf000) === PCAP_MEDIA ? media & 0xfff : (LINK_TYPES.get(media) ?? NO_LINK);
    const ticks =
      trailerBytes > TRAILER_TIME
        ? view.getBigUint64(trailer + TRAILER_TIME, true) - TICKS_FROM_1601_TO_1970
        : this.startTicks + view.getBigInt64(at, true) * 10n;
    const fraction = ((ticks % TICKS_PER_SECOND) + TICKS_PER_SECOND) % TICKS_PER_SECOND;
    const seconds = Number((ticks - fraction) / TICKS_PER_SECOND);
    this.batch.add(
      at + RECORD_HEADER_BYTES,
      captured,
      view.getUint32(at + LENGTH, true),
      link,
      seconds,
      Number(fraction) * 100,
      NONE,
    );
    return 0;
  }
}
