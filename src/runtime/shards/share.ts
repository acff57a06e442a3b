import type { Place } from "../../syntax/source.js";
import type { Endpoint } from "../endpoint.js";
import type { FlowKey } from "../flow-table.js";
import type { Instance } from "../instance.js";
import type { Joining } from "../reassemble.js";

/** Every way in which a network that has only a share of the frames could come to the state of another. */
export interface Share {
  /** A rule is about to use the state of this conversation. */
  reach(key: FlowKey): void;
  /** The same for any other instance. */
  bind(endpoint: Endpoint, over: Instance | null): void;
  /** A fragment has come to a call of `Reassemble`; `add` puts it in the network's own table. */
  join(call: Place | undefined, add: () => Joining): Joining;
  /** See `Network.aside`. */
  aside(instance: Instance | null, rank: number, work: () => void): void;
}

/** Why the frames cannot be divided any further. */
export const CROSSINGS = {
  frame: "one frame holds conversations of different threads",
  messages: "an idle conversation leaves messages in the frame of another",
  state: "a spec keeps state outside its conversations",
  bytes: "the streams of one thread hold more than its share of --max-total-bytes",
  unknown: "a spec calls functions that cannot be known in advance",
  log: "a spec writes to the log",
} as const;

export type CrossingKind = keyof typeof CROSSINGS;

/** Thrown by a shard in place of a frame that might differ from the frame of a single dissector. */
export class Crossing extends Error {
  constructor(readonly kind: CrossingKind) {
    super(CROSSINGS[kind]);
  }
}
