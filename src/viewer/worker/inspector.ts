import { EVERYTHING } from "../../runtime/demand.js";
import type { Frame } from "../../runtime/frame.js";
import type { Detail } from "../messages.js";
import type { Decoding } from "./decoding.js";
import { DetailMaker } from "./detail.js";
import type { FrameStore } from "./frame-store.js";
import { Pass } from "./pass.js";

/** Frames before the wanted one that are kept, so that stepping back needs no new pass. */
const KEPT_BEFORE = 300;
const MOST_KEPT = 2000;
/** So many frames are dissected in a moment: a nearer frame needs no preview, and a longer preview is no gain. */
const QUICK_FRAMES = 3000;

/** Dissects single frames in full. What a frame holds depends on those before it, so it replays them. */
export class Inspector {
  private readonly maker: DetailMaker;
  private readonly kept = new Map<number, Frame>();
  private pass: Pass | undefined;
  private wanted = 0;

  constructor(
    private readonly store: FrameStore,
    private readonly decoding: Decoding,
  ) {
    this.maker = new DetailMaker(decoding.specs);
  }

  /** How far the replay has come. */
  get position(): number {
    return this.pass?.position ?? this.store.first - 1;
  }

  /** Undefined if the deadline came first; the next call goes on from there. */
  exact(number: number, deadline: number): Detail | undefined {
    if (!this.kept.has(number)) this.passTowards(number).advance(deadline, number);
    const frame = this.kept.get(number);
    return frame && this.maker.detail(frame, false);
  }

  isFar(number: number): boolean {
    return !this.kept.has(number) && number - this.passTowards(number).position > QUICK_FRAMES;
  }

  /** The last of these frames, with only the others before it. */
  preview(numbers: readonly number[]): Detail | undefined {
    if (numbers.length > QUICK_FRAMES) return undefined;
    const { store } = this;
    const { dissector } = this.decoding.reader(EVERYTHING);
    let frame: Frame | undefined;
    for (const number of numbers.filter((each) => each >= store.first)) {
      const { first, batch } = store.blockOf(number);
      dissector.resume(store.before(number));
      frame = dissector.dissect(batch, number - first);
    }
    return frame && this.maker.detail(frame, true);
  }

  private passTowards(number: number): Pass {
    this.wanted = number;
    if (this.pass && this.pass.position < number) return this.pass;
    return (this.pass = new Pass(this.store, this.decoding.reader(EVERYTHING), (frame) => this.keep(frame)));
  }

  private keep(frame: Frame): void {
    const { kept } = this;
    if (frame.number < this.wanted - KEPT_BEFORE) return;
    kept.delete(frame.number);
    kept.set(frame.number, frame.keep());
    if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value as number);
  }
}
