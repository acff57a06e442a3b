// Frames that look like earlier ones take shortcuts, which must give what decoding would.
import fc from "fast-check";
import { expect, it } from "vitest";
import { loadSpecs } from "wirelens/node";
import { bytes, dnsName } from "../specs/packets.js";
import { wirelens } from "../support/cli.js";
import { pcapOf } from "../support/udp-capture.js";
import { ipFrame } from "../support/wire-frames.js";

const specs = await loadSpecs();
const QUERY = bytes("0007 0100 0001 0000 0000 0000", dnsName("a.test"), "0001 0001");
const VXLAN = bytes("0800 0000 0000 0100");

const packet = fc.record({
  host: fc.integer({ min: 1, max: 255 }),
  port: fc.constantFrom(53, 80, 4000, 65535),
  isTcp: fc.boolean(),
  isTunnelled: fc.boolean(),
});
type Packet = typeof packet extends fc.Arbitrary<infer Made> ? Made : never;

function frameOf({ host, port, isTcp, isTunnelled }: Packet) {
  const payload = port === 53 && !isTcp ? QUERY : new Uint8Array(QUERY.length);
  const tcp = isTcp ? { sequence: 1 } : undefined;
  const inner = ipFrame({ from: `${host}.0.2.1:50000`, to: `192.0.2.2:${port}`, payload, tcp });
  if (!isTunnelled) return inner;
  return ipFrame({ from: "198.51.100.1:50001", to: "198.51.100.2:4789", payload: bytes(VXLAN, inner) });
}

const [packets] = fc.sample(fc.array(packet, { minLength: 200, maxLength: 200 }), {
  seed: 20261224,
  numRuns: 1,
});

it("prints each frame's own fields", () => {
  const fields = ["ip.src", "tcp.dstport", "udp.dstport", "dns.qry.name"].flatMap((name) => ["-e", name]);
  const { lines } = wirelens(["dissect", "-", "-T", "fields", ...fields], {
    input: pcapOf(packets.map(frameOf)),
  });
  const expected = packets.map(({ host, port, isTcp, isTunnelled }) =>
    [
      [...(isTunnelled ? ["198.51.100.1"] : []), `${host}.0.2.1`],
      isTcp ? [port] : [],
      [...(isTunnelled ? [4789] : []), ...(isTcp ? [] : [port])],
      port === 53 && !isTcp ? ["a.test"] : [],
    ].join("\t"),
  );
  expect(lines).toEqual(expected);
});

it("gives numbers through a cursor, and frames that stay right once kept", () => {
  const [source, port] = ["ip.src", "tcp.dstport"].map((name) => specs.field(name));
  const cursor = specs.cursor({ fields: [source, port] });
  const numbersOf = (frame: ReturnType<typeof cursor.push>) => [frame!.numeric(source), frame!.numeric(port)];
  const expected = packets.map(({ host, port, isTcp, isTunnelled }) => [
    isTunnelled ? 0xc6336401 : host * 2 ** 24 + 0x201,
    isTcp ? port : NaN,
  ]);
  expect(packets.map((each) => numbersOf(cursor.push(frameOf(each))))).toEqual(expected);
  expect(packets.map((each) => cursor.push(frameOf(each))!.keep()).map(numbersOf)).toEqual(expected);
  expect(() => cursor.push(frameOf(packets[0]))!.numeric(specs.field("ip.ttl"))).toThrow("not among");
});

it("prints the lines that pass a filter as it does with no filter", () => {
  const input = pcapOf(packets.map(frameOf));
  const all = wirelens(["dissect", "-"], { input }).lines;
  const expected = all.filter((_, index) => packets[index].port === 53 && !packets[index].isTcp);
  expect(wirelens(["dissect", "-", "-Y", "dns.qry.name"], { input }).lines).toEqual(expected);
});

it("follows tunnels in tunnels, where the same outer headers lead to different packets", () => {
  const tunnelled = (inner: Uint8Array, depth: number, port: number): Uint8Array =>
    depth === 0
      ? inner
      : ipFrame({
          from: "198.51.100.1:50001",
          to: `198.51.100.2:${port}`,
          payload: bytes(VXLAN, tunnelled(inner, depth - 1, 4789)),
        });
  // Port 53 passes the same gate as the tunnel's, and 4000 does not.
  const outerPorts = packets.map(({ host }) => [4789, 4789, 53, 4000][host % 4]);
  const frames = packets.map((each, index) =>
    tunnelled(frameOf({ ...each, isTunnelled: false }), 3, outerPorts[index]),
  );
  const cursor = specs.cursor({ fields: ["tcp.dstport", "udp.dstport", "dns.qry.name"] });
  const portsOf = (frame: ReturnType<typeof cursor.push>) => [
    frame!.getAll("udp.dstport"),
    frame!.getAll("tcp.dstport"),
  ];
  const expected = packets.map(({ port, isTcp }, index) =>
    outerPorts[index] === 4789
      ? [[4789, 4789, 4789, ...(isTcp ? [] : [port])], isTcp ? [port] : []]
      : [[outerPorts[index]], []],
  );
  expect(frames.map((frame) => portsOf(cursor.push(frame)))).toEqual(expected);
});
