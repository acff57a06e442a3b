import { sizeText } from "../decode/diagnostic.js";
import type { Frame } from "./frame.js";
import type { CountedInstance } from "./instance.js";
import type { Network } from "./network.js";
import type { UseOrder } from "./use-order.js";

/**
 * Keeps state within the limits. It works between frames, when no instance is in use.
 * What happens to an idle conversation follows from its own frames and the clock, and so is the same
 * whichever other conversations are followed, by this output or this thread.
 */
export class Expiry {
  /** This network's part of the limit. */
  mostFlows: number;
  /** Conversations that were last used before this frame have had to make room. */
  floor = 0;
  private readonly mostBytes: number;
  private readonly idleSeconds: number;
  /** An idle conversation is remembered for so many frames, so that in a quiet capture it keeps its number. */
  private readonly idleFrames: number;

  constructor(
    private readonly order: UseOrder,
    private readonly network: Network,
  ) {
    const { flows, totalBytes, idleSeconds } = network.limits;
    this.mostFlows = this.idleFrames = flows;
    this.mostBytes = totalBytes;
    this.idleSeconds = idleSeconds;
  }

  /** Sets the clock, and says whether anything has to go before this frame. */
  isDue(frame: Frame): boolean {
    const { order } = this;
    if (frame.seconds > order.clock) order.clock = frame.seconds;
    if (this.network.streamBytes > this.mostBytes) return true;
    const { oldest } = order;
    if (oldest === null) return false;
    if (this.isSurplus(oldest)) return true;
    return this.isIdle(oldest) && (this.isIdle(order.awake) || this.isForgotten(oldest, frame));
  }

  /** Until the clock passes this, no stream is given up for being idle. */
  get horizon(): number {
    let earliest = this.order.clock;
    for (const { carrier } of this.network.holding)
      earliest = Math.min(earliest, carrier?.evictable?.lastUsed ?? earliest);
    return earliest + this.idleSeconds;
  }

  endIdle(): void {
    const { order, network } = this;
    const end = (instance: CountedInstance, giveUp: () => number): void =>
      network.aside(instance, instance.lastFrame, () =>
        this.evict(instance, "idleFlows", `idle for ${this.idleSeconds} s`, giveUp),
      );
    while (this.isIdle(order.oldest) && this.isForgotten(order.oldest, network.frame)) {
      const { oldest } = order;
      end(oldest, () => network.instances.delete(oldest));
    }
    while (this.isIdle(order.awake)) {
      const { awake } = order;
      order.awake = awake.newer;
      if (awake.holding !== null) end(awake, () => closeStreams(awake));
    }
  }

  keepTotals(): void {
    const { order, network } = this;
    while (order.oldest !== null && this.isSurplus(order.oldest)) {
      const { oldest } = order;
      this.floor = Math.max(this.floor, oldest.lastFrame + 1);
      const reason = `more than ${network.limits.flows} flows`;
      this.evict(oldest, "flows", reason, () => network.instances.delete(oldest));
    }
    for (const duplex of network.holding) {
      if (network.streamBytes <= this.mostBytes) return;
      const bytes = duplex.discard();
      const limit = `streams hold more than ${this.mostBytes} bytes`;
      network.evicted(
        "streams",
        bytes,
        `${sizeText(bytes * 8)} of the oldest stream were given up: ${limit}`,
      );
    }
  }

  private isSurplus({ lastFrame }: CountedInstance): boolean {
    return this.order.count > this.mostFlows || lastFrame < this.floor;
  }

  private isIdle(instance: CountedInstance | null): instance is CountedInstance {
    return instance !== null && this.order.clock - instance.lastUsed > this.idleSeconds;
  }

  private isForgotten({ lastFrame }: CountedInstance, { number }: Frame): boolean {
    return number - lastFrame > this.idleFrames;
  }

  /** `giveUp` returns the bytes that are lost. */
  private evict(
    instance: CountedInstance,
    what: "flows" | "idleFlows",
    reason: string,
    giveUp: () => number,
  ): void {
    const { network } = this;
    const mark = network.tape.diagnostics.length;
    const bytes = giveUp();
    // What its end cuts short is no fault of the frame that happens to come next.
    const { diagnostics } = network.tape;
    for (let index = mark; index < diagnostics.length; index++)
      diagnostics[index] = { ...diagnostics[index], kind: "evicted" };
    const held = bytes > 0 ? ` while it held ${sizeText(bytes * 8)} of a stream` : "";
    network.evicted(what, bytes, `the oldest ${instance.endpoint.def.name} was evicted (${reason})${held}`);
  }
}

/** Returns the bytes that they held. */
function closeStreams({ holding }: CountedInstance): number {
  let bytes = 0;
  for (const duplex of [...(holding ?? [])]) {
    bytes += duplex.heldBytes;
    duplex.close();
    duplex.discard();
  }
  return bytes;
}
