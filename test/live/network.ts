// Two network namespaces joined by a veth pair. They have no way out, and are quiet unless a test sends something.
import { execFile, execFileSync, spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, vi } from "vitest";
import { CLI, hasProgram, ROOT } from "../support/cli.js";

export const canCapture =
  process.getuid?.() === 0 && hasProgram("ip") && spawnSync("unshare", ["--net", "true"]).status === 0;

export const BACKENDS = [
  ...(existsSync(join(ROOT, "node_modules/cap/build/Release/cap.node")) ? ["cap"] : []),
  ...["dumpcap", "tcpdump"].filter(hasProgram),
];

let made = 0;

class Host {
  children = [];
  name = `wirelens-test-${process.pid}-${made++}`;

  ip(command) {
    execFileSync("ip", ["-n", this.name, ...command.split(" ")]);
  }

  run(...command) {
    return promisify(execFile)("ip", ["netns", "exec", this.name, ...command], { cwd: ROOT });
  }

  start(...command) {
    const child = spawn("ip", ["netns", "exec", this.name, ...command], { cwd: ROOT });
    this.children.push(child);
    const started = {
      child,
      stdout: "",
      stderr: "",
      exit: new Promise((resolve) => child.on("close", resolve)),
      async says(text, stream = "stderr") {
        const heard = () => started[stream].includes(text);
        await vi.waitUntil(() => heard() || child.stderr.closed, { timeout: 40_000, interval: 20 });
        if (!heard())
          throw new Error(`${command.join(" ")} ended without saying "${text}": ${started.stderr}`);
        return started;
      },
    };
    for (const stream of ["stdout", "stderr"])
      child[stream].on("data", (chunk) => (started[stream] += chunk));
    return started;
  }

  sniff(...flags) {
    return this.start(process.execPath, ...CLI, "sniff", "-B", "16", ...flags);
  }

  /** Sends datagrams to the discard port on loopback, about a millisecond apart after every `burst`. */
  sendDatagrams(count, size, burst = 10) {
    return this.run(process.execPath, "test/live/send-datagrams.mjs", count, size, burst);
  }
}

/** `near` is 192.0.2.1 and `far` is 192.0.2.2, each on its eth0. */
export function useNetwork() {
  const [near, far] = [new Host(), new Host()];
  beforeAll(async () => {
    for (const host of [near, far]) {
      execFileSync("ip", ["netns", "add", host.name]);
      await host.run("sh", "-c", "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6 || true");
    }
    near.ip(`link add eth0 type veth peer eth0 netns ${far.name}`);
    for (const [host, own, other] of [
      [near, 1, 2],
      [far, 2, 1],
    ]) {
      host.ip(`link set eth0 address 02:00:00:00:00:0${own} up`);
      host.ip(`address add 192.0.2.${own}/24 dev eth0`);
      host.ip(`neighbour add 192.0.2.${other} lladdr 02:00:00:00:00:0${other} dev eth0`);
      host.ip("link set lo up");
    }
  });
  afterAll(() => {
    for (const host of [near, far]) {
      for (const child of host.children) child.kill("SIGKILL");
      execFileSync("ip", ["netns", "delete", host.name]);
    }
  });
  return { near, far };
}
