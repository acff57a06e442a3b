// The highest packet rate that each way of sniffing keeps up with, and memory over a million live frames.
// Usage, as root after a build: node bench/live.mjs [ETHERNET_CAPTURE]
// tcpreplay loops the capture over a veth pair in a network namespace that exists only for this run.
import { execFile, execFileSync, spawn } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const TRIAL_SECONDS = 4;
/** tshark spools to a file without bound, so falling behind must count as loss, or any rate would pass. */
const GRACE_MILLISECONDS = 1000;
const FIRST_RATE = 16_000;
const BISECTIONS = 2;
const MEMORY_FRAMES = 1_000_000;

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const capture = process.argv[2] ?? inProject("captures/demo.pcapng");
const namespace = `wirelens-bench-${process.pid}`;
const inside = ["netns", "exec", namespace];
const work = mkdtempSync(join(tmpdir(), "wirelens-bench-"));
const fields = ["frame.number", "ip.src", "ip.dst", "ip.proto", "tcp.dstport", "udp.dstport"].flatMap(
  (name) => ["-e", name],
);

const wirelens = (backend) => ({
  name: `wirelens, ${backend}`,
  command: [process.execPath, inProject("dist/lib/wirelens.cjs"), "sniff", "--backend", backend],
  ready: "Capturing on",
});
const CONTENDERS = [
  ...["cap", "dumpcap", "tcpdump"].map(wirelens),
  { name: "tshark", command: ["tshark", "-n"], ready: "Capture started" },
];

function residentMegabytes(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
  // Anonymous memory, which leaves out the kernel's capture buffer: that has one size for all.
  const own = Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
  return children.reduce((sum, child) => sum + residentMegabytes(child), own);
}

/** Sends `frames` at `rate`. Says whether all were printed in time, and how much memory was used meanwhile. */
async function trial({ command, ready }, rate, frames) {
  const output = openSync(join(work, "output"), "w");
  const flags = ["-i", "near", "-B", "128", "-c", `${frames}`, "-T", "fields", ...fields];
  const child = spawn("ip", [...inside, ...command, ...flags], {
    stdio: ["ignore", output, "pipe"],
    env: { ...process.env, TMPDIR: work },
  });
  closeSync(output);
  const exit = new Promise((resolve) => child.on("close", () => resolve(true)));
  let report = "";
  const started = new Promise((resolve) =>
    child.stderr.on("data", (text) => (report += text).includes(ready) && resolve(false)),
  );
  if (await Promise.race([started, exit])) throw new Error(report.trim());
  await setTimeout(300);
  const memory = [];
  const sampler = setInterval(() => {
    try {
      memory.push(residentMegabytes(child.pid));
    } catch {
      // It has just ended.
    }
  }, 200);
  const replay = [
    "tcpreplay",
    "-i",
    "far",
    "--preload-pcap",
    "--loop=0",
    `--limit=${frames}`,
    `--pps=${rate}`,
    `--pps-multi=${Math.ceil(rate / 2000)}`,
    "--timer=nano",
    capture,
  ];
  const { stdout } = await promisify(execFile)("ip", [...inside, ...replay]);
  clearInterval(sampler);
  const inTime = await Promise.race([exit, setTimeout(GRACE_MILLISECONDS, false)]);
  child.kill();
  await exit;
  const lines = Number(execFileSync("wc", ["-l", join(work, "output")], { encoding: "utf8" }).split(" ")[0]);
  return {
    lossless: inTime && lines === frames,
    sentRate: Number(/([\d.]+) pps/.exec(stdout)[1]),
    memory: memory.filter(Number.isFinite),
  };
}

async function highestRate(contender) {
  let [best, low, high] = [0, 0, undefined];
  for (let bisections = 0; bisections < BISECTIONS;) {
    if (high) bisections++;
    const rate = high ? Math.round((low + high) / 2) : low * 2 || FIRST_RATE;
    let result = await trial(contender, rate, rate * TRIAL_SECONDS);
    // One stall of the machine should not end the search.
    if (!result.lossless) result = await trial(contender, rate, rate * TRIAL_SECONDS);
    console.error(
      `${contender.name}: ${Math.round(result.sentRate)}/s ${result.lossless ? "kept up" : "fell behind"}`,
    );
    if (!result.lossless) high = rate;
    else [low, best] = [rate, Math.max(best, result.sentRate)];
    if (result.lossless && result.sentRate < rate * 0.9) return { rate: best, senderBound: true };
  }
  return { rate: best, senderBound: false };
}

async function measure(contender) {
  const { rate, senderBound } = await highestRate(contender);
  const { memory } = await trial(
    contender,
    Math.max(FIRST_RATE, Math.round(Math.min(rate * 0.7, 100_000))),
    MEMORY_FRAMES,
  );
  const at = (share) => Math.round(memory[Math.floor((memory.length - 1) * share)]);
  return {
    "packets/s without loss": `${Math.round(rate / 1000) * 1000}${senderBound ? " (the sender's limit)" : ""}`,
    "MB at 250,000 frames": at(0.25),
    "MB at 500,000": at(0.5),
    "MB at 1,000,000": at(1),
  };
}

process.on("SIGINT", () => process.exit(130));
execFileSync("ip", ["netns", "add", namespace]);
process.on("exit", () => {
  execFileSync("ip", ["netns", "delete", namespace]);
  rmSync(work, { recursive: true, force: true });
});
const ip = (command) => execFileSync("ip", ["-n", namespace, ...command.split(" ")]);
execFileSync("ip", [...inside, "sh", "-c", "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6 || true"]);
ip("link add near mtu 65535 type veth peer far mtu 65535");
for (const end of ["near", "far"]) ip(`link set ${end} up`);

const results = {};
for (const contender of CONTENDERS) {
  try {
    results[contender.name] = await measure(contender);
  } catch (error) {
    console.error(`${contender.name} was not measured: ${error.message}`);
    process.exitCode = 1;
  }
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
console.table(results);
