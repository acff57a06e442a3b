import type { Bytes } from "../../interpret/bytes.js";
import type { FrameBatch } from "../../capture/batch.js";
import type { Place } from "../../syntax/source.js";
import type { Program } from "../../model/program.js";
import { Dissector, type DissectorOptions } from "../dissector.js";
import type { Endpoint } from "../endpoint.js";
import type { FlowKey } from "../flow-table.js";
import type { Frame } from "../frame.js";
import { CountedInstance, type Instance } from "../instance.js";
import type { Evictions } from "../network.js";
import type { Joining } from "../reassemble.js";
import { NO_LANE, pairOf, type Lanes } from "./lanes.js";
import { END_OF_INPUT, Mail, type Post, type Stray } from "./mail.js";
import { Scout, scoutingFor } from "./scout.js";
import { Crossing, type CrossingKind, type Share } from "./share.js";

/** A frame is as much work as this many of its bytes. */
const BYTES_PER_FRAME = 1024;
const NOT_JOINED: Joining = { whole: undefined, losses: [] };

export interface Seat {
  readonly lanes: Lanes;
  readonly lane: number;
  readonly post: Post;
  /** A first pass over the same frames has found that they can be divided. */
  readonly isRepeat?: boolean;
}

/**
 * Is given every frame, and dissects those of one lane just as a dissector of all frames would.
 * Where it cannot be sure of that, it throws a `Crossing`.
 */
export class Shard extends Dissector implements Share {
  /** Whether the last frame is this lane's. Another lane's may not be read. */
  owns = false;
  /** Set at the end of the input if the last frame lacks other lanes' messages. A shard on this seat has them. */
  repeat: Seat | null = null;
  private readonly scout: Scout;
  private readonly mail: Mail;
  private readonly mostBytes: number;
  private crossing: CrossingKind | null = null;
  /** The frame that strays show in now, or null during a frame's own work. */
  private strayFrame: number | null = null;
  private strays: Stray[] = [];
  /** Those of all lanes that this lane's last frame has got. */
  private shown: Stray[] = [];

  constructor(
    program: Program,
    options: DissectorOptions,
    private readonly seat: Seat,
  ) {
    super(program, { ...options, log: () => this.cross("log") });
    const { network } = this;
    const scouting = scoutingFor(network);
    if (scouting === null) throw new Crossing("unknown");
    this.scout = new Scout(network, scouting);
    this.mail = new Mail(seat.post, seat.lane, seat.isRepeat ? 2 : seat.lanes.count);
    network.share = this;
    const shares = seat.isRepeat ? 1 : seat.lanes.count;
    this.mostBytes = network.limits.totalBytes / shares;
    if (!this.scout.keepsFlows) network.expiry.mostFlows = Math.ceil(network.limits.flows / shares);
  }

  /** Another lane's streams may have. */
  override get hasHoles(): boolean {
    return true;
  }

  /** Of all lanes, after `gather`. */
  override get evictions(): Evictions {
    const total = { ...this.network.evictions };
    for (const { evictions } of this.mail.letters.flatMap((letter) => letter ?? []))
      for (const what of Object.keys(total) as (keyof Evictions)[]) total[what] += evictions[what];
    return total;
  }

  override dissect(batch: FrameBatch, index: number): Frame {
    const { scout, mail, seat, network } = this;
    scout.follow(batch, index);
    const frame = this.begin(batch, index);
    const lane = seat.lanes.take(scout.pairs, scout.pairCount, BYTES_PER_FRAME + frame.captured);
    if (lane === NO_LANE) throw new Crossing("frame");
    const owns = (this.owns = lane === seat.lane);
    if (owns) scout.lend();
    const isDue = network.expiry.isDue(frame);
    const { clock } = network.instances.order;
    if (frame.number === 1) mail.start(network.expiry.horizon);
    if (isDue || clock > mail.promised || (owns && mail.expects(clock))) this.endIdle(frame, clock);
    if (owns) this.work(frame, this.shortcuts.find(frame));
    this.check();
    return frame;
  }

  override finish(): Frame {
    const { network, seat, scout } = this;
    if (!this.owns) network.variables.begin(network.frame);
    this.strayFrame = END_OF_INPUT;
    const frame = super.finish();
    this.check();
    const own = this.strays.splice(0);
    this.mail.send(own, END_OF_INPUT, network.evictions);
    if (!this.owns) return frame;
    const others = this.mail.collect(END_OF_INPUT, END_OF_INPUT);
    const earlier = this.shown.filter((stray) => stray.frame === frame.number);
    this.show([...own, ...others]);
    if (!others.some(({ hasLayers }) => hasLayers)) return frame;
    const all = [...earlier, ...own, ...others];
    const layered = all.filter(({ hasLayers }) => hasLayers).map(({ pair }) => pair);
    seat.lanes.separate([...scout.pairs.subarray(0, scout.pairCount), ...layered]);
    const strays = all.filter(({ pair }) => seat.lanes.laneOf(pair) !== 0);
    const letter = { lane: 1, strays, horizon: END_OF_INPUT, evictions: network.evictions };
    const post = { send: (): void => undefined, receive: () => letter };
    this.repeat = { lanes: seat.lanes, lane: 0, post, isRepeat: true };
    return frame;
  }

  /** No more frames will come, whether or not the input has ended. */
  leave(): void {
    if (this.mail.promised !== END_OF_INPUT) this.mail.send([], END_OF_INPUT, this.network.evictions);
  }

  /** Waits until every other lane has left. */
  gather(): void {
    this.mail.collect(END_OF_INPUT, END_OF_INPUT);
  }

  /** Throws if anything since the last frame has crossed to the state of another lane. */
  check(): void {
    if (this.network.interpreter.openSearches.size > 0) this.cross("state");
    if (this.network.streamBytes > this.mostBytes) this.cross("bytes");
    if (this.crossing !== null) throw new Crossing(this.crossing);
  }

  reach(key: FlowKey): void {
    if (this.strayFrame !== null || !this.scout.has(pairOf(key))) this.cross("frame");
  }

  bind(endpoint: Endpoint, over: Instance | null): void {
    if (endpoint.keepsState && addressBelow(over) === null) this.cross("state");
  }

  join(call: Place | undefined): Joining {
    const joining = this.strayFrame === null ? this.scout.takeJoining(call) : undefined;
    if (!joining) this.cross("state");
    return joining ?? NOT_JOINED;
  }

  aside(instance: Instance | null, rank: number, work: () => void): void {
    const { frame, tape } = this.network;
    const { layerCount } = frame;
    const { sourceCount } = tape;
    const mark = tape.diagnostics.length;
    work();
    const diagnostics = tape.diagnostics.splice(mark);
    const hasLayers = frame.layerCount > layerCount || tape.sourceCount > sourceCount;
    if (diagnostics.length === 0 && !hasLayers) return;
    const address = addressBelow(instance);
    if (!address || this.strayFrame === null) return this.cross("state");
    const pair = pairOf({ data: address.data, low: address.start, high: address.end, size: address.length });
    this.strays.push({ frame: this.strayFrame, rank, pair, diagnostics, hasLayers });
  }

  /** Lets the frame's time pass, which every lane must do. */
  private endIdle(frame: Frame, clock: number): void {
    const { network, mail, owns } = this;
    this.open(frame);
    network.variables.begin(frame);
    this.strayFrame = frame.number;
    network.expiry.endIdle();
    this.strayFrame = null;
    const own = this.strays.splice(0);
    const isAwaited = clock > mail.promised;
    if (!owns) this.close(frame);
    if (!owns && !this.seat.isRepeat && own.some(({ hasLayers }) => hasLayers || !isAwaited))
      this.cross("messages");
    this.check();
    if (isAwaited) mail.send(owns ? [] : own, network.expiry.horizon, network.evictions);
    if (owns) this.show((this.shown = [...own, ...mail.collect(frame.number, clock)]));
  }

  private show(strays: Stray[]): void {
    const { diagnostics } = this.network.frame.tape;
    for (const stray of strays.sort((a, b) => a.rank - b.rank)) diagnostics.push(...stray.diagnostics);
  }

  /** A rule would take an exception for its own fault, so it is thrown later. */
  private cross(kind: CrossingKind): void {
    this.crossing ??= kind;
  }
}

/** The first address of the conversation that an instance is, or lies over. */
function addressBelow(instance: Instance | null): Bytes | null {
  if (instance === null) return null;
  return (instance instanceof CountedInstance && instance.address) || addressBelow(instance.over);
}
