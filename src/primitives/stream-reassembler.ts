import type { Limits } from "../limits.js";
import { PIECE_OVERHEAD_BYTES, PieceTree, type Piece } from "./piece-tree.js";

export interface StreamSink {
  /** The next bytes of the stream, and the frame that carried them. They are valid only during the call. */
  data(bytes: Uint8Array, start: number, end: number, frame: number): void;
  /** The next `size` bytes of the stream will never be seen; or with `limit`, they were not waited for any longer. */
  gap(size: number, limit?: keyof StreamLimits): void;
}

export type StreamLimits = Pick<Limits, "holeBytes" | "holeSeconds">;

interface HeldPiece extends Piece {
  /** Undefined for bytes that the capture cut off. */
  readonly bytes: Uint8Array | undefined;
  readonly frame: number;
  readonly seconds: number;
}

/** What lies behind a hole. Only a stream with a hole has one. Positions count on without wrapping. */
class Backlog extends PieceTree<HeldPiece> {
  /** The position of the next byte to deliver. */
  position = 0;
  bytes = 0;
  pieces = 0;
  /** When the first hole opened or last shrank; NaN until a write tells the time. */
  since = NaN;
}

/** Pieces that any hole may hold, however low the limit on bytes. */
const FEWEST_PIECES = 1024;

/**
 * Puts one direction of a stream with 32-bit sequence numbers in order. Of overlapping copies the first wins.
 * Sequence numbers are kept as signed 32-bit integers, so that a difference `| 0` is the distance across a wrap.
 */
export class StreamReassembler {
  private initial: number | undefined = undefined;
  private next = 0;
  private acknowledged: number | undefined = undefined;
  private backlog: Backlog | undefined = undefined;

  constructor(
    private readonly sink: StreamSink,
    private readonly limits: StreamLimits,
  ) {}

  /** Stream bytes that wait behind a hole. */
  get heldBytes(): number {
    return this.backlog?.bytes ?? 0;
  }

  /** `heldBytes` plus bookkeeping: what a memory budget should count. */
  get memoryBytes(): number {
    return this.backlog ? this.backlog.bytes + this.backlog.pieces * PIECE_OVERHEAD_BYTES : 0;
  }

  /** Says where the stream begins. Saying it again changes nothing; another number begins a new stream. */
  start(sequence: number): void {
    if (this.initial === (sequence | 0)) return;
    this.flush();
    this.initial = this.next = sequence | 0;
    this.acknowledged = undefined;
  }

  write(
    sequence: number,
    bytes: Uint8Array,
    start: number,
    end: number,
    frame: number,
    seconds: number,
  ): void {
    if (end <= start) return;
    if (this.initial === undefined) this.initial = this.next = sequence | 0;
    const ahead = (sequence - this.next) | 0;
    if (ahead > 0 || this.backlog) return this.merge(ahead, end - start, bytes, start, frame, seconds);
    const fresh = start - ahead;
    if (fresh >= end) return;
    this.next = (this.next + end - fresh) | 0;
    this.sink.data(bytes, fresh, end, frame);
  }

  /** Bytes that were sent, but cut off by the snap length. They become a gap in their turn. */
  skip(sequence: number, length: number): void {
    if (length <= 0) return;
    if (this.initial === undefined) this.initial = this.next = sequence | 0;
    this.merge((sequence - this.next) | 0, length, undefined, 0, 0, NaN);
  }

  /**
   * The receiver has everything before `sequence`, so a hole before it will not be filled. Nothing is declared
   * until data behind the hole is seen: a FIN takes a number too, and a capture may show an ACK before its data.
   * Returns how many of the bytes that it acknowledges for the first time lie beyond all that was seen.
   */
  acknowledge(sequence: number): number {
    const fresh = (sequence - (this.acknowledged ?? this.next)) | 0;
    this.acknowledged = sequence | 0;
    if (this.backlog) this.release(NaN);
    return Math.max(0, Math.min(fresh, (sequence - this.next) | 0));
  }

  /** The input has ended: declares every hole a gap and delivers what lies behind. */
  flush(): void {
    while (this.backlog) this.deliverFirst(this.backlog);
  }

  /** Takes the parts of a segment that no earlier segment supplied. */
  private merge(
    ahead: number,
    size: number,
    bytes: Uint8Array | undefined,
    offset: number,
    frame: number,
    seconds: number,
  ): void {
    const backlog = (this.backlog ??= new Backlog());
    const start = backlog.position + ahead;
    const end = start + size;
    if (Number.isNaN(backlog.since) || (ahead <= 0 && ahead + size > 0)) backlog.since = seconds;
    let direct = 0;
    for (let at = Math.max(start, backlog.position); at < end;) {
      const following = backlog.endingAfter(at);
      const until = Math.min(end, following?.start ?? end);
      if (at < until && at === backlog.position && bytes) {
        direct = until - at;
      } else if (at < until) {
        const copy = bytes && new Uint8Array(bytes.subarray(offset + at - start, offset + until - start));
        backlog.insert({ start: at, end: until, bytes: copy, frame, seconds });
        backlog.bytes += copy?.length ?? 0;
        backlog.pieces++;
      }
      at = following?.end ?? end;
    }
    if (backlog.pieces === 0) this.backlog = undefined;
    if (bytes && direct > 0) {
      this.advance(backlog, direct);
      this.sink.data(bytes, offset - ahead, offset - ahead + direct, frame);
    }
    this.release(seconds);
  }

  /** Delivers what is now in order, and what lies behind holes that there is reason to give up on. */
  private release(seconds: number): void {
    const { holeBytes, holeSeconds } = this.limits;
    let gaveUp = false;
    for (let backlog = this.backlog; backlog; backlog = this.backlog) {
      const first = backlog.first()!;
      const hole = first.start - backlog.position;
      // A hole that comes to the front is as old as the piece behind it.
      if (gaveUp) backlog.since = first.seconds;
      const stale = seconds - backlog.since > holeSeconds;
      const settled =
        hole === 0 || (this.acknowledged !== undefined && ((this.acknowledged - this.next) | 0) >= hole);
      const full =
        backlog.bytes > holeBytes ||
        backlog.pieces > Math.max(FEWEST_PIECES, holeBytes / PIECE_OVERHEAD_BYTES);
      if (!settled && !stale && !full) return;
      this.deliverFirst(backlog, settled ? undefined : full ? "holeBytes" : "holeSeconds");
      gaveUp ||= hole > 0;
    }
  }

  /** Declares the first hole, or if there is none delivers the first piece. The sink may call back into this object. */
  private deliverFirst(backlog: Backlog, limit?: keyof StreamLimits): void {
    const { start, end, bytes, frame } = backlog.first()!;
    const hole = start - backlog.position;
    if (hole > 0) {
      this.advance(backlog, hole);
      return this.sink.gap(hole, limit);
    }
    backlog.removeFirst();
    backlog.bytes -= bytes?.length ?? 0;
    if (--backlog.pieces === 0) this.backlog = undefined;
    this.advance(backlog, end - start);
    if (bytes) this.sink.data(bytes, 0, bytes.length, frame);
    else this.sink.gap(end - start);
  }

  private advance(backlog: Backlog, size: number): void {
    backlog.position += size;
    this.next = (this.next + size) | 0;
  }
}
