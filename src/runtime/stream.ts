import { sizeText } from "../decode/diagnostic.js";
import { LAST, OK, SHORT, STATE, type Checkpoint } from "../decode/tape.js";
import { sourceFor } from "../decode/wire-expressions.js";
import { Bytes, Source } from "../interpret/bytes.js";
import { FIXED_LIMITS, flagOf } from "../limits.js";
import { StreamReassembler, type StreamLimits, type StreamSink } from "../primitives/stream-reassembler.js";
import type { Attachment } from "./attachment.js";
import type { Duplex } from "./duplex.js";
import { REASSEMBLED_LABEL, StreamBuffer } from "./stream-buffer.js";

/** What `step` returns when the bytes so far are not enough. */
const WAIT = -1;
/** Bytes that may wait for a protocol to recognise them. */
const MOST_UNRECOGNISED = 4096;
/** A message's buffer starts at the size that it announces, up to this. */
const MOST_EXPECTED = 32_768;

/** One direction of a stream: it orders the segments, and cuts the bytes into messages. */
export class Stream implements StreamSink {
  private reassembler: StreamReassembler | null = null;
  private buffer: StreamBuffer | null = null;
  private checkpoints: Checkpoint[] | null = null;
  /** Bytes that the waiting message takes at least. */
  private need = 0;
  /** Bytes to pass over: the rest of a message that cannot be completed. */
  private skipping = 0;
  /** Not at a known start of a message; counts the positions that may still be tried. */
  private lost: number | null = null;
  /** How often it has found its way again. */
  private losses = 0;
  private next: number | null = null;
  private last: number | null = null;
  /** The segment being written, so that messages wholly inside it keep their place in the frame. */
  private segment: Bytes | null = null;
  /** Nothing said where it starts, and no message has been found in it yet. */
  private startsLate = false;
  private snapped = false;
  private closed = false;
  private busy = false;

  constructor(
    private readonly duplex: Duplex,
    private readonly toServer: boolean,
  ) {}

  get heldBytes(): number {
    return (this.buffer?.length ?? 0) + (this.reassembler?.heldBytes ?? 0);
  }

  get memoryBytes(): number {
    return (this.buffer?.data.length ?? 0) + (this.reassembler?.memoryBytes ?? 0);
  }

  get hasHole(): boolean {
    return (this.reassembler?.heldBytes ?? 0) > 0;
  }

  start(sequence: number): void {
    if (this.reassembler === null) this.next = sequence | 0;
  }

  private ordered(sequence: number): StreamReassembler {
    if (this.reassembler === null) {
      this.reassembler = new StreamReassembler(this, this.duplex.network.limits);
      this.startsLate = this.next === null;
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

  end(sequence: number): void {
    this.last = sequence | 0;
    this.advance(0);
  }

  /** Forgets what it holds, and looks for a message in what comes next. */
  discard(): void {
    if (this.hasHole) this.reassembler = this.next = null;
    this.dropBuffer();
    this.lost = FIXED_LIMITS.resyncPositions;
  }

  /** The protocol has changed, so nothing is known of the waiting bytes. */
  restart(): void {
    this.need = 0;
    this.checkpoints = this.lost = null;
  }

  data(bytes: Uint8Array, start: number, end: number, frame: number): void {
    const { network } = this.duplex;
    network.options.onStream?.(this.duplex, this.toServer, new Bytes(bytes, start, end, null));
    const skipped = Math.min(this.skipping, end - start);
    this.skipping -= skipped;
    this.busy = true;
    try {
      if (start + skipped < end && !this.duplex.isIgnored && !this.closed)
        this.take(bytes, start + skipped, end, frame);
    } finally {
      this.busy = false;
    }
    this.advance(end - start);
  }

  gap(size: number, limit?: keyof StreamLimits): void {
    const { network } = this.duplex;
    network.options.onStream?.(this.duplex, this.toServer, size);
    const waiting = this.buffer?.length ?? 0;
    const missing = waiting > 0 && this.need !== Infinity ? this.need - waiting : this.skipping;
    if (this.snapped && waiting > 0) this.drain(0, "cut");
    if (!this.snapped && !this.duplex.isIgnored) {
      const loss = waiting > 0 ? `, inside a message of which ${sizeText(waiting * 8)} had come` : "";
      const reason = limit ? ` (not waited for past ${flagOf(limit)})` : "";
      if (limit) network.evictions.holes++;
      network.note("warning", "gap", `${sizeText(size * 8)} of the stream are missing${loss}${reason}`);
    }
    this.duplex.forgetOrder();
    this.dropBuffer();
    this.skipping = Math.max(0, missing - size);
    this.lost = FIXED_LIMITS.resyncPositions;
    this.advance(size);
  }

  close(): void {
    if (this.closed || this.busy) return;
    this.closed = true;
    this.last = null;
    this.drain(0, "closed");
    const left = this.buffer?.length ?? 0;
    if (left > 0 && this.duplex.attachment && this.lost === null) {
      this.duplex.network.note(
        "warning",
        "truncated",
        `the stream ends inside a message, of which ${sizeText(left * 8)} had come`,
      );
    }
    this.dropBuffer();
    // A reset may be forged or ignored, and then more data follows.
    if (left > 0) this.lost = FIXED_LIMITS.resyncPositions;
    this.closed = false;
  }

  private advance(size: number): void {
    if (this.next !== null) this.next = (this.next + size) | 0;
    if (this.last !== null && (this.next === null || ((this.last - this.next) | 0) <= 0)) this.close();
  }

  private dropBuffer(): void {
    this.buffer?.release();
    this.buffer = this.checkpoints = null;
    this.need = 0;
  }

  private take(bytes: Uint8Array, start: number, end: number, frame: number): void {
    const { network } = this.duplex;
    if (this.buffer !== null) {
      this.buffer.append(bytes, start, end, frame, this.need);
      if (this.buffer.length >= this.need) start = end - this.drain(end - start, "open");
      if (this.buffer !== null) return this.enforceLimit(this.buffer.length);
    }
    if (start === end) return;
    let source = this.segment?.data === bytes ? sourceFor(this.segment) : null;
    if (source === null) {
      source = new Source(bytes, start, end - start, REASSEMBLED_LABEL);
      source.frames = [frame];
    }
    while (start < end && !this.duplex.isIgnored) {
      const used = this.step(source, start - source.origin, end - source.origin, "open", null);
      if (used === WAIT) {
        this.buffer = new StreamBuffer(
          network.pool,
          Math.max(end - start, Math.min(this.need, MOST_EXPECTED)),
        );
        this.buffer.append(bytes, start, end, frame, this.need);
        return this.enforceLimit(end - start);
      }
      start += used;
    }
  }

  private enforceLimit(waiting: number): void {
    const { network } = this.duplex;
    const { flowBytes } = network.limits;
    if (waiting <= flowBytes && (this.need <= flowBytes || this.need === Infinity)) return;
    this.skipping = this.need === Infinity ? 0 : Math.max(0, this.need - waiting);
    network.evicted(
      "messages",
      waiting,
      `a message of more than ${flowBytes} bytes is passed over (${flagOf("flowBytes")})`,
    );
    this.dropBuffer();
    this.lost = FIXED_LIMITS.resyncPositions;
  }

  /** Decodes from the buffer. Once no more than `fresh` bytes are left, it drops the buffer and returns how many. */
  private drain(fresh: number, input: "open" | "closed" | "cut"): number {
    for (let { buffer } = this; buffer !== null; { buffer } = this) {
      const { length } = buffer;
      if (length <= fresh || this.duplex.isIgnored) {
        this.dropBuffer();
        return Math.min(length, fresh);
      }
      const used = this.step(buffer.source(), 0, length, input, buffer);
      if (used === WAIT) break;
      buffer.consume(used);
    }
    return 0;
  }

  /** Tries for one message at `start`, and returns how many bytes are done with. */
  private step(
    source: Source,
    start: number,
    end: number,
    input: "open" | "closed" | "cut",
    buffer: StreamBuffer | null,
  ): number {
    const { duplex } = this;
    const asks =
      duplex.attachment === null || (this.lost !== null && duplex.attachment.def.when !== undefined);
    if (duplex.attachment && this.lost) {
      const from = source.origin + start;
      const refused = duplex.attachment.skipRefused(
        source.data,
        from,
        from + Math.min(end - start, this.lost),
      );
      this.lost -= refused;
      if (refused > 0) return refused;
    }
    if (asks) {
      const bytes = new Bytes(source.data, source.origin + start, source.origin + end, source);
      const verdict = duplex.attachment ? duplex.attachment.recognises(bytes) : duplex.recognise(bytes);
      if (verdict === undefined && bytes.length < MOST_UNRECOGNISED && input === "open") {
        this.need = bytes.length + 1;
        return WAIT;
      }
      if (verdict !== true) return duplex.attachment ? this.passOver(end - start) : end - start;
      if (duplex.isIgnored) return end - start;
    }
    return this.decode(duplex.attachment as Attachment, source, start, end, input, buffer);
  }

  /** Whether bytes that do not decode are the end of a message that began before the capture. */
  private isTail(attachment: Attachment, source: Source, start: number, end: number): boolean {
    if (!this.startsLate) return false;
    if (!attachment.def.when) return this.messageFollows(attachment, source, start, end);
    const { data, origin } = source;
    return attachment.recognises(new Bytes(data, origin + start, origin + end, null)) === false;
  }

  /** Whether a whole message starts somewhere after `start`. It leaves the tape as it was. */
  private messageFollows(attachment: Attachment, source: Source, start: number, end: number): boolean {
    const { duplex } = this;
    const { tape } = duplex.network;
    const target = attachment.target(!this.toServer);
    const { top } = tape;
    const mark = tape.diagnostics.length;
    for (let from = start + 1; from < Math.min(end, start + FIXED_LIMITS.resyncPositions); from++) {
      const at = attachment.decode(tape, target, duplex, tape.addSource(source), from * 8, end * 8);
      tape.diagnostics.length = mark;
      tape.top = top;
      if (tape.ints[at + STATE] === OK && tape.ints[at + LAST] > from * 8) return true;
    }
    return false;
  }

  private passOver(available: number): number {
    this.need = 0;
    this.checkpoints = null;
    if (this.lost === 0) return available;
    if (this.lost === null) this.duplex.forgetOrder();
    this.lost = (this.lost ?? FIXED_LIMITS.resyncPositions) - 1;
    return 1;
  }

  private decode(
    attachment: Attachment,
    source: Source,
    start: number,
    end: number,
    input: "open" | "closed" | "cut",
    buffer: StreamBuffer | null,
  ): number {
    const { duplex } = this;
    const { tape } = duplex.network;
    const target = attachment.target(!this.toServer);
    const { top, sourceCount, source: selected } = tape;
    const mark = tape.diagnostics.length;
    for (;;) {
      tape.streaming = input === "open";
      tape.checkpoints = buffer && tape.streaming ? (this.checkpoints ??= []) : null;
      const at = attachment.decode(tape, target, duplex, tape.addSource(source), start * 8, end * 8);
      tape.streaming = false;
      tape.checkpoints = null;
      const status = tape.ints[at + STATE];
      const used = ((tape.ints[at + LAST] + 7) >> 3) - start;
      const isFault = status !== OK && this.lost === null && (status !== SHORT || input === "cut");
      if (isFault ? !this.isTail(attachment, source, start, end) : status === OK && used > 0) {
        this.startsLate = false;
        if (buffer) source.frames = buffer.framesOf(status === OK ? used : end);
        if (buffer && status === OK) source.length = used;
        if (this.lost !== null) this.losses++;
        duplex.losses = this.losses;
        this.restart();
        attachment.deliver(tape, target, at, mark, duplex);
        return status === OK ? used : status === SHORT ? end - start : this.passOver(end - start);
      }
      tape.diagnostics.length = mark;
      tape.top = top;
      tape.sourceCount = sourceCount;
      tape.select(selected);
      if (isFault && !attachment.def.when)
        duplex.network.note(
          "note",
          "mid-stream",
          "the capture starts inside a message, which is passed over",
        );
      if (status !== SHORT) return this.passOver(end - start);
      if (input !== "open") return this.lost === null ? WAIT : this.passOver(end - start);
      // A list that went on from its checkpoint has ended, and the message is decoded once more, whole.
      if (tape.need === 0) continue;
      this.need = Math.ceil(tape.need / 8) - start;
      const absurd =
        this.lost !== null && this.need > duplex.network.limits.flowBytes && this.need !== Infinity;
      return absurd ? this.passOver(end - start) : WAIT;
    }
  }
}
