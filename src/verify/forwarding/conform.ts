import type { NetworkFunctionDef } from "../../model/network-function.js";
import { Headers, type NetworkFunctionEngine } from "../../runtime/network-function/headers.js";
import { Iteration } from "../../runtime/network-function/iteration.js";
import { type NetworkFunctionOptions, Settings } from "../../runtime/network-function/settings.js";
import { Judge } from "./judge.js";
import { mergePorts, type PortCapture } from "./ports.js";
import { placeOfFrame, type Violation } from "./violation.js";
import { PacketWindow, type Sighting } from "./window.js";

export interface ConformOptions extends NetworkFunctionOptions {
  /** Seconds that an output may come after its input. */
  readonly window?: number;
  /** Seconds that an output may seem to come before its input, if the captures' clocks differ. */
  readonly skew?: number;
}

export interface ConformCounts {
  inputs: number;
  outputs: number;
  /** Inputs about which the spec says nothing. */
  unspecified: number;
  violations: number;
}

const DEFAULT_WINDOW_SECONDS = 0.1;

/** The violations in a network function's traffic, as they are found. Memory follows the window, not the captures. */
export class Conformance implements AsyncIterable<Violation> {
  readonly counts: ConformCounts = { inputs: 0, outputs: 0, unspecified: 0, violations: 0 };
  private readonly headers: Headers;
  private readonly window: PacketWindow;
  private readonly judge: Judge;
  private readonly found: Violation[] = [];
  /** One input may be blamed for several outputs. */
  private readonly reported = new WeakSet<Violation>();

  constructor(
    definition: NetworkFunctionDef,
    engine: NetworkFunctionEngine,
    private readonly sources: readonly PortCapture[],
    options: ConformOptions,
  ) {
    this.headers = new Headers(engine);
    this.window = new PacketWindow(
      (options.window ?? DEFAULT_WINDOW_SECONDS) * 1e9,
      (options.skew ?? 0) * 1e9,
    );
    const iteration = new Iteration(new Settings(definition, options), this.headers.layouts);
    const body = engine.function(definition.driver ?? definition.body);
    const property = definition.driver ? engine.function(definition.body) : undefined;
    this.judge = new Judge(iteration, body, property, this.headers.fields, this.window);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Violation> {
    const merged = mergePorts(this.sources, this.headers, (packet, isInput) => {
      if (isInput) this.counts.inputs++;
      else this.counts.outputs++;
      this.window.add(packet, isInput);
      this.advance(packet.time);
    });
    try {
      while (!(await merged.next()).done) yield* this.found.splice(0);
    } catch (error) {
      yield* this.found.splice(0);
      throw error;
    } finally {
      await merged.return(undefined);
    }
    this.advance(Infinity);
    yield* this.found.splice(0);
  }

  /** Judges all that the packets before `horizon` decide. */
  private advance(horizon: number): void {
    const { window } = this;
    for (let input; (input = window.takeInput(horizon));) {
      window.expire(input.packet.time, this.unclaimed);
      const violation = this.judge.judge(input);
      if (violation) this.report(violation);
      window.release(input);
    }
    window.expire(window.settledUntil(horizon), this.unclaimed);
    this.counts.unspecified = this.judge.unspecified;
  }

  private readonly unclaimed = ({ packet, blame }: Sighting): void => {
    if (blame === null) return;
    const message = "no input explains this output";
    this.report(blame ?? { kind: "uncaused", outputs: [placeOfFrame(packet)], differences: [], message });
  };

  private report(violation: Violation): void {
    if (this.reported.has(violation)) return;
    this.reported.add(violation);
    this.counts.violations++;
    this.found.push(violation);
  }
}
