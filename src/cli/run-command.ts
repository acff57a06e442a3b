import { LOG_LEVELS, log, setLogLevel } from "../node/log.js";
import { OutputError, stderr, stdout } from "../node/output-file.js";
import { escapeControls } from "../output/escape.js";
import { parseArguments } from "./arguments.js";
import { EXIT_DONE, EXIT_TROUBLE, type Command } from "./command.js";
import { commandHelp } from "./help.js";

const COMMON_FLAGS = {
  "log-level": { choices: LOG_LEVELS, help: "what is logged on stderr (default: warn)", rare: true },
  help: { short: "h", help: "show this help" },
  "help-all": { help: "also list the limits and other rare flags" },
} as const;

/** Errors whose message is laid out in lines, and is safe to print as it is. */
const RENDERED_ERRORS = new Set(["SpecError", "FilterError"]);

export async function runCommand(name: string, command: Command, args: readonly string[]): Promise<number> {
  const flags = { ...command.flags, ...COMMON_FLAGS };
  const { options, operands } = parseArguments(args, flags);
  if (options.help || options["help-all"]) {
    stdout.line(commandHelp(name, command, flags, options["help-all"]));
    return EXIT_DONE;
  }
  if (options["log-level"]) setLogLevel(options["log-level"]);
  return command.run(options as never, operands);
}

/** Runs the program to its exit code. No error gets out with a stack trace. */
export function runToExit(program: () => Promise<number>): void {
  const abandon = (error: unknown): never => process.exit(reportError(error));
  process.on("uncaughtException", abandon);
  program().then((code) => (process.exitCode = code), abandon);
}

/** Says what went wrong, and returns the exit code for it. */
export function reportError(error: unknown): number {
  if (error instanceof OutputError && error.closed) return EXIT_DONE;
  try {
    stderr.line(describeError(error));
    if (error instanceof Error) log("debug", "stack of the error", { stack: error.stack });
  } catch {
    // With stderr gone as well, the exit code is all that is left.
  }
  return EXIT_TROUBLE;
}

function describeError(error: unknown): string {
  if (!(error instanceof Error)) {
    const { message, at } = Object(error) as { message?: string; at?: string };
    return escapeControls(`${at ?? "wirelens"}: error: ${message ?? String(error)}`);
  }
  if (RENDERED_ERRORS.has(error.name)) return error.message;
  const message = error.message.split("\n").map(escapeControls).join("\n");
  const isBug = error instanceof TypeError || error instanceof ReferenceError || error instanceof RangeError;
  return isBug
    ? `wirelens: internal error: ${message}\nThis is a fault in wirelens; --log-level debug shows where.`
    : `wirelens: ${message}`;
}
