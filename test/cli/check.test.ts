import { openSync, existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { folderWith, wirelens } from "../support/cli.js";

const cwd = folderWith({
  "good.wspec": "packet P { size: u8 }\n",
  "bad.wspec": "packet P {\n  a: u9x,\n  b: other,\n}\n",
  "notes.txt": "",
  "empty/readme.md": "",
});

describe("check", () => {
  it("accepts a good spec", () => {
    expect(wirelens(["check", "good.wspec"], { cwd })).toMatchObject({
      status: 0,
      stdout: "ok\n",
      stderr: "",
    });
  });

  it("reports every error with its place, and exits with 1", () => {
    const { status, stderr } = wirelens(["check", "bad.wspec"], { cwd });
    expect(status).toBe(1);
    expect(stderr).toMatch(/^bad\.wspec:2:6: error: .*\n {4}a: u9x,\n {7}\^~~\n/);
    expect(stderr).toContain("bad.wspec:3:6: error: ");
  });

  it("leaves names alone with --syntax-only", () => {
    expect(wirelens(["check", "bad.wspec", "--syntax-only"], { cwd }).status).toBe(0);
  });
});

describe("bad usage exits with 2 and names its cause", () => {
  it.each([
    [["check", "god.wspec"], "god.wspec: no such file or folder; did you mean good.wspec"],
    [["check", "notes.txt"], "notes.txt: its language is unknown"],
    [["check", "empty"], "empty: the folder holds no specs"],
    [
      ["check", "good.wspec", "--max-spec-bytes", "5"],
      "larger than the limit of 5 bytes; raise it with --max-spec-bytes",
    ],
    [["check", "good.wspec", "--sintax-only"], "unknown flag --sintax-only; did you mean --syntax-only?"],
    [["check", "good.wspec", "--host", "none.mjs"], "none.mjs: the host module does not exist"],
    [["check", "-I"], "-I needs a value: DIR"],
    [["chek"], 'unknown command "chek"; did you mean check?'],
  ])("%j", (args, message) => {
    const { status, stdout, stderr } = wirelens(args, { cwd });
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  it.skipIf(!existsSync("/dev/full"))("a full disk", () => {
    const { status, stderr } = wirelens(["check", "good.wspec"], {
      cwd,
      stdio: ["ignore", openSync("/dev/full", "w"), "pipe"],
    });
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: "wirelens: standard output: cannot write it: no space left on device\n",
    });
  });
});
