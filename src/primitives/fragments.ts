import { PIECE_OVERHEAD_BYTES, PieceTree, type Piece } from "./piece-tree.js";

export interface FragmentLimits {
  /** Seconds from a set's first fragment until it is given up. */
  readonly fragmentSeconds: number;
  /** Memory for all sets together, bookkeeping included. */
  readonly bytes: number;
  /** Incomplete sets. */
  readonly count: number;
}

/** The limit that was passed, or `end` for the end of the input. */
export type EvictionReason = "time" | "bytes" | "count" | "end";

export interface Reassembled {
  readonly bytes: Uint8Array;
  /** The frames of the fragments, in the order of their offsets. */
  readonly frames: number[];
}

interface Fragment extends Piece {
  readonly bytes: Uint8Array;
  readonly frame: number;
}

class FragmentSet {
  /** In order of arrival. */
  readonly fragments: Fragment[] = [];
  /** Those that start beyond `covered`. */
  readonly detached = new PieceTree<Fragment>();
  /** Every byte before this is here. */
  covered = 0;
  /** Set by the first fragment that says it is the last. */
  size = Infinity;
  bytes = 0;
  older: FragmentSet | undefined = undefined;
  newer: FragmentSet | undefined = undefined;

  constructor(
    readonly key: string,
    readonly seconds: number,
  ) {}

  add(fragment: Fragment): void {
    this.fragments.push(fragment);
    this.bytes += fragment.bytes.length;
    this.detached.insert(fragment);
    for (
      let first = this.detached.first();
      first && first.start <= this.covered;
      first = this.detached.first()
    ) {
      this.covered = Math.max(this.covered, first.end);
      this.detached.removeFirst();
    }
  }

  /** As in Wireshark, of overlapping fragments the one that starts first wins, and then the one that came first. */
  join(): Reassembled {
    const bytes = new Uint8Array(this.size);
    let filled = 0;
    for (const fragment of this.fragments.sort((a, b) => a.start - b.start)) {
      const end = Math.min(fragment.end, this.size);
      if (end <= filled) continue;
      bytes.set(fragment.bytes.subarray(filled - fragment.start, end - fragment.start), filled);
      filled = end;
    }
    return { bytes, frames: this.fragments.map(({ frame }) => frame) };
  }
}

/** Joins datagrams that were sent as fragments with offsets. Past a limit, the oldest set goes first. */
export class FragmentTable {
  /** Bytes of fragments plus bookkeeping. */
  memoryBytes = 0;
  private readonly sets = new Map<string, FragmentSet>();
  // A list of our own, because finding the first entry of a Map that is emptied from the front takes linear time.
  private oldest: FragmentSet | undefined = undefined;
  private newest: FragmentSet | undefined = undefined;

  constructor(
    private readonly limits: FragmentLimits,
    private readonly evicted: (reason: EvictionReason, bytes: number) => void,
  ) {}

  /** Copies the fragment, and returns the datagram if that completes it. */
  add(
    key: string,
    offset: number,
    bytes: Uint8Array,
    start: number,
    end: number,
    last: boolean,
    frame: number,
    seconds: number,
  ): Reassembled | undefined {
    this.expire(seconds);
    const set = this.sets.get(key) ?? this.open(key, seconds);
    const fragment = {
      start: offset,
      end: offset + end - start,
      bytes: new Uint8Array(bytes.subarray(start, end)),
      frame,
    };
    set.add(fragment);
    this.memoryBytes += fragment.bytes.length + PIECE_OVERHEAD_BYTES;
    if (last && set.size === Infinity) set.size = fragment.end;
    if (set.covered >= set.size) {
      this.remove(set);
      return set.join();
    }
    while (this.oldest && this.sets.size > this.limits.count) this.evict(this.oldest, "count");
    while (this.oldest && this.memoryBytes > this.limits.bytes) this.evict(this.oldest, "bytes");
    return undefined;
  }

  expire(seconds: number): void {
    while (this.oldest && seconds - this.oldest.seconds > this.limits.fragmentSeconds)
      this.evict(this.oldest, "time");
  }

  /** The input has ended: evicts every incomplete set. */
  flush(): void {
    while (this.oldest) this.evict(this.oldest, "end");
  }

  private open(key: string, seconds: number): FragmentSet {
    const set = new FragmentSet(key, seconds);
    this.sets.set(key, set);
    set.older = this.newest;
    if (this.newest) this.newest.newer = set;
    else this.oldest = set;
    return (this.newest = set);
  }

  private evict(set: FragmentSet, reason: EvictionReason): void {
    this.remove(set);
    this.evicted(reason, set.bytes);
  }

  private remove(set: FragmentSet): void {
    this.sets.delete(set.key);
    this.memoryBytes -= set.bytes + set.fragments.length * PIECE_OVERHEAD_BYTES;
    if (set.older) set.older.newer = set.newer;
    else this.oldest = set.newer;
    if (set.newer) set.newer.older = set.older;
    else this.newest = set.older;
  }
}
