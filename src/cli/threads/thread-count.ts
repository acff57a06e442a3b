import { statSync } from "node:fs";
import type { PrintOptions } from "../../api/printer.js";
import type { SpecSet } from "../../api/spec-set.js";
import { log } from "../../node/log.js";
import { crossingStateOf } from "../../runtime/shards/crossing-state.js";
import { MOST_LANES } from "../../runtime/shards/lanes.js";
import { parseCount } from "../arguments.js";
import type { OutputOptions } from "../dissect/flags.js";

/** With less of the file than this, a thread takes longer to warm up than it saves. */
const BYTES_PER_THREAD = 2 ** 26;
/** Every thread scouts every frame, so more than these gain little. */
const MOST_DEFAULT_THREADS = 8;

/** Names of a descriptor, whose position the threads might share. */
const OPEN_ALREADY = /^(-|\/dev\/stdin|\/dev\/fd\/.*)$/;

type ThreadOptions = OutputOptions & { readonly threads: string | undefined; readonly tail: boolean };

export async function threadCount(
  specs: SpecSet,
  paths: readonly string[],
  options: ThreadOptions,
  printing: PrintOptions | undefined,
): Promise<number> {
  const asked = options.threads === undefined ? undefined : parseCount("--threads", options.threads);
  const size = sizeOf(paths[0]);
  // Fields and filters leave too little work to divide.
  const isWhole = printing !== undefined && printing.format !== "fields" && !options.filter && !options.count;
  const isWorthIt = isWhole && size >= 2 * BYTES_PER_THREAD;
  if (asked === 1 || (asked === undefined && !isWorthIt)) return 1;
  const shared = crossingStateOf(specs.modules, specs.program);
  const obstacle = [
    !printing && "no frames are printed",
    paths.length > 1 && "there are several files",
    (options.tail || Number.isNaN(size)) && "the input can be read only once",
    options.spec.some(isReadOnce) && "a spec can be read only once",
    options.write !== undefined && "-w needs every frame in one place",
    options["fail-on"] !== undefined && "--fail-on needs every frame in one place",
    options.host !== undefined && "the --host functions would run once in each thread",
    printing?.time === "dd" && "-t dd needs the frame printed before",
    shared && `all conversations share ${shared}`,
  ].find(Boolean);
  if (obstacle) log(asked === undefined ? "info" : "warn", `running on one thread, because ${obstacle}`);
  if (obstacle) return 1;
  if (asked !== undefined) return Math.min(asked, MOST_LANES);
  // Each thread's compiler and collector keep much of another core busy.
  const pairs = (await import("node:os")).availableParallelism() >> 1;
  return Math.max(1, Math.min(pairs, Math.floor(size / BYTES_PER_THREAD), MOST_DEFAULT_THREADS));
}

/** NaN for anything but a regular file. */
function sizeOf(path: string): number {
  try {
    const stats = statSync(path);
    return stats.isFile() && !OPEN_ALREADY.test(path) ? stats.size : NaN;
  } catch {
    return NaN;
  }
}

function isReadOnce(path: string): boolean {
  return Number.isNaN(sizeOf(path)) && !statSync(path).isDirectory();
}
