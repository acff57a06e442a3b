import { FIXED_LIMITS, type Limits } from "../../limits.js";
import { NO_LINK, NONE, type FrameBatch } from "../batch.js";
import type { BatchBuilder } from "../batch-builder.js";
import { ReadFault } from "../byte-source.js";
import type { ReadWindow } from "../read-window.js";
import { InterfaceClock } from "./pcapng-clock.js";
import * as code from "./pcapng-codes.js";
import { readRecords, tooLarge, type RecordFormat } from "./records.js";

// A block is its type, its size, a body, and its size again. Offsets count from the block's start.
const SIZE = 4;
const BODY = 8;
const TRAILER_BYTES = 4;
const EMPTY_BLOCK_BYTES = 12;

const SECTION_MAJOR = 12;
const SECTION_MINOR = 14;
const SECTION_OPTIONS = 24;
const INTERFACE_SNAP_LENGTH = 12;
const INTERFACE_OPTIONS = 16;
const PACKET_TIME_HIGH = 12;
const PACKET_TIME_LOW = 16;
const PACKET_CAPTURED = 20;
const PACKET_LENGTH = 24;
const PACKET_DATA = 28;
const SIMPLE_DATA = 12;
const CUSTOM_DATA = 12;
const SECRETS_SIZE = 12;
const SECRETS_DATA = 16;

const MICROSECONDS = 6;
/** Sysdig's event blocks, which Wireshark numbers as frames. */
const SYSTEM_CALL_EVENTS = new Set([0x204, 0x216, 0x221]);

interface Interface {
  readonly link: number;
  readonly snapLength: number;
  readonly clock: InterfaceClock;
}

const utf8 = new TextDecoder();

export function readPcapng(window: ReadWindow, limits: Limits): AsyncGenerator<FrameBatch> {
  return readRecords(window, new PcapngBlocks(window, limits));
}

/** Each block method reads the block at `window.start`, which is whole. */
class PcapngBlocks implements RecordFormat {
  readonly unit = "block";
  private little = true;
  private interfaces: Interface[] = [];
  private interfaceNames: (string | undefined)[] = [];
  /** Key-log text that waits for the next frame. */
  private secrets = "";

  constructor(
    private readonly window: ReadWindow,
    private readonly limits: Limits,
  ) {}

  parse(window: ReadWindow, batch: BatchBuilder): number {
    const { view, end } = window;
    for (let at = window.start; at + EMPTY_BLOCK_BYTES <= end; at = window.start) {
      const type = view.getUint32(at, this.little);
      if (type === code.SECTION_HEADER) {
        // A batch has one list of interfaces, and a section starts a new one.
        if (batch.count > 0) break;
        this.readByteOrder();
      }
      const size = view.getUint32(at + SIZE, this.little);
      if (size < EMPTY_BLOCK_BYTES)
        this.fail(`a block claims ${size} bytes, fewer than the ${EMPTY_BLOCK_BYTES} of an empty one`);
      if (size > this.limits.blockBytes)
        throw tooLarge("block", size, this.limits.blockBytes, window.position);
      // Some writers leave the padding out of the size.
      const paddedSize = code.padded(size);
      if (at + paddedSize > end) return paddedSize;
      const bodyEnd = at + paddedSize - TRAILER_BYTES;
      const repeated = view.getUint32(bodyEnd, this.little);
      if (code.padded(repeated) !== paddedSize)
        this.fail(`a block starts with the size ${size} and ends with the size ${repeated}`);
      if (type === code.ENHANCED_PACKET) this.packet(batch, bodyEnd, view.getUint32(at + BODY, this.little));
      else this.otherBlock(batch, type, bodyEnd);
      window.start = at + paddedSize;
    }
    return EMPTY_BLOCK_BYTES;
  }

  private otherBlock(batch: BatchBuilder, type: number, end: number): void {
    const { view, start } = this.window;
    switch (type) {
      case code.SECTION_HEADER:
        return this.section(batch, end);
      case code.INTERFACE_DESCRIPTION:
        return this.describeInterface(batch, end);
      case code.OBSOLETE_PACKET:
        return this.packet(batch, end, view.getUint16(start + BODY, this.little));
      case code.SIMPLE_PACKET:
        return this.simplePacket(batch, end);
      case code.DECRYPTION_SECRETS:
        return this.decryptionSecrets(end);
      case code.CUSTOM:
      case code.CUSTOM_NO_COPY:
        return this.record(batch, CUSTOM_DATA, end);
      default:
        if (type === code.JOURNAL_EXPORT || SYSTEM_CALL_EVENTS.has(type)) this.record(batch, BODY, end);
    }
  }

  private readByteOrder(): void {
    const { view, start } = this.window;
    this.little = view.getUint32(start + BODY, true) === code.BYTE_ORDER_MAGIC;
    if (view.getUint32(start + BODY, this.little) !== code.BYTE_ORDER_MAGIC)
      this.fail("a section header has no byte-order mark");
  }

  private section(batch: BatchBuilder, end: number): void {
    const { view, start } = this.window;
    this.require(SECTION_OPTIONS, end, "a section header");
    const major = view.getUint16(start + SECTION_MAJOR, this.little);
    const minor = view.getUint16(start + SECTION_MINOR, this.little);
    if (major !== 1) this.fail(`pcapng version ${major}.${minor} is not supported; expected 1.x`);
    this.interfaces = [];
    batch.interfaceNames = this.interfaceNames = [];
  }

  private describeInterface(batch: BatchBuilder, end: number): void {
    const { view, start } = this.window;
    this.require(INTERFACE_OPTIONS, end, "an interface description");
    if (this.interfaces.length === FIXED_LIMITS.interfaces)
      this.fail(`a section describes more than ${FIXED_LIMITS.interfaces} interfaces`);
    let name: string | undefined;
    let resolution = MICROSECONDS;
    let offsetSeconds = 0;
    this.options(start + INTERFACE_OPTIONS, end, (option, at, size) => {
      if (option === code.OPTION_INTERFACE_NAME) name ??= this.text(at, size);
      else if (option === code.OPTION_TIME_RESOLUTION && size === 1) resolution = view.getUint8(at);
      else if (option === code.OPTION_TIME_OFFSET && size === 8)
        offsetSeconds = Number(view.getBigInt64(at, this.little));
    });
    const clock = new InterfaceClock(resolution, offsetSeconds);
    batch.nanosecondTimes ||= clock.finerThanMicroseconds;
    this.interfaceNames.push(name);
    this.interfaces.push({
      link: view.getUint16(start + BODY, this.little),
      snapLength: view.getUint32(start + INTERFACE_SNAP_LENGTH, this.little),
      clock,
    });
  }

  private packet(batch: BatchBuilder, end: number, interfaceId: number): void {
    const { view, start } = this.window;
    const { little } = this;
    this.require(PACKET_DATA, end, "a packet");
    const { link, clock } = this.interfaceAt(interfaceId);
    const captured = view.getUint32(start + PACKET_CAPTURED, little);
    this.requireFrame(PACKET_DATA, captured, end);
    const optionsStart = start + PACKET_DATA + code.padded(captured);
    const comments = optionsStart < end ? this.comments(optionsStart, end) : undefined;
    clock.set(
      view.getUint32(start + PACKET_TIME_HIGH, little),
      view.getUint32(start + PACKET_TIME_LOW, little),
    );
    const length = view.getUint32(start + PACKET_LENGTH, little);
    batch.add(start + PACKET_DATA, captured, length, link, clock.seconds, clock.nanoseconds, interfaceId);
    if (comments || this.secrets) this.annotate(batch, comments);
  }

  private simplePacket(batch: BatchBuilder, end: number): void {
    const { view, start } = this.window;
    this.require(SIMPLE_DATA, end, "a simple packet");
    const { link, snapLength } = this.interfaceAt(0);
    const length = view.getUint32(start + BODY, this.little);
    const captured = snapLength === 0 ? length : Math.min(length, snapLength);
    this.requireFrame(SIMPLE_DATA, captured, end);
    batch.add(start + SIMPLE_DATA, captured, length, link, 0, NONE, 0);
    if (this.secrets) this.annotate(batch, undefined);
  }

  /** A block that holds no packet, but takes a frame number. */
  private record(batch: BatchBuilder, dataOffset: number, end: number): void {
    this.require(dataOffset, end, "a custom record");
    const start = this.window.start + dataOffset;
    batch.add(start, end - start, end - start, NO_LINK, 0, NONE, NONE);
  }

  private decryptionSecrets(end: number): void {
    const { view, start } = this.window;
    this.require(SECRETS_DATA, end, "decryption secrets");
    const size = view.getUint32(start + SECRETS_SIZE, this.little);
    this.require(SECRETS_DATA + size, end, `${size} bytes of decryption secrets`);
    if (view.getUint32(start + BODY, this.little) !== code.TLS_KEY_LOG) return;
    const { blockBytes } = this.limits;
    if (this.secrets.length + size > blockBytes)
      throw tooLarge("key log", this.secrets.length + size, blockBytes, this.window.position);
    const text = this.text(start + SECRETS_DATA, size);
    this.secrets += text.endsWith("\n") ? text : `${text}\n`;
  }

  private annotate(batch: BatchBuilder, comments: string[] | undefined): void {
    batch.annotate({ ...(comments && { comments }), ...(this.secrets && { secrets: this.secrets }) });
    this.secrets = "";
  }

  private comments(start: number, end: number): string[] | undefined {
    let comments: string[] | undefined;
    this.options(start, end, (option, at, size) => {
      if (option === code.OPTION_COMMENT) (comments ??= []).push(this.text(at, size));
    });
    return comments;
  }

  private options(
    start: number,
    end: number,
    visit: (option: number, at: number, size: number) => void,
  ): void {
    const { view } = this.window;
    for (let at = start; at < end;) {
      const option = view.getUint16(at, this.little);
      const size = view.getUint16(at + 2, this.little);
      if (option === code.END_OF_OPTIONS) return;
      at += 4;
      if (at + size > end)
        this.fail(`option ${option} claims ${size} bytes, and its block has ${end - at} left`);
      visit(option, at, size);
      at += code.padded(size);
    }
  }

  private text(at: number, size: number): string {
    const bytes = this.window.data.subarray(at, at + size);
    const terminator = bytes.indexOf(0);
    return utf8.decode(terminator < 0 ? bytes : bytes.subarray(0, terminator));
  }

  private interfaceAt(id: number): Interface {
    const count = this.interfaces.length;
    return id < count
      ? this.interfaces[id]
      : this.fail(`a packet names interface ${id}, and its section describes ${count}`);
  }

  private requireFrame(offset: number, captured: number, end: number): void {
    const { frameBytes } = this.limits;
    if (captured > frameBytes) throw tooLarge("frame", captured, frameBytes, this.window.position);
    if (this.window.start + offset + captured > end)
      this.fail(`a block is too short to hold its frame of ${captured} bytes`);
  }

  private require(size: number, end: number, what: string): void {
    if (this.window.start + size > end) this.fail(`a block is too short to hold ${what}`);
  }

  private fail(cause: string): never {
    throw new ReadFault(cause, this.window.position);
  }
}
