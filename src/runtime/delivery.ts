import { ABSENT } from "../decode/tape.js";
import type { Struct } from "../interpret/struct.js";
import type { Duplex } from "./duplex.js";
import { NO_LAYER } from "./frame.js";
import type { Instance } from "./instance.js";
import type { Route } from "./route.js";

/** A message on its way through one endpoint. There is one object for each depth, used again and again. */
export class Delivery {
  route: Route | null = null;
  /** The message: its entry on the current tape, or `ABSENT`; and its view, once a rule has needed one. */
  at = ABSENT;
  record: Struct | null = null;
  layer = NO_LAYER;
  /** Null until something needs it, so that an endpoint without state costs no look-up. */
  instance: Instance | null = null;
  /** The stream that the message was cut from. */
  duplex: Duplex | null = null;
  quoted = false;
  private above: Delivery | null = null;

  constructor(
    readonly below: Delivery | null,
    readonly depth: number,
  ) {}

  /** A payload that is offered under one key goes the way of its carrier. */
  get issued(): boolean {
    return this.route !== null && this.route.direction === "issues";
  }

  set(
    route: Route,
    at: number,
    record: Struct | null,
    layer: number,
    instance: Instance | null,
    duplex: Duplex | null,
    quoted: boolean,
  ): void {
    this.route = route;
    this.at = at;
    this.record = record;
    this.layer = layer;
    this.instance = instance;
    this.duplex = duplex;
    this.quoted = quoted;
  }

  next(): Delivery {
    return (this.above ??= new Delivery(this, this.depth + 1));
  }
}
