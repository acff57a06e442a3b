import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CaptureError, compile, FilterError, readCapture, SpecError, UsageError } from "wirelens";
import { loadSpecs, openCapture } from "wirelens/node";
import { DEMO, ROOT } from "../support/cli.js";
import { udpFrame } from "../support/udp-capture.js";

const bundled = await loadSpecs();
const opn = (text: string, options = {}) => compile([{ name: "t.opn", text }], options);

async function all<T>(source: AsyncIterable<T>) {
  const items: T[] = [];
  for await (const item of source) items.push(item);
  return items;
}

describe("decoding messages", () => {
  const specs = opn(`protocol T with BinaryEncodingDefaults{Endian = Endian.Big};
    type Pair { byte Key; ushort Value; }
    message M { byte Count; array<Pair> Pairs with BinaryEncoding{Length = Count}; binary Rest; }
    message Odd { byte __proto__; byte constructor; Pair toString; }
    message Sized[int Size] { binary Body with BinaryEncoding{Length = Size}; }`);

  it("keeps a result when the bytes change and the decoder goes on", () => {
    const decoder = specs.decoder("M");
    const bytes = Uint8Array.of(1, 7, 1, 2, 9);
    const first = decoder.decode(bytes);
    decoder.decode(bytes.fill(0));
    expect(first.toObject()).toEqual({ Count: 1, Pairs: [{ Key: 7, Value: 258 }], Rest: Uint8Array.of(9) });
    expect([first.get("Pairs[0].Value"), first.get("pairs[1].Value"), first.get("Nope")]).toEqual([
      258,
      undefined,
      undefined,
    ]);
  });

  it("gives the same from the fast form, and never throws on bad bytes", () => {
    const decoder = specs.decoder("T.M");
    fc.assert(
      fc.property(fc.uint8Array({ max: 3, maxLength: 12 }), (bytes) => {
        const kept = decoder.decode(bytes);
        expect(kept.valid).toBe(bytes.length > 3 * bytes[0]);
        expect(decoder.view(Uint8Array.of(9, ...bytes, 9), 1, bytes.length + 1).toJSON()).toEqual(
          kept.toJSON(),
        );
      }),
      { seed: 1 },
    );
  });

  it("takes __proto__ and constructor for ordinary names", () => {
    const result = specs.decoder("Odd").decode(Uint8Array.of(1, 2, 3, 0, 4));
    expect(JSON.stringify(result.toObject())).toBe(
      '{"__proto__":1,"constructor":2,"toString":{"Key":3,"Value":4}}',
    );
    expect(Object.getPrototypeOf(result.toObject())).toBe(Object.prototype);
    expect(result.get("__proto__")).toBe(1);
    expect(() => specs.field("__proto__")).toThrow(UsageError);
  });

  it("takes parameters, and refuses those that are missing, unknown or of another type", () => {
    const bytes = Uint8Array.of(1, 2, 3);
    expect(specs.decoder("Sized", { parameters: { Size: 2 } }).decode(bytes).consumed).toBe(2);
    const decoder = specs.decoder("Sized");
    expect(() => decoder.decode(bytes)).toThrow("T.Sized needs its parameter Size");
    expect(() => decoder.decode(bytes, { parameters: { Sise: 1 } })).toThrow("did you mean Size?");
    expect(() => decoder.decode(bytes, { parameters: { Size: "x" } })).toThrow("the parameter Size takes");
  });

  it("says which types a name may mean", () => {
    expect(() => bundled.decoder("Datagram")).toThrow(/ambiguous.*IPv4\.Datagram.*UDP\.Datagram/);
    expect(() => specs.decoder("Sizd")).toThrow("did you mean Sized");
    expect(opn("protocol T; message Datagram { byte A; }").decoder("Datagram").type).toBe("T.Datagram");
  });
});

describe("dissecting captures", () => {
  it("gives the same frames when they are kept as when a cursor passes them", async () => {
    const kept = await all(bundled.dissect(openCapture(DEMO)));
    const passed: unknown[] = [];
    await bundled
      .cursor({ diagnostics: true })
      .scan(openCapture(DEMO), (frame) => passed.push(frame.toJSON()));
    expect(kept).toHaveLength(114);
    expect(kept.map((frame) => frame.toJSON())).toEqual(passed);
  });

  it("refuses to read what a cursor has pruned", () => {
    const frame = bundled.cursor({ fields: ["ip.src"] }).push(udpFrame("00"))!;
    expect(frame.numeric(bundled.field("ip.src"))).toBe(0xc0000201);
    expect(() => frame.get("udp.srcport")).toThrow("udp.srcport is not among this cursor's fields");
    expect(() => frame.layers).toThrow(UsageError);
    expect(() => frame.diagnostics).toThrow(UsageError);
  });

  it("throws for a bad filter at the call, and for a cut capture after the whole frames", async () => {
    expect(() => bundled.dissect([], { filter: "ip.scr" })).toThrow(FilterError);
    const numbers: number[] = [];
    const read = async () => {
      for await (const frame of bundled.dissect(readCapture(readFileSync(DEMO).subarray(0, 1100))))
        numbers.push(frame.number);
    };
    await expect(read()).rejects.toThrow(CaptureError);
    expect(numbers).toEqual([1, 2]);
  });

  it("gives a type the payload's length", () => {
    const specs = opn(
      "protocol T; message M[int Size] { binary Head with BinaryEncoding{Length = Size - 1}; byte Last; }",
    );
    for (const options of [
      { decodeAs: "udp.port==8999-9001,M(Size=length)" },
      { decodeAs: "udp.port==9000:1,M", parameters: { Size: 3 } },
    ]) {
      expect(specs.cursor(options).push(udpFrame("010207"))!.get("T.M.Last")).toBe(7);
    }
  });

  it("decodes nothing without the bundled library", () => {
    const frame = compile([], { builtin: false }).cursor().push(udpFrame("00"))!;
    expect(frame.layers).toMatchObject([{ name: "data", table: "linktype", key: 1, length: 43 }]);
  });
});

describe("a module of a bundled name", () => {
  const udp = readFileSync(`${ROOT}/specs/udp.opn`, "utf8");

  it("replaces the bundled one under the protocols that use it", () => {
    const specs = opn(udp.replace('"udp.length"', '"udp.size"'));
    const frame = specs.cursor().push(udpFrame("123401000001000000000000 0161 00 00010001", 53))!;
    expect([frame.get("udp.size"), frame.get("dns.qry.name")]).toEqual([27, "a"]);
    expect(() => specs.field("udp.length")).toThrow(UsageError);
  });

  it("is an error in the bundled specs that it breaks", () => {
    expect(() => opn("protocol IANA;")).toThrow(SpecError);
    expect(() => opn("protocol IANA;")).toThrow(/^[\w-]+\.opn:\d+:\d+: error/);
  });
});
