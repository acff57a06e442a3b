import { sizeText } from "../decode/diagnostic.js";
import { Bytes } from "../interpret/bytes.js";
import { flagOf } from "../limits.js";
import { StreamReassembler, type StreamLimits, type StreamSink } from "../primitives/stream-reassembler.js";
import type { Duplex } from "./duplex.js";
import { MessageCutter } from "./message-cutter.js";

/** One direction of a stream: it orders the segments, declares gaps and the end, and feeds its cutter. */
export class Stream implements StreamSink {
  /** Null while it has nothing to remember, which is how most conversations are left. */
  private cutter: MessageCutter | null = null;
  private reassembler: StreamReassembler | null = null;
  private next: number | null = null;
  private last: number | null = null;
  /** The segment being written. */
  private segment: Bytes | null = null;
  private snapped = false;
  private closed = false;
  private busy = false;

  constructor(
    private readonly duplex: Duplex,
    private readonly toServer: boolean,
  ) {}

  private get cutting(): MessageCutter {
    return (this.cutter ??= new MessageCutter(this.duplex, this.toServer));
  }

  get heldBytes(): number {
    return (this.cutter?.heldBytes ?? 0) + (this.reassembler?.heldBytes ?? 0);
  }

  get memoryBytes(): number {
    return (this.cutter?.memoryBytes ?? 0) + (this.reassembler?.memoryBytes ?? 0);
  }

  get hasHole(): boolean {
    return (this.reassembler?.heldBytes ?? 0) > 0;
  }

  get isInOrder(): boolean {
    return this.reassembler === null || this.reassembler.memoryBytes === 0;
  }

  start(sequence: number): void {
    if (this.reassembler === null) this.next = sequence | 0;
  }

  private ordered(sequence: number): StreamReassembler {
    if (this.reassembler === null) {
      this.reassembler = new StreamReassembler(this, this.duplex.network.limits);
      if (this.next === null || this.cutter !== null) this.cutting.startsLate = this.next === null;
      this.reassembler.start((this.next ??= sequence | 0));
    }
    return this.reassembler;
  }

  /** Without a sequence number, the bytes are the next ones. */
  write(sequence: number | null, bytes: Bytes): void {
    if (bytes.length === 0 || this.busy) return;
    const { frame } = this.duplex.network;
    this.segment = bytes;
    if (sequence === null) this.data(bytes.data, bytes.start, bytes.end, frame.number);
    else
      this.ordered(sequence).write(sequence, bytes.data, bytes.start, bytes.end, frame.number, frame.clock);
    this.segment = null;
  }

  skip(sequence: number, length: number): void {
    if (length <= 0) return;
    this.snapped = true;
    this.ordered(sequence).skip(sequence, length);
    this.snapped = false;
  }

  acknowledge(sequence: number): number {
    return this.reassembler?.acknowledge(sequence) ?? 0;
  }

  flush(): void {
    this.reassembler?.flush();
  }

  cutShort(): void {
    this.cutting.skip(0, true);
  }

  end(sequence: number): void {
    this.last = sequence | 0;
    this.advance(0);
  }

  discard(): void {
    if (this.hasHole) this.reassembler = this.next = null;
    this.cutting.discard();
  }

  restart(): void {
    this.cutter?.restart();
  }

  data(bytes: Uint8Array, start: number, end: number, frame: number): void {
    const { network } = this.duplex;
    network.options.onStream?.(this.duplex, this.toServer, new Bytes(bytes, start, end, null));
    this.busy = true;
    try {
      if (!this.closed) this.cutting.take(bytes, start, end, frame, this.segment);
    } finally {
      this.busy = false;
    }
    if (!this.closed && this.cutter?.isBlank) this.cutter = null;
    this.advance(end - start);
  }

  gap(size: number, limit?: keyof StreamLimits): void {
    const { network } = this.duplex;
    network.options.onStream?.(this.duplex, this.toServer, size);
    const waiting = this.cutting.heldBytes;
    if (!this.snapped && !this.duplex.isIgnored) {
      const loss = waiting > 0 ? `, inside a message of which ${sizeText(waiting * 8)} had come` : "";
      const reason = limit ? ` (not waited for past ${flagOf(limit)})` : "";
      if (limit) network.evictions.holes++;
      network.note("warning", "gap", `${sizeText(size * 8)} of the stream are missing${loss}${reason}`);
    }
    this.cutting.skip(size, this.snapped);
    this.advance(size);
  }

  close(): void {
    if (this.closed || this.busy) return;
    this.closed = true;
    this.last = null;
    this.cutter?.close();
    this.closed = false;
  }

  private advance(size: number): void {
    if (this.next !== null) this.next = (this.next + size) | 0;
    if (this.last !== null && (this.next === null || ((this.last - this.next) | 0) <= 0)) this.close();
  }
}
