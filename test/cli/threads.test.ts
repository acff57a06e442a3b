import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as packet from "../specs/packets.js";
import { bytes, connection, text, toUdpPort, u32 } from "../specs/packets.js";
import { DEMO, folderWith, hasProgram, ROOT, startWirelens, wirelens } from "../support/cli.js";
import { pcapOf } from "../support/udp-capture.js";
import { timed } from "../support/wire-frames.js";

const DAY = 86_400_000_000;
const NUMBERS = ["frame.protocols", "tcp.stream", "udp.stream", "http.request.uri"].flatMap((name) => [
  "-e",
  name,
]);
const FORMATS = [[], ["-T", "json"], ["-V", "-x"], NUMBERS];
const TAKE_TURNS = "every thread follows every frame, because";

const saved = (capture: Uint8Array) => join(folderWith({ capture }), "capture");
const specOf = (source: string) => [
  "--spec",
  join(folderWith({ "t.opn": `protocol T; ${source}` }), "t.opn"),
];

function run(file: string, flags: string[], threads: number) {
  const env = { ...process.env, WIRELENS_LOG: "info" };
  const result = wirelens(["dissect", file, ...flags, "--threads", String(threads)], { env });
  const lines = result.stderr.split("\n");
  const isLog = (line: string) => line.startsWith("{");
  const logs = lines.filter(isLog).map((line) => JSON.parse(line).msg as string);
  return { ...result, logs, complaints: lines.filter((line) => !isLog(line)) };
}

/** Holds that several threads give what one does, and returns that with their log. */
function same(file: string, flags: string[] = [], threads = 3) {
  const [one, several] = [run(file, flags, 1), run(file, flags, threads)];
  expect(one.lines.length).toBeGreaterThan(0);
  if (!several.bytes.equals(one.bytes)) expect(several.stdout).toBe(one.stdout);
  expect([several.status, several.complaints]).toEqual([one.status, one.complaints]);
  return several;
}

/** The same frame with 10.1.0.N as its client, in every layer. */
function ofClient(number: number, frame: Uint8Array) {
  const client = u32(0x0a010000 + number).toString("hex");
  return bytes(Buffer.from(frame).toString("hex").replaceAll(packet.CLIENT, client));
}

const request = (path: string) => text(`GET /${path} HTTP/1.1\r\nHost: a\r\n\r\n`);
const between = (source: string, destination: string) => ({ source, destination });
const inVxlan = (frame: Uint8Array, ends = between("0a020001", "0a020002")) =>
  packet.overIPv4(17, packet.udp(50_000, 4789, bytes("08000000 00000100", frame)), ends);

/** The second request is lost, and nothing acknowledges it, so the third waits. */
function withHole(number: number) {
  const { client, handshake } = connection(80);
  const [first, , third] = ["first", "second", `third${number}`].map((path) => client.send(request(path)));
  return [...handshake, first, third].map((frame) => ofClient(number, frame));
}

function unfinished(number: number) {
  const { client, handshake } = connection(80);
  return [...handshake, client.send(text(`GET /${"a".repeat(number)}`))].map((frame) =>
    ofClient(number, frame),
  );
}

function fragmented(number: number) {
  const datagram = packet.udp(40_000, 53, bytes("0007 0100 0001 0000 0000 0000 0161 00 0001 0001"));
  return [
    packet.overIPv4(17, datagram.subarray(0, 16), { fragment: 0x2000 }),
    packet.overIPv4(17, datagram.subarray(16), { fragment: 2 }),
  ].map((frame) => ofClient(number, frame));
}

const refused = (frame: Uint8Array) =>
  packet.overIPv4(1, bytes("0301 0000 00000000", frame.subarray(14)), between("0a030001", "0a030002"));

describe("threads divide the frames, and print what one thread does", () => {
  const both = Buffer.concat([readFileSync(DEMO), readFileSync(join(ROOT, "captures/services.pcapng"))]);
  const long = saved(Buffer.concat(Array(6).fill(both)));

  it.each([...FORMATS, ["-Y", "dns || tls"], ["-c", "700", "-T", "ndjson"]].map((flags) => [flags]))(
    "with %j",
    (flags) => expect(same(long, flags).logs).toEqual([]),
  );

  it("into the file of -o, which a wrong filter leaves whole", () => {
    const target = join(folderWith(), "out.json");
    const expected = run(long, ["-T", "json"], 1).stdout;
    expect(run(long, ["-T", "json", "-o", target], 2)).toMatchObject({ status: 0, stdout: "", logs: [] });
    expect(run(long, ["-Y", "dns &&", "-o", target], 2).status).toBe(2);
    expect(readFileSync(target, "utf8") === expected).toBe(true);
  });

  it("up to where a growing file ended when they began", async () => {
    const frames = Array.from({ length: 20_000 }, (_, index) => ofClient(index % 5, toUdpPort(9, "00")));
    const file = saved(pcapOf(frames));
    const child = startWirelens(["dissect", file, "--threads", "2"]);
    let lines = 0;
    // The pipe holds the run back until this has been done.
    child.stdout!.once("data", () => appendFileSync(file, pcapOf(frames).subarray(24)));
    child.stdout!.on("data", (data) => (lines += String(data).split("\n").length - 1));
    expect([(await once(child, "close"))[0], lines]).toEqual([0, 20_000]);
  });

  it("with more threads than pairs of addresses", () => {
    expect(same(saved(pcapOf([toUdpPort(9, "00")])), ["-T", "json"], 5).logs).toEqual([]);
    expect(run(saved(pcapOf([])), ["-T", "json"], 2).stdout).toBe("[\n]\n");
  });

  it("with one frame whose text is larger than the memory between the threads", () => {
    const { client, server, handshake } = connection(80);
    const head = text(`HTTP/1.1 200 OK\r\nContent-Length: ${120 * 50_000}\r\n\r\n`);
    const download = [client.send(request("large")), server.send(head)];
    for (let part = 0; part < 120; part++) download.push(server.send(Buffer.alloc(50_000, part)));
    const frames = [toUdpPort(9, "00"), ...[...handshake, ...download].map((frame) => ofClient(1, frame))];
    const { lines, logs } = same(saved(pcapOf([...frames, toUdpPort(9, "00")])), ["-T", "ndjson"], 2);
    expect([lines.at(-2)!.length > 12e6, logs]).toEqual([true, []]);
  });

  it("when a server answers a client that asked another address", () => {
    const ask = toUdpPort(69, "0001", text("a\0octet\0"));
    const data = packet.udp(3000, 40_000, "0003 0001 61");
    const answer = packet.overIPv4(17, data, between("0a040001", packet.CLIENT));
    const { lines, logs } = same(saved(pcapOf([answer, ask, answer])), NUMBERS, 2);
    expect([lines.map((line) => line.includes("tftp")), logs]).toEqual([[false, true, true], []]);
  });

  it("when one router quotes the conversations of several threads", () => {
    const frames = [1, 2, 3].map((number) => withHole(number)[0]);
    const { lines, logs } = same(saved(pcapOf([...frames, ...frames.map(refused).reverse()])), NUMBERS);
    expect([lines.map((line) => line.split("\t")[1]).join(""), logs]).toEqual(["012210", []]);
  });

  it.each(FORMATS.map((flags) => [flags]))("in a tunnel, with fragments, with %j", (flags) => {
    const frames = [1, 2, 3].flatMap((number) => [...unfinished(number), ...fragmented(number)]);
    expect(same(saved(pcapOf(frames.map((frame) => inVxlan(frame)))), flags).logs).toEqual([]);
  });

  it.each([...FORMATS, ["--unfinished", "-V"]].map((flags) => [flags]))(
    "when the messages behind several threads' holes join the last frame, with %j",
    (flags) => {
      const frames = [...[1, 2, 3, 4].flatMap(withHole), ...unfinished(5), ...unfinished(6)];
      const { stdout, logs } = same(saved(pcapOf(frames)), flags);
      expect(logs).toEqual([]);
      expect(stdout).toMatch(/third1.*third2.*third3.*third4/s);
    },
  );

  it("when the idle streams of several threads are given up in one frame", () => {
    const early = [4, 3, 2, 1].flatMap(unfinished).map((frame, index) => timed(index, frame));
    const file = saved(pcapOf([...early, timed(DAY, toUdpPort(9, "00"))]));
    const { lines, logs, stderr } = same(file, ["-T", "ndjson"]);
    expect(lines.at(-1)!.match(/held \d+/g)).toEqual(["held 9", "held 8", "held 7", "held 6"]);
    expect([logs, stderr]).toEqual([[], expect.stringContaining("4 idle conversations")]);
  });

  it("on seeded mixes of all this", () => {
    const kinds = [withHole, unfinished, fragmented, (number: number) => unfinished(number).map(refused)];
    const talks = fc.array(fc.record({ kind: fc.nat(3), client: fc.nat(6), isTunnelled: fc.boolean() }), {
      minLength: 4,
      maxLength: 12,
    });
    const steps = fc.array(fc.record({ talk: fc.nat(), pause: fc.constantFrom(1, 1, 1, 1, 1, 1e8, 4e9) }), {
      minLength: 40,
      maxLength: 60,
    });
    fc.assert(
      fc.property(talks, steps, fc.constantFrom(...FORMATS), (chosen, order, flags) => {
        const waiting = chosen.map(({ kind, client, isTunnelled }) =>
          kinds[kind](isTunnelled ? client + 10 : client).map((frame) =>
            isTunnelled ? inVxlan(frame) : frame,
          ),
        );
        let time = 0;
        const frames = order.flatMap(({ talk, pause }) =>
          waiting[talk % waiting.length].splice(0, 1).map((frame) => timed((time += pause), frame)),
        );
        same(saved(pcapOf(frames)), flags);
      }),
      { seed: 9, numRuns: Number(process.env.THREAD_RUNS ?? 12), endOnFailure: true },
    );
  });

  const TRAFFIC = join(ROOT, "../shared/captures/traffic");
  it.skipIf(!existsSync(TRAFFIC) || !hasProgram("mergecap"))("on public captures, joined", () => {
    const names = readdirSync(TRAFFIC, { recursive: true, encoding: "utf8" }).filter((name) =>
      name.includes("."),
    );
    const file = join(folderWith(), "all.pcapng");
    execFileSync("mergecap", ["-a", "-w", file, ...names.sort().map((name) => join(TRAFFIC, name))]);
    for (const flags of [[], ["-T", "ndjson"]]) expect(same(file, flags).logs).toEqual([]);
  });
});

describe("threads take turns from the first frame that cannot be divided", () => {
  const filler = Array.from({ length: 1500 }, (_, index) => ofClient(100 + (index % 7), toUdpPort(9, "00")));

  it.each([["json"], ["ndjson"]])("as when a conversation shows in two tunnels, with -T %s", (format) => {
    const [other, tunnelled] = [between("0a050001", "0a050002"), withHole(1)];
    const opening = [inVxlan(toUdpPort(9, "00"), other), inVxlan(tunnelled[0])];
    const frames = [...opening, ...filler, inVxlan(tunnelled[1], other), ...filler];
    expect(same(saved(pcapOf(frames)), ["-T", format]).logs).toEqual([
      `${TAKE_TURNS} one frame holds conversations of different threads`,
    ]);
  });

  it("and go on to print the types that they have printed before", () => {
    const replies = (number: number) =>
      packet.talk(25, 50_000, ["<", text("220-a\r\n220 b\r\n")]).map((frame) => ofClient(number, frame));
    const early = [...[1, 2].flatMap(withHole), ...[3, 4].flatMap(replies), ...filler];
    const late = [...[5, 6].flatMap(replies), ...filler];
    const frames = [...early.map((frame) => timed(0, frame)), ...late.map((frame) => timed(DAY, frame))];
    const { stdout, logs } = same(saved(pcapOf(frames)), ["-V"], 2);
    expect([stdout.match(/Code: Ready/g)!.length, logs.length]).toEqual([4, 1]);
  });

  it("as when an idle conversation leaves messages", () => {
    const frames = [...[1, 2].flatMap(withHole), ...filler].map((frame, index) => timed(index, frame));
    const { lines, logs } = same(saved(pcapOf([...frames, timed(DAY, filler[0]), timed(DAY, filler[1])])));
    expect(lines.at(-2)).toMatch(/third1.*third2/);
    expect(logs).toEqual([`${TAKE_TURNS} an idle conversation leaves messages in the frame of another`]);
  });
});

describe("a user's spec", () => {
  const file = saved(pcapOf([1, 2, 3, 1, 2, 3].map((number) => ofClient(number, toUdpPort(9000, "07")))));
  const COUNT = ["-T", "fields", "-e", "t.count"];
  const counting = (declarations: string, state: string, count: string) =>
    specOf(`message M { byte N; }
      annotation int M#Count with Visualization{AliasName = "t.count"};
      ${declarations}
      endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]} {
        ${state}
        observe this accepts m:M { m#Count = ${count}; }
      }`);

  it("is divided if its state lies in conversations", () => {
    const { lines, logs } = same(file, [...counting("int Step = 1;", "int seen;", "seen += Step"), ...COUNT]);
    expect([lines.join(""), logs]).toEqual(["111222", []]);
  });

  it.each([
    ["int Seen = 0;", "++Seen", "all conversations share the variable T.Seen"],
    ["type Box { int N; } Box All = new Box();", "++All.N", "all conversations share the variable T.All"],
    [
      "endpoint Tally[int Key] accepts M { public int seen; }",
      "++(endpoint Tally[0]).seen",
      "a spec keeps state outside its conversations",
    ],
  ])("runs on one thread with %s", (declarations, count, reason) => {
    const { lines, logs } = same(file, [...counting(declarations, "", count), ...COUNT]);
    expect([lines.join(""), logs]).toEqual(["123456", [`running on one thread, because ${reason}`]]);
  });

  it("logs each line once, in order", () => {
    const spec = specOf(`message M { byte N; }
      endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]} {
        observe this accepts m:M { Log(Format("frame {0}", FrameNumber())); }
      }`);
    const logged = run(file, spec, 1).logs;
    expect(logged).toHaveLength(6);
    expect(same(file, spec).logs).toEqual([`${TAKE_TURNS} a spec writes to the log`, ...logged]);
  });
});

describe("past a total limit", () => {
  const visits = Array.from({ length: 90 }, (_, index) => withHole(index % 30)[0]);
  const file = saved(pcapOf(visits));

  it("a conversation that comes back gets a number of its own", () => {
    const { lines, stderr } = run(file, ["-T", "fields", "-e", "tcp.stream", "--max-flows", "10"], 3);
    expect(lines).toEqual(visits.map((_, index) => String(index)));
    expect(stderr).toMatch(/evicted to stay within the limits: \d+ conversations \(--max-flows\)/);
  });

  it("streams too large for one thread's share are followed by one thread alone", () => {
    const { client, handshake } = connection(80);
    const parts = ["GET /aaa HTTP/1.1\r\nX: ", ...Array(9).fill("a".repeat(1000)), "\r\n\r\n"];
    const frames = [visits[1], ...handshake, ...parts.map((part) => client.send(text(part)))];
    const { lines, logs } = same(saved(pcapOf(frames)), ["--max-total-bytes", "40k"], 4);
    expect(lines.at(-1)).toContain("GET /aaa");
    expect(logs).toEqual([expect.stringMatching(/^running on one thread, .* --max-total-bytes$/)]);
  });

  it("each thread keeps its share, and the loss is reported", () => {
    const { lines, stderr } = run(file, ["--max-flows", "9"], 3);
    expect(lines).toHaveLength(90);
    expect(stderr).toMatch(/evicted to stay within the limits: \d\d conversations \(--max-flows\)/);
  });
});
