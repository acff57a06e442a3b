// The servers and commands that the recovery tests start and kill.
import { spawn, type ChildProcess } from "node:child_process";
import { createServer, type AddressInfo } from "node:net";
import { afterEach, vi } from "vitest";
import { folderWith, startWirelens } from "../support/cli.js";

export const PASSWORD = "open/sesame";

export const until = (condition: () => unknown) =>
  vi.waitUntil(condition, { timeout: 150_000, interval: 50 });

const running: { kill(): Promise<unknown> }[] = [];
afterEach(async () => {
  for (const each of running.splice(0).reverse()) await each.kill();
});

function watch(child: ChildProcess) {
  const watched = {
    output: "",
    ended: new Promise((resolve) => child.on("close", resolve)),
    kill(signal: NodeJS.Signals = "SIGKILL") {
      child.kill(signal);
      return watched.ended;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => (watched.output += chunk));
  running.push(watched);
  return watched;
}

export const start = (cwd: string, ...args: string[]) => watch(startWirelens(args, { cwd }));

async function freePort() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A Redis on loopback, with a password. */
export async function startRedis(persists = true) {
  const port = await freePort();
  const settings = {
    port,
    bind: "127.0.0.1",
    dir: folderWith(),
    requirepass: PASSWORD,
    save: "",
    appendonly: persists ? "yes" : "no",
    appendfsync: "always",
  };
  const launch = async () => {
    const started = watch(
      spawn(
        "redis-server",
        Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]),
      ),
    );
    await until(() => started.output.includes("Ready to accept connections"));
    return started;
  };
  let server = await launch();
  return {
    port,
    url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`,
    kill: () => server.kill(),
    restart: async () => void (server = await launch()),
  };
}
