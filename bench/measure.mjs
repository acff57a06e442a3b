// Runs contestants as processes, interleaved, and sums up their times and memory.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { performance } from "node:perf_hooks";

export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "wirelens-bench-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));

const GNU_TIME = "/usr/bin/time";

export function isInstalled(program) {
  return (
    path.isAbsolute(program) ||
    process.env.PATH.split(path.delimiter).some((folder) => fs.existsSync(path.join(folder, program)))
  );
}

/** One run. Its output goes to the null device unless `collect` wants it, so that no reader competes for a core. */
export function runOnce(command, collect) {
  const report = path.join(scratch, "memory");
  const [program, ...words] = fs.existsSync(GNU_TIME)
    ? [GNU_TIME, "-f", "%M", "-o", report, ...command]
    : command;
  const started = performance.now();
  const child = spawn(program, words, { stdio: ["ignore", collect ? "pipe" : "ignore", "pipe"] });
  let errors = "";
  child.stdout?.on("data", collect);
  child.stderr.on("data", (chunk) => (errors += chunk));
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (status) => {
      const seconds = (performance.now() - started) / 1000;
      if (status !== 0) return reject(new Error(`${command.join(" ")} exited with ${status}\n${errors}`));
      const megabytes = program === GNU_TIME ? Number(fs.readFileSync(report, "utf8")) / 1024 : NaN;
      resolve({ seconds, megabytes });
    });
  });
}

/** What must be equal between contestants: a hash of the output, or with `lines` the number of lines that match. */
async function outputOf({ command, lines }) {
  const hash = createHash("sha1");
  let count = 0;
  let rest = "";
  await runOnce(command, (chunk) => {
    if (!lines) return hash.update(chunk);
    const parts = (rest + chunk.toString("latin1")).split("\n");
    rest = parts.pop();
    count += parts.filter((line) => lines.test(line)).length;
  });
  return lines ? `${count} frames` : hash.digest("hex").slice(0, 12);
}

/** A contestant that times itself prints `{seconds, values}`, leaving out its start-up. */
async function selfTimed({ command }) {
  let text = "";
  const { megabytes } = await runOnce(command, (chunk) => (text += chunk));
  return { megabytes, ...JSON.parse(text) };
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Each round runs every contestant once, so that a drift in the machine's speed hits all alike. */
export async function race(contestants, rounds) {
  const runs = contestants.map(() => []);
  const values = [];
  for (const [index, contestant] of contestants.entries()) {
    if (!contestant.timesItself && !contestant.unchecked) values[index] = await outputOf(contestant);
  }
  for (let round = 0; round < rounds; round++) {
    for (const [index, contestant] of contestants.entries()) {
      const run = await (contestant.timesItself ? selfTimed(contestant) : runOnce(contestant.command));
      runs[index].push(run);
      values[index] ??= run.values;
    }
  }
  return contestants.map(({ name }, index) => {
    const times = runs[index].map(({ seconds }) => seconds);
    return {
      name,
      seconds: median(times),
      spread: (Math.max(...times) - Math.min(...times)) / median(times),
      megabytes: Math.max(...runs[index].map(({ megabytes }) => megabytes)),
      values: values[index],
    };
  });
}
