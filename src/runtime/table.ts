import type { Tape } from "../decode/tape.js";
import { sourceFor } from "../decode/wire-expressions.js";
import type { Bytes } from "../interpret/bytes.js";
import { REPORTS } from "../model/effects.js";
import type { Outline } from "../model/outline.js";
import { Attachment } from "./attachment.js";
import type { Network } from "./network.js";

/** The table through which frames reach the specs. */
export const LINK_TABLE = "linktype";
export const NO_KEY = -1;
const NONE: readonly Attachment[] = [];
/** Keys below this are looked up in an array. */
const DENSE_KEYS = 65_536;

const isWanted = (entry: Attachment): boolean => entry.isWanted;

/** Which message type claims a payload, by key or by a look at its bytes. */
export class Table {
  readonly all: Attachment[];
  /** Up to the last that anybody needs: a later one has no effect on a datagram. */
  readonly guesses: readonly Attachment[];
  /** Any of them may claim a stream, or hold its bytes back, and so keep it from another protocol. */
  readonly streamGuesses: readonly Attachment[];
  /** Whether any payload might be of use, whatever its keys. */
  private readonly alwaysMatters: boolean;
  /** For each dense key that has been seen, 1 + the index of its entries in `lists`. */
  private readonly dense = new Uint16Array(DENSE_KEYS);
  private readonly ranges: readonly { low: number; high: number; entry: Attachment }[];
  private readonly lists: (readonly Attachment[])[] = [NONE];
  private readonly listMatters: boolean[] = [false];

  constructor(
    readonly name: string,
    entries: Outline["attachments"],
    private readonly network: Network,
  ) {
    this.all = entries
      .map(
        (entry) =>
          new Attachment(
            entry.def,
            network.isLive(entry) && !network.sifting?.dropsEntry(entry, name),
            entry.claimNeeds.length === 0,
            entry.gives.every((gift) => gift === REPORTS || gift.startsWith("shown ")),
            () => network.needsSecrets(entry),
            network,
          ),
      )
      .sort((a, b) => (b.def.priority ?? 0) - (a.def.priority ?? 0));
    this.ranges = this.all.flatMap((entry) => entry.def.keys.map(({ low, high }) => ({ low, high, entry })));
    for (const follower of this.all.filter(({ def }) => def.established)) {
      for (const { def, followers } of this.all)
        if (!def.established && def.endpoint === follower.def.endpoint) followers.push(follower);
    }
    const guesses = (this.streamGuesses = this.all.filter(({ def }) => def.keys.length === 0 && def.when));
    this.guesses = guesses.slice(0, guesses.findLastIndex(({ live }) => live) + 1);
    this.alwaysMatters = this.guesses.length > 0 || network.showsAll;
  }

  keyed(key: number): readonly Attachment[] {
    if (key < 0) return NONE;
    return key < DENSE_KEYS
      ? this.lists[this.dense[key] === 0 ? this.enter(key) : this.dense[key] - 1]
      : this.search(key);
  }

  /** False when nothing that anybody needs could claim a payload with these keys. */
  mayMatter(key: number, sourceKey: number): boolean {
    return this.alwaysMatters || this.keyMatters(key) || this.keyMatters(sourceKey);
  }

  /** The same for a stream that starts now. */
  wantsStream(serverKey: number, clientKey: number): boolean {
    if (this.network.showsAll) return true;
    return (
      this.guesses.some(isWanted) ||
      this.keyed(serverKey).some(isWanted) ||
      this.keyed(clientKey).some(isWanted)
    );
  }

  private keyMatters(key: number): boolean {
    if (key < 0 || key >= DENSE_KEYS) return key >= 0;
    return this.listMatters[this.dense[key] === 0 ? this.enter(key) : this.dense[key] - 1];
  }

  private search(key: number): Attachment[] {
    const found: Attachment[] = [];
    for (const { low, high, entry } of this.ranges)
      if (key >= low && key <= high && found.at(-1) !== entry) found.push(entry);
    return found;
  }

  private enter(key: number): number {
    const found = this.search(key);
    let index =
      found.length === 0
        ? 0
        : this.lists.findIndex(
            (list) => list.length === found.length && list.every((entry, at) => entry === found[at]),
          );
    if (index < 0) {
      index = this.lists.push(found) - 1;
      this.listMatters.push(found.some(({ live }) => live));
    }
    this.dense[key] = index + 1;
    return index;
  }

  /** Whether the entries of the second key go before those of the first: by priority, then by `otherwise`. */
  static goesFirst(second: readonly Attachment[], first: readonly Attachment[], otherwise: boolean): boolean {
    if (second.length === 0 || first.length === 0) return second.length > 0;
    const lead = (second[0].def.priority ?? 0) - (first[0].def.priority ?? 0);
    return lead === 0 ? otherwise : lead > 0;
  }

  offerBytes(tape: Tape, key: number, sourceKey: number, payload: Bytes): boolean {
    const source = sourceFor(payload);
    const start = (payload.start - source.origin) * 8;
    return this.offer(tape, key, sourceKey, tape.addSource(source), start, start + payload.length * 8);
  }

  /** Offers bits `start..end` of a source of the tape, and says whether anything claimed them. */
  offer(tape: Tape, key: number, sourceKey: number, source: number, start: number, end: number): boolean {
    if (end <= start) return false;
    const forward = this.keyed(key);
    const back = this.keyed(sourceKey);
    const backFirst = back.length > 0 && Table.goesFirst(back, forward, sourceKey < key);
    const claimed =
      (backFirst && this.claim(back, true, tape, source, start, end)) ||
      this.claim(forward, sourceKey === NO_KEY && this.network.current.issued, tape, source, start, end) ||
      (!backFirst && back.length > 0 && this.claim(back, true, tape, source, start, end)) ||
      this.claim(
        this.guesses,
        sourceKey === NO_KEY ? this.network.current.issued : sourceKey < key,
        tape,
        source,
        start,
        end,
      );
    if (!claimed && this.network.showsAll) {
      const layer = this.network.addBytesLayer("data", source, start, end);
      layer.table = this.name;
      layer.key = sourceKey === NO_KEY ? key : Math.min(key, sourceKey);
    }
    return claimed;
  }

  private claim(
    entries: readonly Attachment[],
    back: boolean,
    tape: Tape,
    source: number,
    start: number,
    end: number,
  ): boolean {
    for (let index = 0; index < entries.length; index++) {
      if (entries[index].claim(tape, back, source, start, end)) return true;
    }
    return false;
  }
}
