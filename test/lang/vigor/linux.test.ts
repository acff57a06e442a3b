import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, hasProgram, ROOT, wirelens } from "../../support/cli.js";

const probe =
  "ip link add name a type veth peer name b && ip link add name c type bridge && nft add table bridge t";
const canRun = hasProgram("tcpdump") && spawnSync("unshare", ["-n", "sh", "-c", probe]).status === 0;

function conform(kind: "nat" | "bridge", rule = "") {
  const cwd = folderWith();
  const env = { ...process.env, NODE: process.execPath };
  const lab = spawnSync("unshare", ["-n", "sh", join(ROOT, "test/lang/vigor/lab.sh"), kind, cwd, rule], {
    env,
    timeout: 50_000,
  });
  expect(lab.status, String(lab.stderr)).toBe(0);
  const ports = (kind === "nat" ? [0, 1] : [0, 1, 2]).flatMap((port) => [
    "--in",
    `${port}=in${port}.pcap`,
    "--out",
    `${port}=out${port}.pcap`,
  ]);
  const parameters = kind === "nat" ? ["--param", "public_ip=198.51.100.1"] : [];
  const spec = join(ROOT, "specs/examples/vigor", kind, "spec.py");
  const run = wirelens(["conform", spec, ...ports, ...parameters, "-T", "ndjson"], { cwd });
  expect(parseInt(run.stderr)).toBeGreaterThan(35);
  const listing = String(
    spawnSync("tcpdump", ["-#", "-nr", "-"], { input: readFileSync(join(cwd, "in0.pcap")) }).stdout,
  );
  const frame = parseInt(listing.split("\n").find((line) => line.includes(".7002:"))!);
  return {
    status: run.status,
    violations: run.lines.map((line) => JSON.parse(line)),
    marked: { port: 0, frame },
  };
}

describe.skipIf(!canRun)("Linux, in namespaces of its own", { timeout: 60_000 }, () => {
  it.each(["nat", "bridge"] as const)("conforms as a %s", (kind) => {
    expect(conform(kind)).toMatchObject({ status: 0, violations: [] });
  });

  it("is caught translating one flow to the wrong address", () => {
    const { status, violations, marked } = conform("nat", "udp dport 7002 snat to 198.51.100.77");
    const differences = [{ field: "ipv4.saddr", expected: "198.51.100.1", actual: "198.51.100.77" }];
    expect({ status, violations }).toMatchObject({
      status: 1,
      violations: [{ kind: "rewritten", input: marked, differences }],
    });
  });

  it("is caught dropping one frame in the bridge", () => {
    const { status, violations, marked } = conform("bridge", "udp dport 7002 drop");
    expect({ status, violations }).toMatchObject({
      status: 1,
      violations: [{ kind: "dropped", input: marked }],
    });
  });
});
