import { expect, it } from "vitest";
import { folderWith, wirelens } from "../support/cli.js";

const cwd = folderWith({
  "t.opn": "protocol T; message M[int Size] { binary Body with BinaryEncoding{Length = Size}; }",
  "good.raw": "abc",
  "good.yaml": Buffer.from("\ufeff# Saved on Windows\r\nSize: 3 # bytes\r\n", "utf16le"),
  "short.HEX": "61 62",
  "short.yaml": "Size: 3",
  "alone.raw": "abc",
});
const decode = (...args: string[]) =>
  wirelens(["decode", "--spec", "t.opn", "--type", "M", ...args], { cwd });

it("prints a verdict for each sample, with the parameters beside it", () => {
  const { status, lines } = decode("good.raw", "short.HEX");
  expect(JSON.parse(lines[0])).toEqual({
    input: "good.raw",
    type: "T.M",
    valid: true,
    consumed: 3,
    value: { Body: "616263" },
    diagnostics: [],
  });
  expect(JSON.parse(lines[1])).toMatchObject({
    valid: false,
    diagnostics: [{ kind: "truncated", path: "Body", spec: "t.opn:1:42" }],
  });
  expect(status).toBe(1);
});

it("lets --param overrule a sample's file", () => {
  expect(JSON.parse(decode("good.raw", "--param", "size=0x2").stdout).value).toEqual({ Body: "6162" });
});

it("goes on after an input that it cannot take", () => {
  const { status, lines, stderr } = decode("alone.raw", "none.raw", "good.raw");
  expect([status, lines.length]).toEqual([2, 1]);
  expect(stderr).toContain("alone.raw: T.M needs its parameter Size");
  expect(stderr).toContain("none.raw: cannot read it: no such file or directory");
});

it("fields lists a protocol's names with their types", () => {
  const rows = JSON.parse(wirelens(["fields", "udp", "--json"]).stdout);
  expect(rows).toContainEqual(
    expect.objectContaining({
      name: "udp.port",
      targets: ["UDP.Datagram.SourcePort", "UDP.Datagram.DestinationPort"],
    }),
  );
  expect(rows.filter(({ name }: { name: string }) => !/^udp\b/i.test(name))).toEqual([]);
});
