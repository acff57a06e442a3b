import type { Command } from "./command.js";

export interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** A command's code is loaded only when it runs. */
  readonly load: () => Promise<{ command: Command }>;
}

function entry(name: string, summary: string, load: () => Promise<{ command: unknown }>): CommandEntry {
  return { name, summary, load: load as CommandEntry["load"] };
}

export const COMMANDS: readonly CommandEntry[] = [
  entry("dissect", "decode capture files", () => import("./commands/dissect.js")),
  entry("sniff", "decode live traffic", () => import("./commands/sniff.js")),
  entry("view", "open the web viewer, with its spec editor", () => import("./commands/view.js")),
  entry("decode", "decode whole messages, one a file", () => import("./commands/decode.js")),
  entry("encode", "encode messages from JSON", () => import("./commands/encode.js")),
  entry("types", "print TypeScript types for a spec's values", () => import("./commands/types.js")),
  entry("fields", "list the field names that -e and -Y take", () => import("./commands/fields.js")),
  entry(
    "stats",
    "summarise protocols, conversations, diagnostics and latency",
    () => import("./commands/stats.js"),
  ),
  entry("batch", "decode many captures, on one machine or several", () => import("./commands/batch.js")),
  entry("worker", "run the jobs that batch puts on a Redis queue", () => import("./commands/worker.js")),
  entry("bench", "measure throughput, and the cost of each protocol", () => import("./commands/bench.js")),
  entry("check", "load and check specs", () => import("./commands/check.js")),
  entry("run", "run a process, a machine or a network function", () => import("./commands/run.js")),
  entry("verify", "check the properties of a state machine", () => import("./commands/verify.js")),
  entry("conform", "check captures against the behaviour in a spec", () => import("./commands/conform.js")),
];
