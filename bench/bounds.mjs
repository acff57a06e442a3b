// Checks that state stays bounded under floods, and that a long message takes linear time.
// Usage: node bench/bounds.mjs. It writes captures of up to 400 MB, one at a time, to the temporary folder.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { scratch } from "./measure.mjs";
import { writeFrames } from "./traffic.mjs";

const CLI = fileURLToPath(new URL("../dist/lib/wirelens.cjs", import.meta.url));
const MOST_MEGABYTES = 300;
const SEGMENT_BYTES = 1448;
const [SYN, ACK] = [0x02, 0x10];
const HEADERS = Buffer.from(
  "0200000000020200000000010800" +
    "450000000000000040060000c0000201c6336402" +
    "00509c4000000000000000005000ffff00000000",
  "hex",
);
const REPORT_USAGE = `data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))`;

/** A segment from port 80. */
function segment(sequence, flags, payload = Buffer.alloc(0)) {
  const frame = Buffer.concat([HEADERS, payload]);
  frame.writeUInt16BE(40 + payload.length, 16);
  frame.writeUInt32BE(sequence, 38);
  frame[47] = flags;
  return frame;
}

function* halfOpen(count) {
  for (let index = 0; index < count; index++) {
    const frame = segment(0, SYN);
    frame.writeUInt32BE(0x0a000000 + index, 26);
    yield frame;
  }
}

const responseHead = (size) => Buffer.from(`HTTP/1.1 200 OK\r\nContent-Length: ${size}\r\n\r\n`);

/** Responses of one segment each, without the first and without acknowledgements. */
function* afterHole(bytes) {
  const response = Buffer.concat([responseHead(1400), Buffer.alloc(1400, "x")]);
  yield segment(0, SYN | ACK);
  for (let at = response.length; at < bytes; at += response.length) yield segment(1 + at, ACK, response);
}

function* oneBody(bytes) {
  const head = responseHead(bytes);
  const data = Buffer.alloc(SEGMENT_BYTES, "x");
  yield segment(0, SYN | ACK);
  yield segment(1, ACK, head);
  for (let at = 0; at < bytes; at += SEGMENT_BYTES)
    yield segment(1 + head.length + at, ACK, data.subarray(0, bytes - at));
}

function measure(name, frames, ...flags) {
  const file = path.join(scratch, "bounds.pcap");
  writeFrames(file, frames);
  const run = spawnSync(process.execPath, ["--import", REPORT_USAGE, CLI, "dissect", file, ...flags], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  fs.rmSync(file);
  if (run.status !== 0) throw new Error(run.stderr);
  const said = run.stderr.trim().split("\n");
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(said.pop());
  const [megabytes, seconds] = [maxRSS / 1024, (userCPUTime + systemCPUTime) / 1e6];
  console.log(
    `${name}: ${seconds.toFixed(2)} s of CPU, ${megabytes.toFixed(0)} MB`,
    ...said.map((line) => `\n  ${line}`),
  );
  return { megabytes, seconds, said: said.join("\n"), output: run.stdout };
}

function check(holds, promise) {
  console.log(`  ${holds ? "ok" : "FAILED"}: ${promise}`);
  if (!holds) process.exitCode = 1;
}

for (const [name, frames] of [
  ["A million half-open connections", halfOpen(1_000_000)],
  ["400 MB behind a hole that never fills", afterHole(400e6)],
]) {
  const { megabytes, said } = measure(name, frames);
  check(megabytes < MOST_MEGABYTES, `under ${MOST_MEGABYTES} MB`);
  check(said.includes("evicted"), "says what was evicted");
}

const [small, large] = [20e6, 200e6].map((bytes) => {
  const run = measure(
    `One HTTP body of ${bytes / 1e6} MB`,
    oneBody(bytes),
    "-Y",
    "http",
    "-e",
    "http.content_length",
  );
  check(run.output === `${bytes}\n`, "is one message");
  return run.seconds;
});
check(large < small * 15, "ten times the bytes take less than 15 times as long");
