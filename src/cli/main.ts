import { readFileSync } from "node:fs";
import { UsageError } from "../api/errors.js";
import { installedFile } from "../node/installation.js";
import { stderr, stdout } from "../node/output-file.js";
import { didYouMean } from "../syntax/suggest.js";
import { COMMANDS } from "./command-list.js";
import { EXIT_DONE, EXIT_TROUBLE } from "./command.js";
import { programHelp } from "./help.js";
import { runCommand, runToExit } from "./run-command.js";

export function main(args: readonly string[]): void {
  runToExit(() => dispatch(args));
}

async function dispatch([name, ...rest]: readonly string[]): Promise<number> {
  if (name === undefined) {
    stderr.line(programHelp(COMMANDS));
    return EXIT_TROUBLE;
  }
  if (name === "help" && rest.length > 0) return dispatch([rest[0], "--help"]);
  if (name === "help" || name === "--help" || name === "-h") {
    stdout.line(programHelp(COMMANDS));
    return EXIT_DONE;
  }
  if (name === "--version" || name === "-v") {
    const { version } = JSON.parse(readFileSync(installedFile("package.json"), "utf8")) as {
      version: string;
    };
    stdout.line(`wirelens ${version}`);
    return EXIT_DONE;
  }
  if (name.startsWith("-")) {
    const isLive = [name, ...rest].some((arg) => /^-[a-z]*i|^-D$/.test(arg));
    return dispatch([isLive ? "sniff" : "dissect", name, ...rest]);
  }
  const entry = COMMANDS.find((each) => each.name === name);
  if (entry) return runCommand(name, (await entry.load()).command, rest);
  const hint = /\.\w+$/.test(name)
    ? `to read a capture, run: wirelens dissect ${name}`
    : didYouMean(
        name,
        COMMANDS.map((each) => each.name),
      );
  throw new UsageError(`unknown command "${name}"`, hint ?? "--help lists the commands");
}
