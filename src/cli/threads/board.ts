import { CROSSINGS, type CrossingKind } from "../../runtime/shards/share.js";

/** Rises whenever any thread has done something that another may be waiting for. */
const SIGNAL = 0;
/** A thread has failed, so its text will never come. */
const ABANDONED = 1;
/** 1 + the index of the first crossing that a shard has met. */
const CROSSING = 2;
/** 1 + the number of the frame after which the threads take turns; 0 while they have lanes. */
const TURNS_AFTER = 3;
const NUMBERS = 4;

const KINDS = Object.keys(CROSSINGS) as CrossingKind[];
const WAIT_MILLISECONDS = 100;

export class Abandoned extends Error {}
/** The threads are to give up their lanes. */
export class Recalled extends Error {}

export function sharedNumbers(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(count * Int32Array.BYTES_PER_ELEMENT));
}

/** What all threads of a run know of its state. */
export class Board {
  constructor(readonly shared = sharedNumbers(NUMBERS)) {}

  get crossing(): CrossingKind | undefined {
    return KINDS[Atomics.load(this.shared, CROSSING) - 1];
  }

  get turnsAfter(): number | undefined {
    const mark = Atomics.load(this.shared, TURNS_AFTER);
    return mark === 0 ? undefined : mark - 1;
  }

  cross(kind: CrossingKind): void {
    Atomics.compareExchange(this.shared, CROSSING, 0, KINDS.indexOf(kind) + 1);
    this.signal();
  }

  startTurns(after: number): void {
    Atomics.store(this.shared, TURNS_AFTER, after + 1);
    this.signal();
  }

  abandon(): void {
    Atomics.store(this.shared, ABANDONED, 1);
    this.signal();
  }

  signal(): void {
    Atomics.add(this.shared, SIGNAL, 1);
    Atomics.notify(this.shared, SIGNAL);
  }

  /** Tries after each signal, until it succeeds. */
  until(attempt: () => boolean): void {
    for (;;) {
      const seen = Atomics.load(this.shared, SIGNAL);
      if (attempt()) return;
      if (Atomics.load(this.shared, ABANDONED) !== 0) throw new Abandoned();
      Atomics.wait(this.shared, SIGNAL, seen, WAIT_MILLISECONDS);
    }
  }
}
