// node bench/conform.mjs [PACKETS]: times `wirelens conform`, start-up included, on the traffic of a correct NAT
// with 10,000 sessions on scattered ports. Fails below 100,000 input packets a second.
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { performance } from "node:perf_hooks";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

const PACKETS = Number(process.argv[2] ?? 500_000);
const SESSIONS = 10_000;
const TARGET = 100_000;
const ROUNDS = 3;
const [RECORD_HEADER, FRAME] = [16, 142];
const [PUBLIC_IP, SERVER_IP, INSIDE_NET] = [0xc0000201, 0xc6336409, 0x0a000000];
const inRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** A pcap record of a UDP packet. Checksums stay zero, as the spec leaves them open. */
function record(microseconds, [source, sourcePort], [destination, destinationPort], ttl, mark) {
  const bytes = Buffer.alloc(RECORD_HEADER + FRAME);
  [1_700_000_000 + Math.floor(microseconds / 1e6), microseconds % 1e6, FRAME, FRAME].forEach((value, index) =>
    bytes.writeUInt32LE(value, index * 4),
  );
  const frame = bytes.subarray(RECORD_HEADER);
  frame.set([0x08, 0x00, 0x45, 0, 0, FRAME - 14, 0, 0, 0, 0, ttl, 17], 12);
  frame.writeUInt32BE(source, 26);
  frame.writeUInt32BE(destination, 30);
  [sourcePort, destinationPort, FRAME - 34].forEach((value, index) =>
    frame.writeUInt16BE(value, 34 + index * 2),
  );
  frame.writeUInt32BE(mark, 42);
  return bytes;
}

/** A packet every 5 microseconds, each 30 on its way, so that several are always in flight. */
function writeCaptures(folder, markOf) {
  const header = Buffer.from(Uint32Array.of(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1).buffer);
  const files = { in0: [header], in1: [header], out0: [header], out1: [header] };
  const server = [SERVER_IP, 53];
  for (let packet = 0; packet < PACKETS; packet++) {
    const session = packet < SESSIONS ? packet : (packet * 7919) % SESSIONS;
    const inside = [INSIDE_NET + session, 4000];
    const outside = [PUBLIC_IP, 1024 + ((session * 40_507) % 64_000)];
    const isReply = packet >= SESSIONS && packet % 3 === 0;
    const [before, after] = isReply
      ? [
          [server, outside],
          [server, inside],
        ]
      : [
          [inside, server],
          [outside, server],
        ];
    files[isReply ? "in1" : "in0"].push(record(packet * 5, ...before, 64, markOf(packet)));
    files[isReply ? "out0" : "out1"].push(record(packet * 5 + 30, ...after, 63, markOf(packet)));
  }
  for (const [name, parts] of Object.entries(files))
    writeFileSync(join(folder, `${name}.pcap`), Buffer.concat(parts));
}

function seconds(folder) {
  const ports = [0, 1].flatMap((port) => [
    "--in",
    `${port}=in${port}.pcap`,
    "--out",
    `${port}=out${port}.pcap`,
  ]);
  const command = [
    inRoot("dist/lib/wirelens.cjs"),
    "conform",
    inRoot("specs/examples/vigor/nat/spec.py"),
    ...ports,
  ];
  const start = performance.now();
  const run = spawnSync(process.execPath, [...command, "--param", "public_ip=192.0.2.1"], {
    cwd: folder,
    encoding: "utf8",
  });
  if (run.status === 0 && run.stderr.startsWith(`${PACKETS} inputs`))
    return (performance.now() - start) / 1000;
  throw new Error(`conform did not accept the traffic: ${run.stderr}${run.stdout.slice(0, 500)}`);
}

const folder = mkdtempSync(join(tmpdir(), "wirelens-bench-"));
try {
  for (const [payloads, markOf] of [
    ["distinct", (packet) => packet],
    ["equal", () => 0],
  ]) {
    writeCaptures(folder, markOf);
    const rate = Math.round(PACKETS / Math.min(...Array.from({ length: ROUNDS }, () => seconds(folder))));
    process.stdout.write(`${payloads} payloads: ${rate} input packets a second, each with its output\n`);
    if (rate < TARGET) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
