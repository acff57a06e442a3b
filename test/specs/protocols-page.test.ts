import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";

it("has a page of protocols that matches the headers of the specs", () => {
  const { status, stderr } = spawnSync(process.execPath, ["scripts/list-protocols.mjs", "--check"], {
    encoding: "utf8",
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
});
