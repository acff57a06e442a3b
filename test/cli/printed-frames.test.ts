import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadSpecs, openCapture } from "wirelens/node";
import { DEMO, folderWith, ROOT, wirelens } from "../support/cli.js";
import { pcapOf, udpFrame } from "../support/udp-capture.js";

const SERVICES = join(ROOT, "captures/services.pcapng");

it.each([DEMO, SERVICES])("-T ndjson prints the library's objects for %s", async (capture) => {
  const objects = [];
  for await (const frame of (await loadSpecs()).dissect(openCapture(capture))) objects.push(frame.toJSON());
  expect(wirelens(["dissect", capture, "-T", "ndjson"]).lines.map((line) => JSON.parse(line))).toEqual(
    objects,
  );
});

it("keeps every digit of times that lie years apart", () => {
  const data = udpFrame("00");
  const input = pcapOf([
    { data, seconds: 1_700_000_000, nanoseconds: 900_001_000 },
    { data, seconds: 1_000_000_000, nanoseconds: 100_003_000 },
    { data, seconds: 1_900_000_000, nanoseconds: 100_003_000 },
  ]);
  const times = (format: string) =>
    wirelens(["dissect", "-", "-t", format, "-T", "fields", "-e", "_ws.col.Time"], { input }).lines;
  expect(times("r")).toEqual(["0.000000", "-700000000.799998", "199999999.200002"]);
  expect(times("d")).toEqual(["0.000000", "-700000000.799998", "900000000.000000"]);
  expect(wirelens(["dissect", "-", "-V"], { input }).stdout).toContain(
    "199999999.200002000 s after the first",
  );
});

describe("what a spec hides or derives", () => {
  const spec = `protocol T with BinaryEncodingDefaults{Endian = Endian.Big};
    message M {
        byte Kind;
        binary Rest;
        optional byte get Tail() with Visualization{} {
            if (Rest.Count > 0 && Rest[0] == 0) return nothing;
            return Kind;
        }
        optional uint get Echo() with Visualization{} { return this#Read; }
    }
    annotation uint M#Read;
    annotation uint M#Filtered with Visualization{AliasName = "t.filtered", Hidden = true};
    annotation int M#Failing;
    endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]};
    autostart actor A(E e) { observe e accepts m:M { m#Read = FrameNumber(); } }
    autostart actor B(E e) { observe e accepts m:M { m#Filtered = FrameNumber(); } }
    autostart actor C(E e) { observe e accepts m:M { m#Failing = 10 / m.Kind; } }`;
  const capture = pcapOf(["05 00 01", "06 01 01", "07", "00 00"].map((payload) => udpFrame(payload)));
  const cwd = folderWith({ "t.opn": spec, "t.pcap": capture });
  const frames = (...flags: string[]) =>
    wirelens(["dissect", "t.pcap", "--spec", "t.opn", "-T", "ndjson", ...flags], { cwd }).lines.map((line) =>
      JSON.parse(line),
    );

  it("shows in derived fields", () => {
    const shown = frames().map(({ layers: [, , , { fields }] }) => [fields.Tail, fields.Echo]);
    expect(shown).toEqual([
      [undefined, 1],
      [6, 2],
      [7, 3],
      [undefined, 4],
    ]);
  });

  it("reaches a filter", () => {
    expect(frames("-Y", "t.filtered == 2").map(({ frame }) => frame)).toEqual([2]);
  });

  it("still reports its faults", () => {
    expect(frames().map(({ diagnostics }) => diagnostics.length)).toEqual([0, 0, 0, 1]);
  });
});
