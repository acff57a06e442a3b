import { command } from "./commands/dissect.js";
import { runCommand, runToExit } from "./run-command.js";

// The build makes this file one bundle that holds `dissect` alone, so that the common case starts soonest.
const args = process.argv.slice(2);
if (args[0] === "dissect") runToExit(() => runCommand("dissect", command, args.slice(1)));
else if (args[0]?.startsWith("-") && args.some((arg) => /^-[nqlVx]*r$/.test(arg)))
  runToExit(() => runCommand("dissect", command, args));
else void import("./main.js").then(({ main }) => main(args));
