import { once } from "node:events";
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { canCapture, useNetwork } from "../live/network.js";
import { DEMO, wirelens } from "../support/cli.js";
import { captureOf, FRAMES, SENSOR_FLAGS, SENSOR_SPEC, sensorFolder, start } from "./support.js";

const until = (holds) => vi.waitUntil(holds, { timeout: 40_000, interval: 20 });
const FIELDS = ["-e", "frame.number", "-e", "frame.time_relative", "-e", "sensor.Report.reading"];
const LITTLE_ENDIAN = SENSOR_SPEC.replace("u16", "u16le");

/** As editors do that write a new file and rename it. */
function saveSpec(folder, text) {
  writeFileSync(join(folder, "new"), text);
  renameSync(join(folder, "new"), join(folder, "sensor.wspec"));
}

describe("dissect --watch", () => {
  it("prints a file again on every save, and waits out a broken spec", async () => {
    const folder = sensorFolder();
    const run = start(["dissect", "a.pcap", "--watch", "-c", "1", ...SENSOR_FLAGS, ...FIELDS], folder);
    await until(() => run.stderr.includes("watching"));
    saveSpec(folder, SENSOR_SPEC.replace("u16", "u17"));
    await until(() => run.stderr.includes("waiting for the next save"));
    expect(run.stderr).toContain("sensor.wspec:6:14: error");
    saveSpec(folder, LITTLE_ENDIAN);
    await until(() => run.stdout.includes("513"));
    expect(run.stdout).toBe("1\t0.000000000\t258\n1\t0.000000000\t513\n");
    run.child.kill("SIGINT");
    expect((await once(run.child, "close"))[0]).toBe(0);
  });

  it("goes on through a pipe with the new spec, and keeps numbers and times", async () => {
    const folder = sensorFolder();
    const run = start(["dissect", "-", "--watch", ...SENSOR_FLAGS, ...FIELDS], folder);
    const [one, two] = [captureOf([FRAMES[0]]), captureOf([FRAMES[0], FRAMES[0]])];
    run.child.stdin.write(one);
    await until(() => run.stdout !== "");
    saveSpec(folder, LITTLE_ENDIAN);
    await until(() => run.stderr.includes("apply from frame 2"));
    run.child.stdin.end(two.subarray(one.length));
    expect((await once(run.child, "close"))[0]).toBe(0);
    expect(run.stdout).toBe("1\t0.000000000\t258\n2\t0.001000000\t513\n");
  });

  it("needs a spec", () => {
    expect(wirelens(["dissect", DEMO, "--watch"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--spec"),
    });
  });
});

describe.skipIf(!canCapture)("sniff --watch", () => {
  const { near } = useNetwork();

  it("loses no frame while the spec changes", async () => {
    const anyBytes = (type) => `module sensor\npacket Report { first: ${type}, rest: bytes[remaining] }`;
    const folder = sensorFolder({ "sensor.wspec": anyBytes("u8") });
    const flags = [
      "--spec",
      join(folder, "sensor.wspec"),
      "-d",
      "udp.port==9,Report",
      "-e",
      "frame.number",
      "-e",
      "sensor.Report.rest",
    ];
    const run = await near.sniff("-i", "lo", "-f", "udp", "-c", "400", "--watch", ...flags).says("Capturing");
    await near.sendDatagrams(100, 8);
    await run.says("100\t", "stdout");
    const sending = near.sendDatagrams(200, 8, 1);
    saveSpec(folder, anyBytes("u32"));
    await Promise.all([sending, run.says("the new specs apply")]);
    await near.sendDatagrams(100, 8);
    expect(await run.exit).toBe(0);
    const rows = run.stdout
      .trim()
      .split("\n")
      .map((line) => line.split("\t"));
    expect(rows.map(([number]) => Number(number))).toEqual(
      Array.from({ length: 400 }, (_, index) => index + 1),
    );
    expect([rows[0][1].length / 2, rows[399][1].length / 2]).toEqual([7, 4]);
  });
});
