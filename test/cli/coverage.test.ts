import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith, ROOT, wirelens } from "../support/cli.js";

function coverage(spec, type, ...inputs) {
  const run = wirelens([
    "decode",
    "--spec",
    spec,
    "--type",
    type,
    "--coverage",
    ...inputs.flatMap((hex) => ["--hex", hex]),
  ]);
  const { branches, ...totals } = JSON.parse(run.lines[inputs.length]).coverage;
  return { ...run, totals, counts: Object.fromEntries(branches.map(({ branch, count }) => [branch, count])) };
}

it("counts the links of a RecordFlux message, and points at those that no sample took", () => {
  const { totals, counts, stderr } = coverage(
    join(ROOT, "specs/examples/rflx/tftp.rflx"),
    "Packet",
    "00040001",
    "00040002",
    "00016100",
  );
  expect(counts).toEqual({
    "Opcode -> Request": 1,
    "Opcode -> Block": 2,
    "Opcode -> Code": 0,
    "Block -> Content": 0,
    "Block -> end": 2,
  });
  expect(totals).toEqual({ reached: 3, total: 5 });
  expect(stderr).toMatch(/tftp\.rflx:\d+:13: note: not reached: TFTP::Packet: Opcode -> Code/);
});

it("counts branches and optional fields in nested types", () => {
  const text =
    "packet I { f: u8, x: if f == 1 { u8 } }\nframe M = match t: u8 { 1 => A { l: [I; fill] }, _ => B {} }";
  const { counts } = coverage(join(folderWith({ "m.wspec": text }), "m.wspec"), "M", "0100000107");
  expect(counts).toEqual({ "start -> A": 1, "start -> B": 0, "x absent": 2, "x present": 1 });
});
