import { spawn, spawnSync, type SpawnOptions, type SpawnSyncOptions } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DEMO = join(ROOT, "captures/demo.pcapng");
/** The arguments of `node` that start the built CLI. */
export const CLI = ["--disallow-code-generation-from-strings", join(ROOT, "dist/lib/wirelens.cjs")];

/** Runs the built CLI to its end. */
export function wirelens(args: string[], options: SpawnSyncOptions = {}) {
  const run = spawnSync(process.execPath, [...CLI, ...args], {
    cwd: ROOT,
    maxBuffer: 2 ** 28,
    timeout: 50_000,
    ...options,
  });
  const stdout = String(run.stdout ?? "");
  return {
    status: run.status,
    stdout,
    stderr: String(run.stderr ?? ""),
    bytes: run.stdout as Buffer,
    lines: stdout.split("\n").slice(0, -1),
  };
}

/** Starts the built CLI; the test ends it. */
export function startWirelens(args: string[], options: SpawnOptions = {}) {
  return spawn(process.execPath, [...CLI, ...args], { cwd: ROOT, ...options });
}

export function hasProgram(name: string) {
  return spawnSync("sh", ["-c", 'command -v "$0"', name]).status === 0;
}

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** A temporary folder with these files, removed after the test file. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "wirelens-"));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
