import { sizeText } from "../decode/diagnostic.js";
import { LAST, OK, SHORT, STATE, type Checkpoint } from "../decode/tape.js";
import { sourceFor } from "../decode/wire-expressions.js";
import { Bytes, Source } from "../interpret/bytes.js";
import { FIXED_LIMITS, flagOf } from "../limits.js";
import type { Attachment } from "./attachment.js";
import type { Duplex } from "./duplex.js";
import { REASSEMBLED_LABEL, StreamBuffer } from "./stream-buffer.js";

/** Whether more bytes may follow, or the stream has closed, or the snap length has cut it. */
type Input = "open" | "closed" | "cut";

/** What `step` returns when the bytes so far are not enough. */
const WAIT = -1;
/** Bytes that may wait for a protocol to recognise them. */
const MOST_UNRECOGNISED = 4096;
/** A message's buffer starts at the size that it announces, up to this. */
const MOST_EXPECTED = 4096;

/** Cuts the ordered bytes of one direction into messages, and finds the next message after a loss. */
export class MessageCutter {
  /** Nothing said where the stream starts, and no message has been found in it yet. */
  startsLate = false;
  private buffer: StreamBuffer | null = null;
  private checkpoints: Checkpoint[] | null = null;
  /** Bytes that the waiting message takes at least. */
  private need = 0;
  /** Bytes to pass over: the rest of a message that cannot be completed. */
  private skipping = 0;
  /** Not at a known start of a message; counts the positions that may still be tried. */
  private lost: number | null = null;
  /** Bytes have come since the attachment last said how many to skip. */
  private hasNews = false;
  /** How often it has found its way again. */
  private losses = 0;

  constructor(
    private readonly duplex: Duplex,
    private readonly toServer: boolean,
  ) {}

  /** Whether a new one would do the same. */
  get isBlank(): boolean {
    const isBetweenMessages = this.buffer === null && this.checkpoints === null && this.need === 0;
    return (
      isBetweenMessages && this.skipping === 0 && this.lost === null && this.losses === 0 && !this.startsLate
    );
  }

  get heldBytes(): number {
    return this.buffer?.length ?? 0;
  }

  get memoryBytes(): number {
    return this.buffer?.memoryBytes ?? 0;
  }

  /** Forgets what it holds, and looks for a message in what comes next. */
  discard(): void {
    this.dropBuffer();
    this.lost = FIXED_LIMITS.resyncPositions;
  }

  /** The protocol has changed, so nothing is known of the waiting bytes. */
  restart(): void {
    this.need = 0;
    this.checkpoints = this.lost = null;
  }

  /** `size` bytes will never come. If the snap length took them, what is held is decoded as far as it goes. */
  skip(size: number, snapped: boolean): void {
    const waiting = this.heldBytes;
    const missing = waiting > 0 && this.need !== Infinity ? this.need - waiting : this.skipping;
    if (snapped && waiting > 0) this.drain(0, "cut");
    this.duplex.forgetOrder();
    this.discard();
    this.skipping = Math.max(0, missing - size);
  }

  close(): void {
    this.drain(0, "closed");
    const left = this.heldBytes;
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
  }

  private dropBuffer(): void {
    this.buffer?.release();
    this.buffer = this.checkpoints = null;
    this.need = 0;
  }

  /** Messages wholly inside `segment`, the one being written, keep their place in the frame. */
  take(bytes: Uint8Array, start: number, end: number, frame: number, segment: Bytes | null): void {
    const { network } = this.duplex;
    const skipped = Math.min(this.skipping, end - start) | 0;
    this.skipping -= skipped;
    start += skipped;
    if (start === end || this.duplex.isIgnored) return;
    this.hasNews = true;
    if (this.buffer !== null) {
      this.buffer.append(bytes, start, end, frame, this.need);
      if (this.buffer.length >= this.need) start = end - this.drain(end - start, "open");
      if (this.buffer !== null) return this.enforceLimit(this.buffer.length);
    }
    if (start === end) return;
    let source = segment?.data === bytes ? sourceFor(segment) : null;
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
    this.discard();
  }

  /** Decodes from the buffer. Once no more than `fresh` bytes are left, it drops the buffer and returns how many. */
  private drain(fresh: number, input: Input): number {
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
    input: Input,
    buffer: StreamBuffer | null,
  ): number {
    const { duplex } = this;
    const asks = duplex.attachment === null || (this.lost !== null && duplex.attachment.hasWhen);
    if (duplex.attachment && this.lost) {
      const refused = this.refused(duplex.attachment, source, start, end, this.lost);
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

  /** How many positions from `start`, up to `most`, are known to start no message. */
  private refused(
    attachment: Attachment,
    { data, origin }: Source,
    start: number,
    end: number,
    most: number,
  ): number {
    const from = origin + start;
    const hopeless = this.hasNews ? attachment.hopelessBytes(new Bytes(data, from, origin + end, null)) : 0;
    this.hasNews = false;
    return hopeless > 0
      ? Math.min(hopeless, most)
      : attachment.skipRefused(data, from, from + Math.min(end - start, most));
  }

  /** Whether bytes that do not decode are the end of a message that began before the capture. */
  private isTail(attachment: Attachment, source: Source, start: number, end: number): boolean {
    if (!this.startsLate) return false;
    if (!attachment.hasWhen) return this.messageFollows(attachment, source, start, end);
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
    input: Input,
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
      if (isFault && !attachment.hasWhen)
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
