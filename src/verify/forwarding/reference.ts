import type { CapturedFrame } from "../../capture/capture.js";
import type { NetworkFunctionDef } from "../../model/network-function.js";
import { Headers, type NetworkFunctionEngine } from "../../runtime/network-function/headers.js";
import { Iteration } from "../../runtime/network-function/iteration.js";
import { ANYTHING } from "../../runtime/network-function/values.js";
import { type NetworkFunctionOptions, Settings } from "../../runtime/network-function/settings.js";
import { RunError } from "../../runtime/run-error.js";
import { mergePorts, type PortCapture, type Visit } from "./ports.js";
import { type FramePlace, placeOfFrame } from "./violation.js";

/** It has the time of its input. */
export interface ForwardedFrame extends CapturedFrame {
  readonly port: number;
  readonly input: FramePlace;
}

export interface ReferenceCounts {
  inputs: number;
  outputs: number;
  dropped: number;
  /** Inputs about which the spec says nothing; they cause no output. */
  unspecified: number;
}

/** The frames that a function would send if it did just what the spec says. */
export class ReferenceRun implements AsyncIterable<ForwardedFrame> {
  readonly counts: ReferenceCounts = { inputs: 0, outputs: 0, dropped: 0, unspecified: 0 };
  private readonly headers: Headers;
  private readonly iteration: Iteration;

  constructor(
    private readonly definition: NetworkFunctionDef,
    private readonly engine: NetworkFunctionEngine,
    private readonly sources: readonly PortCapture[],
    options: NetworkFunctionOptions,
  ) {
    if (definition.driver) {
      throw new RunError("setup", `${definition.name} is a partial property; run the spec.py beside it`);
    }
    this.headers = new Headers(engine);
    this.iteration = new Iteration(new Settings(definition, options), this.headers.layouts);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<ForwardedFrame> {
    const { counts, iteration } = this;
    const body = this.engine.function(this.definition.body);
    const sent: ForwardedFrame[] = [];
    const forward: Visit = (packet, _isInput, frame, captured) => {
      const outcome = iteration.run(body, packet);
      iteration.settings.journal.commit();
      counts.inputs++;
      if (outcome.kind === "open") return void counts.unspecified++;
      if (outcome.kind !== "result") {
        throw new RunError(
          "fault",
          `frame ${packet.frame} of port ${packet.port}: ${outcome.message}`,
          outcome.at,
        );
      }
      if (outcome.ports.length === 0) return void counts.dropped++;
      const data = this.headers.rewrite(frame.view(), packet, outcome).subarray(0, captured);
      const { seconds, nanoseconds, size: length } = packet;
      for (const wanted of outcome.ports) {
        const port = wanted === ANYTHING ? Number(packet.port === 0) : wanted;
        sent.push({ port, input: placeOfFrame(packet), data, length, seconds, nanoseconds });
        counts.outputs++;
      }
    };
    const merged = mergePorts(this.sources, this.headers, forward);
    try {
      while (!(await merged.next()).done) yield* sent.splice(0);
    } catch (error) {
      yield* sent.splice(0);
      throw error;
    } finally {
      await merged.return(undefined);
    }
  }
}
