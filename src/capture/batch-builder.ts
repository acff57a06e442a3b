import {
  FRAME_CAPTURED,
  FRAME_INTERFACE,
  FRAME_LENGTH,
  FRAME_LINK,
  FRAME_NANOSECONDS,
  FRAME_START,
  FRAME_STRIDE,
  type FrameBatch,
  type FrameExtras,
} from "./batch.js";

const FIRST_CAPACITY = 256;
const LARGEST_LENGTH = 2 ** 31 - 1;

/** The one batch that a source fills again and again. */
export class BatchBuilder implements FrameBatch {
  data: Uint8Array = new Uint8Array(0);
  count = 0;
  table = new Int32Array(FIRST_CAPACITY * FRAME_STRIDE);
  seconds = new Float64Array(FIRST_CAPACITY);
  extras: Map<number, FrameExtras> | undefined = undefined;
  interfaceNames: readonly (string | undefined)[] = [];
  nanosecondTimes = false;

  reset(data: Uint8Array): void {
    this.data = data;
    this.count = 0;
    this.extras = undefined;
  }

  add(
    start: number,
    captured: number,
    length: number,
    link: number,
    seconds: number,
    nanoseconds: number,
    interfaceId: number,
  ): void {
    if (this.count === this.seconds.length) this.grow();
    const { table } = this;
    const row = this.count * FRAME_STRIDE;
    table[row + FRAME_START] = start;
    table[row + FRAME_CAPTURED] = captured;
    table[row + FRAME_LENGTH] = length > LARGEST_LENGTH ? LARGEST_LENGTH : length;
    table[row + FRAME_LINK] = link;
    table[row + FRAME_NANOSECONDS] = nanoseconds;
    table[row + FRAME_INTERFACE] = interfaceId;
    this.seconds[this.count++] = seconds;
  }

  /** Attaches extras to the frame added last. */
  annotate(extras: FrameExtras): void {
    (this.extras ??= new Map()).set(this.count - 1, extras);
  }

  private grow(): void {
    const table = new Int32Array(this.table.length * 2);
    const seconds = new Float64Array(this.seconds.length * 2);
    table.set(this.table);
    seconds.set(this.seconds);
    this.table = table;
    this.seconds = seconds;
  }
}
