import { UsageError } from "../../api/errors.js";
import { checkForwarding, type ForwardingOptions, forward } from "../../api/network-function.js";
import type { Capture } from "../../capture/capture.js";
import type { NetworkFunctionDef } from "../../model/network-function.js";
import { FrameRecorder } from "../../node/frame-recorder.js";
import { openCapture } from "../../node/open-capture.js";
import { stderr } from "../../node/output-file.js";
import { readText } from "../../node/read-file.js";
import { counted } from "../../syntax/counted.js";
import type { FramePlace, Violation } from "../../verify/forwarding/violation.js";
import { parsePair } from "../arguments.js";
import { EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { type ConformOptions, parseSeconds, type RunOptions } from "./flags.js";
import type { Player } from "./player.js";

const HEADLINES: Record<Violation["kind"], string> = {
  dropped: "wrongly dropped",
  forwarded: "wrongly forwarded",
  rewritten: "wrongly rewritten",
  uncaused: "output with no cause",
  assertion: "assertion failed",
  fault: "the spec failed",
};

export const player: Player<NetworkFunctionDef> = {
  what: "a Vigor spec",
  flags: ["in", "out", "param", "state", "window", "skew", "write"],

  async run({ name }, { specs, options, signal, trace }) {
    const inputs = filesByPort("--in", options.in);
    const outputs = filesByPort("--out", options.out);
    const run = forward(specs, { name, ...settingsOf(options, inputs) });
    const record = (path: string): FrameRecorder => new FrameRecorder(path, [...inputs.values()]);
    const paths = [...outputs.values(), ...(options.write === undefined ? [] : [options.write])];
    const files = new Map([...new Set(paths)].map((path) => [path, record(path)]));
    try {
      for await (const frame of run) {
        const { port, input, data } = frame;
        trace({ channel: String(port), sent: data, input });
        files.get(outputs.get(port) ?? "")?.add(frame);
        files.get(options.write ?? "")?.add({ ...frame, interfaceId: port, interfaceName: `port ${port}` });
        if (signal.aborted) break;
      }
    } finally {
      for (const file of files.values()) file.close();
    }
    const { counts } = run;
    stderr.line(
      `${counted(counts.inputs, "input")}${unspecified(counts)}: ${counts.outputs} sent, ${counts.dropped} dropped`,
    );
    return EXIT_DONE;
  },

  async conform({ name }, { specs, options, captures, report }) {
    if (captures.length > 0)
      throw new UsageError(`${captures[0]} has no port`, "write --in PORT=FILE or --out PORT=FILE");
    const inputs = filesByPort("--in", options.in);
    const outputs = filesByPort("--out", options.out);
    const check = checkForwarding(specs, {
      name,
      ...settingsOf(options, inputs),
      outputs: opened(outputs),
      window: options.window === undefined ? undefined : parseSeconds("--window", options.window),
      skew: options.skew === undefined ? undefined : parseSeconds("--skew", options.skew),
    });
    const located = (files: Map<number, string>, place: FramePlace): FramePlace & { file?: string } => ({
      file: files.get(place.port),
      ...place,
    });
    for await (const violation of check) {
      const input = violation.input && located(inputs, violation.input);
      const sent = violation.outputs.map((output) => located(outputs, output));
      const [first, ...others] = [...(input ? [input] : []), ...sent].map(
        ({ file, frame, port }) => `${file}: frame ${frame} (port ${port})`,
      );
      const detail = input ? `: ${violation.message}` : "";
      const seen = others.length > 0 ? `; output ${others.join(", ")}` : "";
      const text = `${first}: ${HEADLINES[violation.kind]}${detail}${seen}${violation.spec ? ` [${violation.spec}]` : ""}`;
      report(text, { ...violation, input, outputs: sent });
    }
    const { counts } = check;
    const traffic = `${counted(counts.inputs, "input")}${unspecified(counts)}, ${counted(counts.outputs, "output")}`;
    stderr.line(`${traffic}: ${counted(counts.violations, "violation")}`);
    return counts.violations > 0 ? EXIT_FINDINGS : EXIT_DONE;
  },
};

function unspecified(counts: { readonly unspecified: number }): string {
  return counts.unspecified > 0 ? ` (${counts.unspecified} left open by the spec)` : "";
}

function filesByPort(flag: string, texts: readonly string[]): Map<number, string> {
  const files = new Map<number, string>();
  for (const [port, file] of texts.map((text) => parsePair(flag, text, "PORT=FILE"))) {
    if (!/^\d{1,5}$/.test(port)) throw new UsageError(`${flag}: a port is a number, not "${port}"`);
    if (files.has(Number(port))) throw new UsageError(`${flag}: port ${port} is given twice`);
    files.set(Number(port), file);
  }
  return files;
}

function opened(files: Map<number, string>): Record<number, Capture> {
  return Object.fromEntries([...files].map(([port, file]) => [port, openCapture(file)]));
}

function settingsOf(options: RunOptions | ConformOptions, inputs: Map<number, string>): ForwardingOptions {
  if (inputs.size === 0) throw new UsageError("name the input captures with --in PORT=FILE");
  const parameters = Object.fromEntries(options.param.map((text) => parsePair("--param", text)));
  return {
    inputs: opened(inputs),
    parameters,
    state: options.state === undefined ? undefined : readState(options.state),
  };
}

function readState(path: string): ForwardingOptions["state"] {
  const text = readText(path);
  try {
    return Object(JSON.parse(text)) as ForwardingOptions["state"];
  } catch (error) {
    throw new UsageError(`${path}: it is not valid JSON: ${(error as Error).message}`);
  }
}
