import { type Outcome, type Result } from "../../runtime/network-function/iteration.js";
import { ANYTHING } from "../../runtime/network-function/values.js";
import { formatField, type HeaderField, type Packet } from "../../runtime/network-function/packet.js";
import type { Place } from "../../syntax/source.js";

export interface FramePlace {
  readonly port: number;
  /** Its number in that port's capture. */
  readonly frame: number;
}

export interface Difference {
  /** A header field such as `ipv4.saddr`, or `port`, or `payload`. */
  readonly field: string;
  readonly expected: string;
  readonly actual: string;
  readonly spec: Place;
}

export interface Violation {
  /**
   * `dropped`, `forwarded` (where it should not go) and `rewritten` say what wrongly became of an input.
   * `uncaused` is an output that no input explains. `assertion` and `fault` stopped the spec on an input.
   */
  readonly kind: "dropped" | "forwarded" | "rewritten" | "uncaused" | "assertion" | "fault";
  readonly input?: FramePlace;
  readonly outputs: readonly FramePlace[];
  readonly differences: readonly Difference[];
  readonly message: string;
  readonly spec?: Place;
}

export function placeOfFrame({ port, frame }: Packet): FramePlace {
  return { port, frame };
}

export function fieldsFit({ fields }: Result, output: Packet): boolean {
  for (let index = 0; index < fields.length; index++) {
    if (fields[index] !== output.fields[index] && fields[index] !== ANYTHING) return false;
  }
  return true;
}

/** The expected ports that no output has, and the outputs that no port expects. */
export function comparePorts(
  ports: readonly number[],
  outputs: readonly Packet[],
): { missing: number[]; extra: Packet[] } {
  const missing = [...ports];
  const take = (port: number): boolean =>
    missing.includes(port) && missing.splice(missing.indexOf(port), 1).length > 0;
  const extra = outputs.filter(({ port }) => !take(port)).filter(() => !take(ANYTHING));
  return { missing, extra };
}

/** How the outputs of one input depart from the spec's outcome, if they do. */
export function findViolation(
  outcome: Outcome,
  input: Packet,
  outputs: readonly Packet[],
  fields: readonly HeaderField[],
): Violation | undefined {
  if (outcome.kind === "open") return undefined;
  const frames = { input: placeOfFrame(input), outputs: outputs.map(placeOfFrame) };
  const spec = outcome.at;
  if (outcome.kind !== "result")
    return { kind: outcome.kind, ...frames, differences: [], message: outcome.message, spec };

  const { missing, extra } = comparePorts(outcome.ports, outputs);
  const differences: Difference[] = [];
  if (missing.length + extra.length > 0) {
    const [expected, actual] = [outcome.ports, outputs.map(({ port }) => port)].map(describePorts);
    differences.push({ field: "port", expected, actual, spec: outcome.at });
  }
  for (const output of outcome.ports.length > 0 ? outputs : []) {
    const found = fieldDifferences(outcome, input, output, fields);
    differences.push(...found.filter(({ field }) => !differences.some((other) => other.field === field)));
  }
  if (differences.length === 0) return undefined;
  const kind = extra.length > 0 ? "forwarded" : missing.length > 0 ? "dropped" : "rewritten";
  const message = differences
    .map(({ field, expected, actual }) => `${field}: expected ${expected}, found ${actual}`)
    .join("; ");
  return { kind, ...frames, differences, message, spec: differences[0].spec };
}

function describePorts(ports: readonly number[]): string {
  return (
    ports
      .map((port) => (port === ANYTHING ? "any" : port))
      .sort()
      .join(", ") || "none"
  );
}

function fieldDifferences(
  result: Result,
  input: Packet,
  output: Packet,
  fields: readonly HeaderField[],
): Difference[] {
  const differences = fields.flatMap((field, index): Difference[] => {
    const [expected, actual] = [result.fields[index], output.fields[index]];
    if (expected === actual || expected === ANYTHING) return [];
    const header = result.headers.findLast(
      ({ layout }) => layout.first <= index && index < layout.first + layout.bytes.length,
    );
    const spec = header?.places[index - header.layout.first] ?? header?.builtAt ?? result.at;
    const show = (value: number): string => (value < 0 ? "no such header" : formatField(field, value));
    return [{ field: field.name, expected: show(expected), actual: show(actual), spec }];
  });
  if (output.payloadHash !== input.payloadHash || output.payloadCheck !== input.payloadCheck) {
    differences.push({
      field: "payload",
      expected: "the input's bytes",
      actual: "other bytes",
      spec: result.at,
    });
  }
  return differences;
}
