import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import type { Readable } from "node:stream";
import type { Backend } from "./backends.js";
import { NOT_INSTALLED } from "./failures.js";

const REPORT_CHARACTERS = 16_384;
const TICK_MILLISECONDS = 100;
const PATIENCE_TICKS = 100;

/** One run of a back end's program, started without a shell. */
export class BackendProcess {
  /** The end of what it wrote to stderr. */
  report = "";
  /** True once it captures; false if it ends first. */
  readonly ready: Promise<boolean>;
  /** Whether it ended well. */
  readonly ended: Promise<boolean>;
  readonly output: Readable;
  private readonly child: ChildProcessWithoutNullStreams;
  private stopping = false;

  constructor(
    readonly backend: Backend,
    commandArguments: readonly string[],
  ) {
    // Detached, so that Ctrl-C reaches only us, and the program can first hand over what the kernel still holds.
    const child = (this.child = spawn(backend.program, commandArguments, {
      detached: true,
      windowsHide: true,
      env: { ...process.env, LC_ALL: "C" },
    }));
    this.output = child.stdout;
    const kill = (): void => void child.kill("SIGKILL");
    process.on("exit", kill);
    child.stdin.on("error", () => undefined);
    child.on("error", (error: NodeJS.ErrnoException) => {
      this.report +=
        error.code === "ENOENT"
          ? NOT_INSTALLED
          : error.code === "EACCES"
            ? "permission denied"
            : error.message;
    });
    this.ended = new Promise((resolve) => {
      child.on("close", (code, signal) => {
        process.off("exit", kill);
        if (signal) this.report += `\nit was ended by ${signal}`;
        resolve(code === 0);
      });
    });
    this.ready = new Promise((resolve) => {
      child.stderr.setEncoding("utf8").on("data", (text: string) => {
        this.report = (this.report + text).slice(-REPORT_CHARACTERS);
        if (backend.ready.test(this.report)) resolve(true);
      });
      void this.ended.then(() => resolve(false));
    });
  }

  /** Asks the program to finish its output and report its counts. */
  stop(): void {
    if (this.stopping) return;
    this.stopping = true;
    if (this.backend.stopsOn === "SIGTERM") this.child.kill("SIGTERM");
    else this.child.stdin.end();
    // Counted in ticks, so that time spent blocked on our own output is not held against the program.
    let ticks = 0;
    const timer = setInterval(
      () => ++ticks > PATIENCE_TICKS && this.child.kill("SIGKILL"),
      TICK_MILLISECONDS,
    );
    void this.ended.then(() => clearInterval(timer));
  }

  count(pattern: RegExp | undefined): number | undefined {
    const digits = pattern?.exec(this.report)?.[1];
    return digits === undefined ? undefined : Number(digits);
  }
}
