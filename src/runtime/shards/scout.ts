import type { FrameBatch } from "../../capture/batch.js";
import type { Global } from "../../interpret/creation.js";
import { share } from "../../interpret/sequences.js";
import type { Value } from "../../interpret/value.js";
import type { Place } from "../../syntax/source.js";
import { keyOf } from "../conversation.js";
import { followDemand, unitsOf, type Demand } from "../demand.js";
import { Dissector } from "../dissector.js";
import type { FlowKey } from "../flow-table.js";
import type { Instance } from "../instance.js";
import type { Network } from "../network.js";
import type { Joining } from "../reassemble.js";
import { pairOf } from "./lanes.js";
import type { Share } from "./share.js";

const GLOBAL = "global ";
const FRAGMENTS = "fragments ";
/** A frame with more is left to a dissector that has all frames. */
const MOST_PAIRS = 64;

/** The addresses of every layer, and the globals and fragments that a network keeps. Null if that takes all the work. */
export function scoutingFor(network: Network): Demand | null {
  const { catalogue, added } = network;
  const shared = unitsOf(catalogue.outlines, added)
    .filter(({ owner }) => network.isLive(owner))
    .flatMap(({ gives }) => gives.filter((gift) => gift.startsWith(GLOBAL) || gift.startsWith(FRAGMENTS)));
  const addresses = catalogue.records.filter(({ addressed }) => addressed).map(({ id }) => `shown ${id}`);
  const demand = { fields: [], needs: [...new Set([...shared, ...addresses])] };
  return followDemand(demand, catalogue, added) && demand;
}

/**
 * Follows every frame, but only as far as it takes to find its pairs of addresses and to keep the state that
 * crosses them. It lends that state to a network that dissects some of the frames in full.
 */
export class Scout implements Share {
  readonly pairs = new Int32Array(MOST_PAIRS);
  pairCount = 0;
  private readonly dissector: Dissector;
  private readonly globals: { own: Global; lent: Global; before: Value }[];
  private readonly joinings: { call: Place | undefined; joining: Joining }[] = [];

  constructor(
    private readonly borrower: Network,
    demand: Demand,
  ) {
    const { program, options, interpreter } = borrower;
    this.dissector = new Dissector(program, { ...options, demand });
    const { network } = this.dissector;
    network.share = this;
    this.globals = (demand.needs ?? [])
      .filter((need) => need.startsWith(GLOBAL))
      .map((need) => need.slice(GLOBAL.length))
      .map((id) => ({
        own: network.interpreter.global(id),
        lent: interpreter.global(id),
        before: undefined,
      }));
  }

  /** Whether it keeps conversations itself, and so counts them against the limit on flows. */
  get keepsFlows(): boolean {
    const { network } = this.dissector;
    return network.catalogue.outlines.some(({ actors }) =>
      actors.some(
        (actor) =>
          network.isLive(actor) &&
          actor.gives.some((gift) => gift.startsWith(GLOBAL)) &&
          actor.listens.some((id) => network.program.endpoint(id).flow),
      ),
    );
  }

  follow(batch: FrameBatch, index: number): void {
    const { globals, joinings } = this;
    for (let each = 0; each < globals.length; each++) globals[each].before = share(globals[each].own.get());
    if (joinings.length > 0) joinings.length = 0;
    this.pairCount = 0;
    const frame = this.dissector.dissect(batch, index);
    frame.unfold();
    this.reach(keyOf(frame, frame.layerCount - 1, 0, 0));
  }

  /** Gives the borrower the state in which the last frame found it. */
  lend(): void {
    const { globals } = this;
    for (let each = 0; each < globals.length; each++) globals[each].lent.set(globals[each].before);
    const { expiry } = this.borrower;
    expiry.floor = Math.max(expiry.floor, this.dissector.network.expiry.floor);
  }

  /** What the frame's next fragment at this call has led to. */
  takeJoining(call: Place | undefined): Joining | undefined {
    const index = this.joinings.findIndex((each) => each.call === call);
    return index < 0 ? undefined : this.joinings.splice(index, 1)[0].joining;
  }

  has(pair: number): boolean {
    for (let index = 0; index < this.pairCount; index++) if (this.pairs[index] === pair) return true;
    return false;
  }

  reach(key: FlowKey): void {
    const pair = pairOf(key);
    if (!this.has(pair) && this.pairCount < MOST_PAIRS) this.pairs[this.pairCount++] = pair;
  }

  bind(): void {}

  join(call: Place | undefined, add: () => Joining): Joining {
    const joining = add();
    this.joinings.push({ call, joining });
    return joining;
  }

  aside(_instance: Instance | null, _rank: number, work: () => void): void {
    work();
  }
}
