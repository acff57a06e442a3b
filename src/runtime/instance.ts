import type { Bytes } from "../interpret/bytes.js";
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
  /** The pairings and started actors that keep state in it, each followed by that state. */
  states: unknown[] | null = null;
  deleted = false;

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
  get evictable(): CountedInstance | null {
    return this.over?.evictable ?? null;
  }
}

/** One that counts against the limit on flows, until it is deleted. Most are part of such a one, and smaller. */
export class CountedInstance extends Instance {
  /** The streams, its own or its children's, that hold bytes. */
  holding: Set<Duplex> | null = null;
  /** The order of last use. */
  older: CountedInstance | null = null;
  newer: CountedInstance | null = null;
  counted = false;
  lastUsed = 0;
  lastFrame = 0;
  /** For a conversation: its hash, the next with that hash, its ports, and its first address, which the other follows. */
  hash = 0;
  nextInBucket: CountedInstance | null = null;
  lowPort = 0;
  highPort = 0;
  address: Bytes | null = null;

  override get evictable(): CountedInstance | null {
    return this.counted ? this : (this.over?.evictable ?? null);
  }
}
