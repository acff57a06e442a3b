import type { Tape } from "../decode/tape.js";
import { Trace } from "../decode/trace.js";
import type { Delivery } from "./delivery.js";
import { UNKNOWN_PLACE } from "./field-place.js";
import { Layer, type Frame } from "./frame.js";
import type { Network } from "./network.js";
import { OutcomeCache } from "./outcome-cache.js";
import { Shortcut, type Hop } from "./shortcut.js";

const LONGEST_TAPE = 256;
const LEARNING_COST = 2;
const MOST_SHARED_PLACES = 1024;

/** Remembers what decoding gave for frames, up to the first rule or other code of a spec. */
export class ShortcutCache {
  private readonly known = new OutcomeCache<Shortcut>(LEARNING_COST);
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

  find({ captured, link, view, origin }: Frame): Shortcut | null {
    return this.known.find(link, captured, view, origin);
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
    if (!this.known.learnsFrom(link, captured)) return;
    this.trace.reset();
    this.reached.top = 0;
    tape.trace = this.trace;
  }

  /** A traced frame has come to an endpoint. */
  reach(tape: Tape, delivery: Delivery | null): void {
    const { trace, reached } = this;
    const plain = tape.refCount === 0 && tape.sourceCount === 1 && tape.diagnostics.length === 0;
    if (trace.spoilt || !plain || tape.top > LONGEST_TAPE) return void (trace.spoilt = true);
    reached.trace.copy(trace);
    for (let index = 0; index < tape.top; index++) reached.ints[index] = tape.ints[index];
    reached.top = tape.top;
    reached.layers = this.network.frame.layerCount;
    reached.hops = [];
    for (let hop = delivery; hop?.route; hop = hop.below) {
      reached.hops.unshift({ route: hop.route, at: hop.at, layer: hop.layer, quoted: hop.quoted });
    }
  }

  /** A traced frame is done. */
  learn({ layers, captured, link, view, origin }: Frame, tape: Tape): void {
    const { reached } = this;
    this.reach(tape, null);
    tape.trace = null;
    const windows = reached.top === 0 ? null : reached.trace.windows();
    if (windows === null) return;
    const copies: Layer[] = [];
    for (let index = 0; index < reached.layers; index++) copies.push(layers[index].copy());
    const hops = reached.hops.length > 0 ? reached.hops : null;
    const shortcut = new Shortcut(reached.ints.slice(0, reached.top), copies, hops, this.network);
    this.known.add(link, captured, view, origin, windows, shortcut);
  }
}
