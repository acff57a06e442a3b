import type { Tape } from "../decode/tape.js";
import { Trace } from "../decode/trace.js";
import type { Delivery } from "./delivery.js";
import { UNKNOWN_PLACE } from "./field-place.js";
import { Layer, type Frame } from "./frame.js";
import type { Network } from "./network.js";
import { OutcomeCache } from "./outcome-cache.js";
import { Shortcut, type Hop } from "./shortcut.js";

const LONGEST_TAPE = 512;
/** After so many traces from a shortcut have come no farther, it is taken to end at a rule. */
const MOST_DEAD_ENDS = 2;
const LEARNING_COST = 2;
const MOST_SHARED_PLACES = 1024;

/** Remembers what decoding gave for frames, up to the first rule or other code of a spec. */
export class ShortcutCache {
  private readonly known = new OutcomeCache<Shortcut>(LEARNING_COST);
  /** Those that go on where another ran out of bits or stopped at a gate, as in a tunnel, by that one's id. */
  private sequels: OutcomeCache<Shortcut> | null = null;
  /** The shortcut that the trace started from. */
  private prequel: Shortcut | null = null;
  private count = 0;
  private readonly trace = new Trace();
  /** Shortcuts that differ only in lengths share their places, which so stay in the cache. */
  private readonly sharedPlaces = new Map<string, Int32Array>();
  /** The state at the last endpoint that was reached before the trace was spoilt. */
  private readonly reached = {
    trace: new Trace(),
    ints: new Int32Array(LONGEST_TAPE),
    top: 0,
    layers: 0,
    hops: [] as Hop[],
  };

  constructor(private readonly network: Network) {}

  /** The one that goes farthest. */
  find(frame: Frame): Shortcut | null {
    const { captured, link } = frame;
    if ((captured | link) >>> 16 !== 0) return null;
    const first = this.known.find((captured << 16) | link, captured, frame.view, frame.origin);
    return first !== null && first.hasSequels ? this.follow(first, frame) : first;
  }

  private follow(first: Shortcut, frame: Frame): Shortcut {
    let last = first;
    while (last.hasSequels && !last.ends(frame)) {
      const next = this.sequels?.find(last.id, frame.captured, frame.view, frame.origin);
      if (!next) break;
      last = next;
    }
    return last;
  }

  /** The places of the demanded fields in a frame that a shortcut has given. */
  placesOf(frame: Frame): Int32Array {
    const { sharedPlaces, network } = this;
    const fields = (network.options.demand?.fields ?? []).filter(
      ({ id }) => id < network.catalogue.handleCount,
    );
    const found = fields.map((field) => field.placeIn(frame));
    const name = found.join();
    let places = sharedPlaces.get(name);
    if (places === undefined) {
      places = new Int32Array(Math.max(-1, ...fields.map(({ id }) => id)) + 1).fill(UNKNOWN_PLACE);
      for (const [index, { id }] of fields.entries()) places[id] = found[index];
      if (sharedPlaces.size < MOST_SHARED_PLACES) sharedPlaces.set(name, places);
    }
    return places;
  }

  /** A frame has found no shortcut. It may be traced while it is decoded. */
  miss({ captured, link }: Frame, tape: Tape): void {
    if ((captured | link) >>> 16 === 0 && this.known.learnsFrom(captured)) this.beginTrace(tape, null);
  }

  /** Runs what remains after a shortcut, which may be traced for a sequel to it. */
  goOn(shortcut: Shortcut, frame: Frame): void {
    const mayLearn = shortcut.deadEnds < MOST_DEAD_ENDS && this.network.isWatched;
    if (!mayLearn || !(this.sequels ??= new OutcomeCache(LEARNING_COST)).learnsFrom(frame.captured))
      return shortcut.goOn();
    const { tape } = frame;
    this.beginTrace(tape, shortcut);
    shortcut.goOn();
    if (this.learn(frame, tape)) shortcut.hasSequels = true;
    else shortcut.deadEnds++;
  }

  private beginTrace(tape: Tape, prequel: Shortcut | null): void {
    this.trace.reset();
    this.trace.passesGate = prequel?.isGated ?? false;
    this.prequel = prequel;
    this.reached.top = 0;
    tape.trace = this.trace;
  }

  /** A traced frame has come to an endpoint. */
  reach(tape: Tape, delivery: Delivery | null): void {
    const { trace, reached } = this;
    if (trace.spoilt || !tape.isPlain || tape.top > LONGEST_TAPE || trace.windows() === null)
      return void (trace.spoilt = true);
    reached.trace.copy(trace);
    for (let index = 0; index < tape.top; index++) reached.ints[index] = tape.ints[index];
    reached.top = tape.top;
    reached.layers = this.network.frame.layerCount;
    reached.hops = [];
    for (let hop = delivery; hop?.route; hop = hop.below) {
      reached.hops.unshift({ route: hop.route, at: hop.at, layer: hop.layer, quoted: hop.quoted });
    }
  }

  /** A traced frame is done. Says whether that gave a shortcut. */
  learn({ layers, captured, link, view, origin }: Frame, tape: Tape): boolean {
    const { reached, prequel } = this;
    this.reach(tape, null);
    tape.trace = null;
    const windows = reached.top === 0 ? null : reached.trace.windows();
    if (windows === null) return false;
    const copies: Layer[] = [];
    for (let index = 0; index < reached.layers; index++) copies.push(layers[index].copy());
    const hops = reached.hops.length > 0 ? reached.hops : null;
    const id = (this.count = (this.count + 1) | 0);
    const shortcut = new Shortcut(id, reached.ints.slice(0, reached.top), copies, hops, this.network);
    if (prequel === null) this.known.add((captured << 16) | link, captured, view, origin, windows, shortcut);
    else this.sequels?.add(prequel.id, captured, view, origin, windows, shortcut);
    return true;
  }
}
