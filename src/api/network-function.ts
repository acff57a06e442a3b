import { captureOf, type FrameSource } from "../capture/from-frames.js";
import { isNetworkFunction, type NetworkFunctionDef } from "../model/network-function.js";
import type { NetworkFunctionOptions } from "../runtime/network-function/settings.js";
import { Conformance, type ConformOptions } from "../verify/forwarding/conform.js";
import type { PortCapture } from "../verify/forwarding/ports.js";
import { ReferenceRun } from "../verify/forwarding/reference.js";
import { findBehaviour } from "./behaviour.js";
import { networkFunctionEngine } from "./behaviour-engines.js";
import type { Specs } from "./specs.js";

export type FramesByPort = Readonly<Record<number, FrameSource>>;

export interface ForwardingOptions extends NetworkFunctionOptions {
  /** The spec's file name without its extension, if several are loaded. */
  readonly name?: string;
  readonly inputs: FramesByPort;
}

export interface ForwardingCheckOptions extends ForwardingOptions, ConformOptions {
  readonly outputs: FramesByPort;
}

/** Checks what a network function did against a Vigor spec. Iterate over the result for the violations. */
export function checkForwarding(specs: Specs, options: ForwardingCheckOptions): Conformance {
  const sources = [...capturesOf(options.inputs, true), ...capturesOf(options.outputs, false)];
  return new Conformance(definitionOf(specs, options), networkFunctionEngine(specs), sources, options);
}

/** Runs a Vigor spec as the network function itself. Iterate over the result for the frames that it sends. */
export function forward(specs: Specs, options: ForwardingOptions): ReferenceRun {
  const sources = capturesOf(options.inputs, true);
  return new ReferenceRun(definitionOf(specs, options), networkFunctionEngine(specs), sources, options);
}

function definitionOf(specs: Specs, { name }: ForwardingOptions): NetworkFunctionDef {
  return findBehaviour(specs, { what: "Vigor spec", name }, isNetworkFunction);
}

function capturesOf(frames: FramesByPort, isInput: boolean): PortCapture[] {
  return Object.entries(frames).map(([port, source]) => ({
    port: Number(port),
    isInput,
    capture: captureOf(source, `port ${port}`),
  }));
}
