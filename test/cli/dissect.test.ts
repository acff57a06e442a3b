import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadSpecs, openCapture } from "wirelens/node";
import { DEMO, folderWith, hasProgram, startWirelens, wirelens } from "../support/cli.js";
import { pcapOf, udpFrame } from "../support/udp-capture.js";

const demoFrames: Uint8Array[] = [];
for await (const { data } of openCapture(DEMO)) demoFrames.push(data);
const HOSTILE = '=1+1,"\x1b[2J\r\n\t\x7f\u009b\u202eé';
const long = pcapOf(Array.from({ length: 30 }, () => demoFrames).flat());

const cwd = folderWith({
  "long.pcap": long,
  "long cut.pcap": long.subarray(0, -9),
  "hostile.pcap": pcapOf([udpFrame(Buffer.from(HOSTILE))]),
  "bad.pcap": pcapOf([udpFrame("1234", 53)]),
  "odd.pcap": pcapOf([Uint8Array.of(1, 2)], 147),
  // The first segment of the first HTTP request and the answer's acknowledgement of it are missing.
  "hole.pcap": pcapOf([55, 56, 57, 62].map((number) => demoFrames[number - 1])),
  "ring.opn": `protocol Ring;
    type Link { Link Left; Link Right; }
    message M { byte A; }
    annotation Link M#Links with Visualization{AliasName = "ring.links"};
    endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]} {
      observe this accepts m:M { Link link = new Link{}; link.Left = link; link.Right = link; m#Links = link; }
    }`,
  "t.opn": `protocol T;
    message M { string __proto__ with BinaryEncoding{TextEncoding = TextEncoding.UTF8}; }
    endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]};`,
});
const dissect = (...args: string[]) => wirelens(["dissect", ...args], { cwd });

describe.skipIf(!hasProgram("tshark"))("as tshark prints it", () => {
  const tshark = (...args: string[]) =>
    execFileSync("tshark", ["-n", "-r", DEMO, ...args], { encoding: "utf8", stdio: "pipe" });
  const columns = (...names: string[]) => ["-T", "fields", ...names.flatMap((name) => ["-e", name])];

  it.each([
    [
      [
        ...columns(
          "frame.time_epoch",
          "frame.time_delta",
          "eth.src",
          "ipv6.dst",
          "ip.id",
          "ip.flags.df",
          "udp.payload",
          "_ws.col.Source",
          "_ws.col.Time",
        ),
        "-t",
        "ud",
      ],
    ],
    [
      [
        ...columns("ip.addr", "dns.resp.ttl", "_ws.col.Time"),
        "-t",
        "dd",
        "-Y",
        "udp",
        "-E",
        "occurrence=l",
        "-E",
        "quote=d",
        "-E",
        "separator=/s",
        "-E",
        "header=y",
      ],
    ],
    [["-x", "-c", "6"]],
  ])("%j", (args) => {
    expect(dissect(DEMO, ...args).stdout).toBe(tshark(...args));
  });

  it("--follow gives a stream's bytes", () => {
    const chunks = tshark("-q", "-z", "follow,tcp,raw,2").match(/^\t?[\da-f]+$/gm)!;
    expect(dissect(DEMO, "--follow", "tcp,raw,2").bytes.toString("hex")).toBe(
      chunks.join("").replaceAll("\t", ""),
    );
  });

  it("stats counts conversations and latencies", () => {
    const stats = JSON.parse(wirelens(["stats", DEMO, "--json"]).stdout);
    const rows = tshark(...columns("tcp.stream", "frame.len", "dns.time"))
      .trimEnd()
      .split("\n")
      .map((line) => line.split("\t"));
    const web = rows.filter(([stream]) => stream === "2");
    expect(stats.conversations[0]).toMatchObject({
      protocol: "tcp",
      b: "192.0.2.1:80",
      frames: web.length,
      bytes: web.reduce((sum, row) => sum + Number(row[1]), 0),
    });
    const times = rows.flatMap(([, , time]) => (time ? Number(time) : [])).sort((a, b) => a - b);
    expect(stats.latency[0]).toMatchObject({
      operation: "DNS.Lookup",
      count: 9,
      min: times[0],
      p50: times[4],
      max: times[8],
    });
    expect(stats.protocols).toContainEqual(
      expect.objectContaining({ path: "eth:ip:tcp", frames: rows.filter(([stream]) => stream).length }),
    );
    expect(stats.diagnostics).toMatchObject([{ kind: "reset", count: 3, firstFrame: 54 }]);
  });
});

describe("outputs", () => {
  it("JSON is what the library gives, byte for byte", async () => {
    const lines: string[] = [];
    for await (const frame of (await loadSpecs()).dissect(openCapture(DEMO)))
      lines.push(JSON.stringify(frame));
    expect(dissect(DEMO, "-T", "ndjson").lines.map((line) => JSON.stringify(JSON.parse(line)))).toEqual(
      lines,
    );
  });

  it("-T json is an array even with no frames, or when the capture is cut", () => {
    expect(JSON.parse(dissect(DEMO, "-T", "json", "-Y", "frame.len == 1").stdout)).toEqual([]);
    const cut = wirelens(["dissect", "-", "-T", "json"], { input: readFileSync(DEMO).subarray(0, 1100) });
    expect([cut.status, JSON.parse(cut.stdout).length]).toEqual([2, 2]);
    expect(cut.stderr).toMatch(/^wirelens: standard input: at byte \d+: /);
  });

  it("reads the other files when one is missing, and says which each frame is from", () => {
    const { status, lines, stderr } = dissect("bad.pcap", "none.pcap", "odd.pcap", "-T", "ndjson");
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { file: "bad.pcap", frame: 1 },
      { file: "odd.pcap", frame: 1, link: 147 },
    ]);
    expect([status, stderr]).toEqual([2, "wirelens: none.pcap: cannot open it: no such file or directory\n"]);
  });

  it("shows on the last frame the messages behind a hole that never fills", () => {
    expect(dissect("hole.pcap", "-e", "http.request.uri").lines).toEqual(["", "", "", "/readings.json"]);
  });

  it.each([["-V"], ["-T", "json"]])("--threads changes no byte of %s", (...format) => {
    const [one, three] = ["1", "3"].map((threads) =>
      dissect("long cut.pcap", ...format, "-Y", "frame.number > 700", "--threads", threads),
    );
    expect(one.stdout.length).toBeGreaterThan(1e6);
    expect([three.status, three.stderr, three.bytes.equals(one.bytes)]).toEqual([2, one.stderr, true]);
  });

  it("a record that holds itself prints once", () => {
    const args = ["hostile.pcap", "--spec", "ring.opn"];
    expect(dissect(...args, "-T", "ndjson").stdout).toContain('"Links":{"Left":null,"Right":null}');
    expect(dissect(...args, "-V").stdout).toContain("    Links\n        Left\n        Right\n");
  });

  it("says why it cannot use threads", () => {
    const { lines, stderr } = wirelens(["dissect", "-", "--threads", "2"], { input: readFileSync(DEMO) });
    expect(lines).toHaveLength(114);
    expect(JSON.parse(stderr).msg).toBe("running on one thread, because the input can be read only once");
  });

  it("bench divides the time among protocols and spec lines", () => {
    const figures = JSON.parse(
      wirelens(["bench", "hostile.pcap", "--spec", "t.opn", "--seconds", "0.05", "--json"], { cwd }).stdout,
    );
    expect(figures).toMatchObject({ frames: 1, bytes: 42 + Buffer.byteLength(HOSTILE) });
    expect(figures.parts).toContainEqual(
      expect.objectContaining({ protocol: "t", work: "decode T.M", spec: "t.opn:2:13", calls: 1 }),
    );
    expect(
      figures.protocols.reduce((sum: number, { share }: { share: number }) => sum + share, 0),
    ).toBeCloseTo(1, 2);
  });
});

describe("text from packets stays text", () => {
  it.each([[["-P", "-V", "-x"]], [["-T", "ndjson"]], [["--follow", "udp,0"]]])("in %j", (args) => {
    const { stdout } = dissect("hostile.pcap", "--spec", "t.opn", ...args);
    expect(stdout).toContain("[2J");
    expect(stdout).not.toMatch(/[^\P{Cc}\n\t]|\u202e/u);
  });

  it("in fields and CSV", () => {
    const args = ["hostile.pcap", "--spec", "t.opn", "-e", "frame.number", "-e", "T.M.__proto__"];
    const escaped = String.raw`\033[2J\r\n\t\177\u009b\u202e` + "é";
    expect(dissect(...args).stdout).toBe(`1\t=1+1,"${escaped}\n`);
    expect(dissect(...args, "-E", "separator=,").stdout).toBe(`1,"'=1+1,""${escaped}"\n`);
  });
});

describe("exit codes", () => {
  it("a malformed packet is an ordinary result, unless --fail-on", () => {
    expect(dissect("bad.pcap")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("[malformed: dns"),
    });
    expect(dissect("bad.pcap", "-q", "--fail-on", "error")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("bad.pcap: frame 1: malformed"),
    });
    expect(dissect(DEMO, "-q", "--fail-on", "error").status).toBe(0);
  });

  it.each([
    [["-e", "ip.scr"], "did you mean ip.src"],
    [["-e", "ip.src", "-E", "quote=x"], '-E quote takes d, s, n, not "x"'],
    [["-d", "udp.prot==1,dns"], "did you mean udp.port"],
    [["--follow", "tcp,99"], "the capture has no tcp stream 99"],
  ])("%j is bad usage", (args, message) => {
    expect(dissect(DEMO, ...args)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  it("-w leaves its own input alone", () => {
    const before = readFileSync(join(cwd, "bad.pcap"));
    expect(dissect("bad.pcap", "-w", "./bad.pcap").status).toBe(2);
    expect(readFileSync(join(cwd, "bad.pcap"))).toEqual(before);
  });

  it.skipIf(!existsSync("/dev/full"))("a full disk is 2", () => {
    const { status, stderr } = wirelens(["dissect", "long.pcap", "-V", "--threads", "2"], {
      cwd,
      stdio: ["ignore", openSync("/dev/full", "w"), "pipe"],
    });
    expect([status, stderr]).toEqual([
      2,
      "wirelens: standard output: cannot write it: no space left on device\n",
    ]);
  });

  it.each(["1", "2"])("a closed pipe ends %s threads quietly", async (threads) => {
    const child = startWirelens(["dissect", "long.pcap", "-V", "--threads", threads], { cwd });
    let stderr = "";
    child.stderr!.on("data", (text) => (stderr += text));
    await once(child.stdout!, "data");
    child.stdout!.destroy();
    expect([(await once(child, "close"))[0], stderr]).toEqual([0, ""]);
  });
});
