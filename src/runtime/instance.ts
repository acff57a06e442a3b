import type { Shape } from "../interpret/shape.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Children } from "./children.js";
import type { Duplex } from "./duplex.js";
import type { Endpoint } from "./endpoint.js";

/** One instance of an endpoint. To a spec it is a record: its indices, then its state. */
export class Instance extends Struct {
  children: Children = null;
  sibling: Instance | null = null;
  /** What it is found by among the children of what it lies over, if it is one of them. */
  key: readonly Value[] | string | null = null;
  /** The actors and pairings that keep state in it, each followed by that state. */
  states: unknown[] | null = null;
  /** The streams, its own or its children's, that hold bytes. */
  holding: Set<Duplex> | null = null;
  deleted = false;
  /** The order of last use, kept for those that count against the limit on flows. */
  older: Instance | null = null;
  newer: Instance | null = null;
  counted = false;
  lastUsed = 0;
  lastFrame = 0;
  /** For a conversation: its hash, the next with that hash, and the addresses and ports that identify it. */
  hash = 0;
  nextInBucket: Instance | null = null;
  addresses: Uint8Array | null = null;
  lowPort = 0;
  highPort = 0;

  constructor(
    shape: Shape,
    values: Value[] | null,
    readonly endpoint: Endpoint,
    readonly over: Instance | null,
  ) {
    super(shape, values, null, 0);
  }

  stateOf(owner: object): unknown {
    const { states } = this;
    if (states === null) return undefined;
    for (let at = 0; at < states.length; at += 2) if (states[at] === owner) return states[at + 1];
    return undefined;
  }

  setState(owner: object, state: unknown): void {
    const { states } = this;
    if (states === null) return void (this.states = [owner, state]);
    for (let at = 0; at < states.length; at += 2)
      if (states[at] === owner) return void (states[at + 1] = state);
    this.states = states.concat([owner, state]);
  }

  /** Itself, or the nearest below it, that eviction removes. */
  get evictable(): Instance | null {
    return this.counted ? this : (this.over?.evictable ?? null);
  }
}
