import type { Place } from "../syntax/source.js";
import { Attachment } from "./attachment.js";
import { layerName } from "./catalogue.js";
import type { Network } from "./network.js";
import { Rule } from "./rule.js";

/** The time that one part of a spec took itself, without the parts that it led to. */
export interface Cost {
  readonly protocol: string;
  /** `decode`, `rule`, `dispatch` (conversations, pairing and tables), or what the caller names. */
  readonly work: string;
  readonly spec: Place | null;
  calls: number;
  nanoseconds: number;
  /** Readings of the clock that fell into its time. */
  readings: number;
}

const CALIBRATION_READINGS = 100_000;

/** Times the parts of a dissector by wrapping their methods, so that no other run pays for a test. */
export class CostMeter {
  private readonly byPart = new Map<unknown, Cost>();
  private current = this.costOf(this, () => ["frame", "dispatch", null]);
  private since = 0;

  /** What each part cost during `run`, the dearest first. */
  measure(network: Network, run: () => void): Cost[] {
    const time = this.time.bind(this);
    const { decode } = Attachment.prototype;
    const { offer } = Rule.prototype;
    const { deliver } = network;
    Attachment.prototype.decode = function (...values) {
      const { def } = values[1].layout.shape;
      return time(
        def,
        () => [layerName(def.id, def.display?.aliases), `decode ${def.name}`, def.at],
        () => decode.apply(this, values),
      );
    };
    Rule.prototype.offer = function (...values) {
      const { id, display } = network.current.route?.shape.def ?? { id: this.def.endpoint };
      return time(
        this.def,
        () => [layerName(id, display?.aliases), "rule", this.def.at],
        () => offer.apply(this, values),
      );
    };
    network.deliver = (...values) => {
      const { shape, endpoint } = values[0];
      const name = layerName(shape.def.id, shape.def.display?.aliases);
      time(
        endpoint ?? shape,
        () => [name, "dispatch", endpoint?.def.at ?? null],
        () => deliver.apply(network, values),
      );
    };
    try {
      this.since = performance.now();
      run();
    } finally {
      Attachment.prototype.decode = decode;
      Rule.prototype.offer = offer;
      network.deliver = deliver;
    }
    const reading = clockCost();
    const costs = [...this.byPart.values()];
    for (const cost of costs) cost.nanoseconds = Math.max(0, cost.nanoseconds - cost.readings * reading);
    return costs.sort((a, b) => b.nanoseconds - a.nanoseconds);
  }

  /** Charges `work` to `part`, which `describe` names the first time. */
  time<Result>(
    part: unknown,
    describe: () => [protocol: string, work: string, spec: Place | null],
    work: () => Result,
  ): Result {
    const outer = this.current;
    this.switchTo(this.costOf(part, describe));
    this.current.calls++;
    try {
      return work();
    } finally {
      this.switchTo(outer);
    }
  }

  private switchTo(cost: Cost): void {
    const now = performance.now();
    this.current.nanoseconds += (now - this.since) * 1e6;
    this.current.readings++;
    this.current = cost;
    this.since = now;
  }

  private costOf(part: unknown, describe: () => [string, string, Place | null]): Cost {
    let cost = this.byPart.get(part);
    if (!cost) {
      const [protocol, work, spec] = describe();
      this.byPart.set(part, (cost = { protocol, work, spec, calls: 0, nanoseconds: 0, readings: 0 }));
    }
    return cost;
  }
}

function clockCost(): number {
  const started = performance.now();
  for (let reading = 0; reading < CALIBRATION_READINGS; reading++) performance.now();
  return ((performance.now() - started) * 1e6) / CALIBRATION_READINGS;
}
