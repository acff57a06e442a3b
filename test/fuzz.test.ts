import { expect, it } from "vitest";
import { fuzz, TARGETS } from "../fuzz/targets.mjs";

it.each(Object.keys(TARGETS))("finds no fault in mutated %s", async (name) => {
  const { faults } = await fuzz(name, TARGETS[name].quick, 1);
  expect([...faults.values()]).toEqual([]);
});
