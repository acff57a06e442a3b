import {
  FRAME_CAPTURED,
  FRAME_INTERFACE,
  FRAME_LENGTH,
  FRAME_LINK,
  FRAME_NANOSECONDS,
  FRAME_START,
  FRAME_STRIDE,
  NO_LINK,
  type FrameBatch,
} from "../capture/batch.js";
import { inputSource } from "../decode/tape.js";
import type { Program } from "../model/program.js";
import { NO_PLACES } from "./field-place.js";
import type { Frame } from "./frame.js";
import { Network, type Evictions, type NetworkOptions } from "./network.js";
import type { Shortcut } from "./shortcut.js";
import { ShortcutCache } from "./shortcut-cache.js";
import { LINK_TABLE, NO_KEY, type Table } from "./table.js";

export interface DissectorOptions extends NetworkOptions {
  /** Whether `finish` also shows the messages that the input ends in. */
  readonly unfinished?: boolean;
  /** Whether the frame of this number will be read. By default, all will. */
  readonly watches?: (number: number) => boolean;
}

/** Headers are fetched for so many frames at once, as waits for memory then overlap. */
const AHEAD = 16;
const FIRST_HEADER_BYTE = 12;
const LAST_HEADER_BYTE = 47;

export interface Moment {
  readonly seconds: number;
  readonly nanoseconds: number;
}

/** A place in a capture: the last frame before it, and the times of the first frame and of that one. */
export interface Resumption {
  readonly number: number;
  readonly origin: Moment | undefined;
  readonly previous: Moment | undefined;
}

/** Dissects the frames of one capture, in order. */
export class Dissector {
  readonly network: Network;
  private readonly links: Table;
  protected readonly shortcuts: ShortcutCache;
  private source = inputSource();
  /** Whether a frame may stay folded until somebody reads its layers. */
  private readonly leavesFolded: boolean;
  /** The last frame has left more behind than its numbers. */
  private isUsed = true;
  private viewed: Uint8Array | null = null;
  prefetched = 0;

  constructor(
    program: Program,
    private readonly options: DissectorOptions = {},
  ) {
    this.network = new Network(program, options);
    this.shortcuts = this.network.shortcuts = new ShortcutCache(this.network);
    this.links = this.network.table(LINK_TABLE);
    this.leavesFolded = !this.network.showsAll || options.demand?.sieve !== undefined;
    // The first frame that is kept changes fields which the engine took for constants, and so costs it the hot code.
    this.network.frame.keep();
  }

  get evictions(): Readonly<Evictions> {
    return this.network.evictions;
  }

  /** Whether `finish` may add to the last frame. */
  get hasHoles(): boolean {
    for (const duplex of this.network.holding) if (this.options.unfinished || duplex.hasHole) return true;
    return this.network.interpreter.openSearches.size > 0;
  }

  get place(): Resumption {
    const { number, firstSeconds, firstNanoseconds, seconds, lastNanoseconds } = this.network.frame;
    const origin = Number.isNaN(firstSeconds)
      ? undefined
      : { seconds: firstSeconds, nanoseconds: firstNanoseconds };
    return { number, origin, previous: origin && { seconds, nanoseconds: lastNanoseconds } };
  }

  /** Numbers and times the next frame as if it had read the capture up to this place. */
  resume({ number, origin, previous = origin }: Resumption): void {
    const { frame } = this.network;
    frame.number = number;
    if (!origin || !previous) return;
    frame.firstSeconds = origin.seconds;
    frame.firstNanoseconds = origin.nanoseconds;
    frame.seconds = previous.seconds;
    frame.previousSeconds = previous.seconds;
    frame.lastNanoseconds = frame.previousNanoseconds = previous.nanoseconds;
  }

  /** The frame that it returns is the same object every time. */
  dissect(batch: FrameBatch, index: number): Frame {
    const frame = this.begin(batch, index);
    const shortcut = this.shortcuts.find(frame);
    if (shortcut !== null && shortcut.places !== null && shortcut.ends(frame) && !this.hasChores(frame)) {
      frame.shortcut = shortcut;
      frame.places = shortcut.places;
    } else this.work(frame, shortcut);
    return frame;
  }

  /** Numbers and times the next frame, which is still empty. */
  protected begin(batch: FrameBatch, index: number): Frame {
    const { frame } = this.network;
    const { table, data } = batch;
    const isNew = batch !== frame.batch || data !== this.viewed || batch.extras !== undefined;
    if (isNew || this.isUsed || frame.tape.top !== 0 || frame.tape.pinned) this.clear(batch, index);
    if ((index & (AHEAD - 1)) === 0) this.prefetch(batch, index);
    const row = index * FRAME_STRIDE;
    frame.number++;
    frame.index = index;
    frame.link = table[row + FRAME_LINK];
    frame.interfaceId = table[row + FRAME_INTERFACE];
    frame.interfaceName = frame.interfaceId < 0 ? undefined : batch.interfaceNames?.[frame.interfaceId];
    frame.length = table[row + FRAME_LENGTH];
    frame.captured = this.source.length = table[row + FRAME_CAPTURED];
    frame.origin = frame.tape.origin = this.source.origin = table[row + FRAME_START];
    frame.setTime(batch.seconds[index], table[row + FRAME_NANOSECONDS]);
    return frame;
  }

  private hasChores(frame: Frame): boolean {
    const { network } = this;
    return network.expiry.isDue(frame) || (frame.captured < frame.length && network.diagnosing);
  }

  /** Until `close`, rules may run and add to the frame. */
  protected open(frame: Frame): void {
    const { network } = this;
    this.isUsed = network.isOpen = true;
    frame.shortcut = null;
    frame.places = NO_PLACES;
    network.frameIsCut = frame.captured < frame.length;
  }

  protected work(frame: Frame, shortcut: Shortcut | null): void {
    const { network } = this;
    const { tape } = frame;
    this.open(frame);
    network.isWatched = this.options.watches?.(frame.number) ?? true;
    const hasChores = this.hasChores(frame);
    if (hasChores || shortcut === null) network.variables.begin(frame);
    if (hasChores) {
      network.expiry.endIdle();
      network.expiry.keepTotals();
    }
    // A stream that has just been ended may have put its last messages on the tape.
    const isEmpty = tape.top === 0 && frame.layerCount === 0;
    if (shortcut !== null && isEmpty) {
      shortcut.unfold(frame);
      if (!shortcut.ends(frame)) this.shortcuts.goOn(shortcut, frame);
      else if (this.leavesFolded) shortcut.places ??= this.shortcuts.placesOf(frame);
    } else if (frame.link !== NO_LINK) {
      if (isEmpty && network.isWatched) this.shortcuts.miss(frame, tape);
      try {
        this.links.offer(tape, frame.link, NO_KEY, 0, 0, frame.captured * 8);
      } catch (thrown) {
        network.caught(thrown, network.root, undefined);
      }
      if (tape.trace !== null) this.shortcuts.learn(frame, tape);
    }
    if (network.frameIsCut && network.diagnosing) this.noteCut();
    this.close(frame);
  }

  protected close(frame: Frame): void {
    this.network.isOpen = false;
    if (frame.tape.pinned) this.seal(frame);
  }

  private seal({ number, hasTime, seconds, nanoseconds, tape }: Frame): void {
    tape.arrival = { number, hasTime, seconds, nanoseconds };
    this.network.sealTape();
  }

  /**
   * The input has ended, so holes will not be filled. The messages behind them join the last frame,
   * which it returns. Call `keep` on that frame first if its batch has been given back.
   */
  finish(): Frame {
    const { network } = this;
    network.frame.leaveShortcut();
    network.frameIsCut = network.frame.captured < network.frame.length;
    this.isUsed = network.isOpen = network.isWatched = true;
    for (const duplex of [...network.holding])
      if (duplex.hasHole) network.aside(duplex.carrier, duplex.holdsSince, () => duplex.flush());
    if (this.options.unfinished) {
      network.frameIsCut = true;
      for (const duplex of [...network.holding])
        network.aside(duplex.carrier, network.frame.number + duplex.holdsSince, () => duplex.cutShort());
    }
    for (const end of network.interpreter.openSearches.values()) {
      try {
        network.interpreter.resetBudget();
        end();
      } catch (thrown) {
        network.caught(thrown, network.root, undefined);
      }
    }
    network.isOpen = false;
    return network.frame;
  }

  /** Makes the frame empty, and ready for one of this batch. */
  private clear(batch: FrameBatch, index: number): void {
    const { network } = this;
    const { frame } = network;
    const { data } = batch;
    if (network.tape.pinned) this.source = inputSource();
    const tape = (frame.tape = network.freshTape());
    network.pool.nextFrame();
    network.isOpen = false;
    frame.batch = batch;
    frame.layerCount = 0;
    frame.extras = batch.extras?.get(index);
    this.isUsed = frame.extras !== undefined;
    if (frame.extras?.secrets) network.keyLog.add(frame.extras.secrets);
    if (data !== this.viewed) frame.view = new DataView(data.buffer, data.byteOffset, data.length);
    this.viewed = tape.data = this.source.data = data;
    tape.sources[(tape.source = 0)] = this.source;
    tape.sourceCount = 1;
  }

  private prefetch({ data, table, count }: FrameBatch, index: number): void {
    let sum = 0;
    for (let later = index + 1; later <= index + AHEAD && later < count; later++) {
      const start = table[later * FRAME_STRIDE + FRAME_START];
      if (start + LAST_HEADER_BYTE < data.length)
        sum += data[start + FIRST_HEADER_BYTE] + data[start + LAST_HEADER_BYTE];
    }
    this.prefetched = sum;
  }

  /** Says that the frame is cut short, if no layer has run into the cut. */
  private noteCut(): void {
    const { frame, tape } = this.network;
    if (tape.diagnostics.some(({ kind }) => kind === "truncated")) return;
    const message = `the snap length left ${frame.captured} of the frame's ${frame.length} bytes`;
    tape.diagnostics.push({
      level: "note",
      kind: "truncated",
      path: "frame",
      bitOffset: frame.captured * 8,
      message,
      spec: null,
    });
  }
}
