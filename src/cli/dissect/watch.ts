import { statSync } from "node:fs";
import { UsageError } from "../../api/errors.js";
import type { SpecSet } from "../../api/spec-set.js";
import { stderr, stdout } from "../../node/output-file.js";
import { findSpecSources } from "../../node/spec-sources.js";
import { watchFiles } from "../../node/watch-files.js";
import { EXIT_DONE } from "../command.js";
import { reportError } from "../run-command.js";
import { loadFlaggedSpecSet, loadOptionsOf, type SpecFlagOptions } from "../spec-flags.js";
import type { OutputOptions } from "./flags.js";
import { follow } from "./follow.js";
import { openFiles } from "./open-files.js";
import { runPipeline } from "./pipeline.js";

type WatchedOptions = OutputOptions & { readonly tail: boolean; readonly follow: string | undefined };

const CLEAR_SCREEN = "\x1b[H\x1b[2J";

/** Loads the specs again whenever one is saved, or a file that they import. */
export class SpecWatch {
  private onLoad: (specs: SpecSet) => unknown = () => undefined;
  private readonly watched = new Set<string>();
  private readonly stops: (() => void)[] = [];
  private turn: Promise<void> = Promise.resolve();
  private isQueued = false;

  private constructor(private readonly options: SpecFlagOptions) {}

  static async start(options: SpecFlagOptions): Promise<SpecWatch> {
    if (options.spec.length === 0)
      throw new UsageError("--watch has no spec to watch", "name one with --spec");
    const watch = new SpecWatch(options);
    await watch.findFiles();
    return watch;
  }

  /** If `onLoad` throws, the specs count as broken. */
  listen(onLoad: (specs: SpecSet) => unknown): void {
    this.onLoad = onLoad;
  }

  /** Loads take turns, and any number of saves during one make one more. */
  reload(): void {
    if (this.isQueued) return;
    this.isQueued = true;
    this.turn = this.turn.then(async () => {
      this.isQueued = false;
      try {
        await this.findFiles();
        await this.onLoad(await loadFlaggedSpecSet(this.options));
      } catch (error) {
        if (reportError(error) === EXIT_DONE) process.exit(EXIT_DONE);
        stderr.line("wirelens: waiting for the next save; the last good specs stay");
      }
    });
  }

  async close(): Promise<void> {
    await this.turn;
    for (const stop of this.stops) stop();
  }

  private async findFiles(): Promise<void> {
    const { options, watched } = this;
    const { entries, imports } = await findSpecSources(options.spec, loadOptionsOf(options));
    const paths = new Set([...options.spec, ...[...entries, ...imports].map(({ name }) => name)]);
    const added = [...paths].filter((path) => !watched.has(path));
    for (const path of added) watched.add(path);
    this.stops.push(watchFiles(added, () => this.reload()));
  }
}

/** A file is printed again on every save. Input that can be read only once goes on with the new specs. */
export async function dissectWatched(paths: readonly string[], options: WatchedOptions): Promise<number> {
  const isOnce =
    options.tail || paths.some((path) => path === "-" || statSync(path, { throwIfNoEntry: false })?.isFIFO());
  const request = options.follow;
  if (!isOnce) {
    return printOnEverySave(options, (specs) =>
      request === undefined
        ? runPipeline(specs, openFiles(paths, specs), options, { inputs: paths })
        : follow(specs, openFiles(paths, specs), request, options, false),
    );
  }
  if (paths.length > 1 || request !== undefined)
    throw new UsageError("with --tail or a pipe, --watch takes one capture and no --follow");
  const watch = await SpecWatch.start(options);
  const specs = await loadFlaggedSpecSet(options);
  return runPipeline(specs, openFiles(paths, specs, options.tail), options, {
    live: true,
    inputs: paths,
    watch,
  });
}

/** Runs `print` now and after every save, until a signal ends the process. */
async function printOnEverySave(
  options: SpecFlagOptions,
  print: (specs: SpecSet) => Promise<number>,
): Promise<number> {
  const watch = await SpecWatch.start(options);
  watch.listen(async (specs) => {
    if (stdout.isTerminal) stdout.write(CLEAR_SCREEN);
    await print(specs);
    stderr.line("wirelens: watching the specs; Ctrl-C ends");
  });
  watch.reload();
  return new Promise(() => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(EXIT_DONE));
  });
}
