// Frames: the decoder with every bundled protocol, reassembly, and pruning.
import assert from "node:assert/strict";
import fs from "node:fs";
import { compile } from "wirelens";
import { openCapture } from "wirelens/node";
import { mutateBytes, pick } from "./mutate.mjs";

const DEMO = new URL("../captures/demo.pcapng", import.meta.url);
const DEMO_RUN = 16;
const ROUNDS_A_CURSOR = 4000;
const TRANSPORT_PAYLOAD = [14, 34, 42, 42, 54, 54];
const NAMES =
  `eth.type ip.src ip.proto ipv6.dst icmp.type udp.port udp.stream tcp.port tcp.len tcp.stream tcp.option_kind
  dns.qry.name dns.time dhcp.option.dhcp http.host tls.record.length tls.handshake.type frame.protocols`.split(
    /\s+/,
  );

/** Runs of frames: those of the demo capture, and those that the tests of the bundled specs have recorded. */
async function readSeeds() {
  const demo = [];
  for await (const { data, link } of openCapture(DEMO)) demo.push({ data, link });
  const seeds = demo.flatMap((_, index) =>
    index % (DEMO_RUN / 4) === 0 ? [demo.slice(index, index + DEMO_RUN)] : [],
  );
  const file = process.env.WIRELENS_SEEDS;
  const lines = file && fs.existsSync(file) ? fs.readFileSync(file, "utf8").trim().split("\n") : [];
  const recorded = [...new Set(lines)].sort().map((line) => JSON.parse(line));
  return [
    ...seeds,
    ...recorded.map((run) => run.map(({ hex, link }) => ({ data: Buffer.from(hex, "hex"), link }))),
  ];
}

/** Gives a run addresses of its own, so that it is a new conversation and not a retransmission. */
function readdress(data, round) {
  const places = data[12] === 8 && data[13] === 0 ? [27, 31] : data[12] === 0x86 ? [26, 42] : [];
  for (const at of places.filter((place) => place + 1 < data.length)) {
    data[at] ^= round >> 8;
    data[at + 1] ^= round;
  }
  return data;
}

export async function packets(random) {
  const specs = compile([]);
  const seeds = await readSeeds();
  let round = 0;
  let whole, pruned, names;
  return (note) => {
    if (round++ % ROUNDS_A_CURSOR === 0) {
      names = [pick(random, NAMES), pick(random, NAMES)];
      whole = specs.cursor({ diagnostics: true, verifyChecksums: random(2) === 0 });
      pruned = specs.cursor({ fields: names });
    }
    const run = pick(random, seeds).slice();
    if (random(4) === 0) run.splice(random(run.length), random(2), pick(random, run));
    const frames = run.map(({ data, link }) => {
      const changed =
        random(run.length > 1 ? 3 : 1) === 0
          ? mutateBytes(random, data, random(4) ? pick(random, TRANSPORT_PAYLOAD) : 0)
          : Uint8Array.from(data);
      return {
        data: readdress(changed, round),
        link,
        length: random(2) ? data.length : changed.length,
        seconds: round >> 4,
        nanoseconds: 0,
      };
    });
    note(() => frames.map(({ data }) => Buffer.from(data).toString("hex")).join("\n"));
    for (const input of frames) {
      const frame = whole.push(input);
      const internal = frame.diagnostics.find(({ kind }) => kind === "spec");
      assert.ok(!internal, `${internal?.spec}: ${internal?.message}`);
      if (round % 16 === 0) assert.ok(frame.toObject().layers.length > 0 || frame.summary);
      const other = pruned.push(input);
      for (const name of names)
        assert.equal(other.text(name), frame.text(name), `${name} differs when pruned`);
    }
    return frames.length;
  };
}
