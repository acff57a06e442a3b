import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compile } from "wirelens";
import { DEMO, hasProgram, ROOT, wirelens } from "../../support/cli.js";

const example = (name) => join(ROOT, "specs/examples", name);
const columns = (fields) => [
  "-T",
  "fields",
  "-E",
  "occurrence=f",
  ...fields.flatMap((field) => ["-e", field]),
];
const filled = (lines) => lines.filter((line) => line.trim() !== "");

it("adds one layer for a refined field, that of the last refinement that applies", () => {
  const text = `package P is type U8 is unsigned 8;
    type Outer is message K : U8; D : Opaque; end message;
    type One is message X : U8; end message; type Two is new One; type Three is new One;
    for Outer use (D => One); for Outer use (D => Two) if K = 1 or K = 7; for Outer use (D => Three) if K > 5;
    end P;`;
  const cursor = compile([{ name: "p.rflx", text }]).cursor({ decodeAs: ["linktype==1,P::Outer"] });
  const layers = [0, 1, 6, 7].map((kind) =>
    cursor
      .push(Uint8Array.of(kind, 0))
      .layers.map(({ type }) => type)
      .join(),
  );
  expect(layers).toEqual(["One", "Two", "Three", "Three"].map((inner) => `P::Outer,P::${inner}`));
});

describe.skipIf(!hasProgram("tshark"))("the UDP headers of a capture, against tshark", () => {
  const expected = () => {
    const flags = [
      "-Y",
      "ip && udp && !icmp && ip.flags.mf == 0 && ip.frag_offset == 0",
      ...columns(["frame.number", "udp.srcport", "udp.dstport", "udp.length"]),
    ];
    const lines = filled(
      spawnSync("tshark", ["-r", DEMO, ...flags], { encoding: "utf8" }).stdout.split("\n"),
    );
    expect(lines.length).toBeGreaterThan(0);
    return lines;
  };

  it("are read by a stack of RecordFlux refinements", () => {
    const fields = ["Source_Port", "Destination_Port", "Length"].map((name) => `Stack.Datagram.${name}`);
    const flags = ["--spec", example("rflx/stack.rflx"), "-d", "linktype==1,Stack::Frame", "-Y", fields[0]];
    expect(wirelens(["dissect", DEMO, ...flags, ...columns(["frame.number", ...fields])]).lines).toEqual(
      expected(),
    );
  });

  it("are read alike in all four languages", () => {
    const fields = ["source", "destination", "total"].map((name) => `plain_udp.Packet.${name}`);
    const [first, ...others] = ["opn", "rflx", "wspec", "ap"].map((extension) => {
      const flags = [
        "--spec",
        example(`four-ways/plain_udp.${extension}`),
        "-d",
        "ip.proto==17,Packet",
        "-Y",
        fields[0],
      ];
      return wirelens(["dissect", DEMO, ...flags, ...columns(["frame.number", ...fields])]).lines;
    });
    expect(first).toEqual(expect.arrayContaining(expected()));
    expect(others).toEqual([first, first, first]);
  });
});
