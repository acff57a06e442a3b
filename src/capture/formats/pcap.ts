import type { Limits } from "../../limits.js";
import { NONE, type FrameBatch } from "../batch.js";
import type { BatchBuilder } from "../batch-builder.js";
import { ReadFault } from "../byte-source.js";
import type { ReadWindow } from "../read-window.js";
import { readRecords, takeHeader, tooLarge, type RecordFormat } from "./records.js";

export const MICROSECOND_MAGIC = 0xa1b2c3d4;
export const NANOSECOND_MAGIC = 0xa1b23c4d;
/** Kuznetzov's "modified" format, whose record headers carry eight more bytes. */
const MODIFIED_MAGIC = 0xa1b2cd34;

export const FILE_HEADER_BYTES = 24;
const MAJOR_VERSION = 4;
const MINOR_VERSION = 6;
const LINK_TYPE = 20;

export const RECORD_HEADER_BYTES = 16;
const MODIFIED_RECORD_HEADER_BYTES = 24;
const FRACTION = 4;
const CAPTURED = 8;
const LENGTH = 12;

export async function* readPcap(window: ReadWindow, limits: Limits): AsyncGenerator<FrameBatch> {
  yield* readRecords(window, new PcapRecords(await takeHeader(window, FILE_HEADER_BYTES), limits.frameBytes));
}

class PcapRecords implements RecordFormat {
  readonly unit = "frame";
  private readonly little: boolean;
  private readonly link: number;
  private readonly headerBytes: number;
  private readonly nanosecondsPerTick: number;
  /** Up to version 2.3, writers may have put the two lengths in either order. */
  private readonly lengthsMaySwap: boolean;

  constructor(
    header: DataView,
    private readonly frameLimit: number,
  ) {
    const little = (this.little = header.getUint8(0) !== 0xa1);
    const magic = header.getUint32(0, little);
    const major = header.getUint16(MAJOR_VERSION, little);
    const minor = header.getUint16(MINOR_VERSION, little);
    if (major !== 2)
      throw new ReadFault(`pcap version ${major}.${minor} is not supported; expected 2.x`, MAJOR_VERSION);
    // The upper half describes the frame check sequence.
    this.link = header.getUint32(LINK_TYPE, little) & 0xffff;
    this.headerBytes = magic === MODIFIED_MAGIC ? MODIFIED_RECORD_HEADER_BYTES : RECORD_HEADER_BYTES;
    this.nanosecondsPerTick = magic === NANOSECOND_MAGIC ? 1 : 1000;
    this.lengthsMaySwap = minor < 4;
  }

  parse(window: ReadWindow, batch: BatchBuilder): number {
    const { view, end } = window;
    const { little, link, headerBytes, nanosecondsPerTick, frameLimit } = this;
    batch.nanosecondTimes = nanosecondsPerTick === 1;
    let at = window.start;
    let needed = headerBytes;
    while (at + headerBytes <= end) {
      let captured = view.getUint32(at + CAPTURED, little);
      let length = view.getUint32(at + LENGTH, little);
      if (captured > length && this.lengthsMaySwap) [captured, length] = [length, captured];
      if (captured > frameLimit) throw tooLarge("frame", captured, frameLimit, window.base + at);
      if (at + headerBytes + captured > end) {
        needed += captured;
        break;
      }
      let seconds = view.getUint32(at, little);
      let nanoseconds = view.getUint32(at + FRACTION, little) * nanosecondsPerTick;
      if (nanoseconds >= 1e9) {
        seconds += Math.floor(nanoseconds / 1e9);
        nanoseconds %= 1e9;
      }
      batch.add(at + headerBytes, captured, length, link, seconds, nanoseconds, NONE);
      at += headerBytes + captured;
    }
    window.start = at;
    return needed;
  }
}
