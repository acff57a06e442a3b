// Installs the package into empty folders, as a tarball and from a git URL, with and without a compiler, and
// uses each install. It needs the npm registry. The git URL installs the last commit.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

const project = fileURLToPath(new URL("..", import.meta.url));
const demo = join(project, "captures/demo.pcapng");
const work = mkdtempSync(join(tmpdir(), "wirelens install "));
const run = (cwd, [program, ...parameters], environment = {}) =>
  execFileSync(program, parameters, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, ...environment },
    maxBuffer: 2 ** 26,
    stdio: "pipe",
  });

const NODE_PROGRAM = `
import { loadSpecs, openCapture, sniff, type LiveCapture } from "wirelens/node";

export const live = (): LiveCapture => sniff({ interface: "lo" });
// @ts-expect-error The types are real, and not \`any\`.
export const wrong = () => openCapture(1);

const specs = await loadSpecs([]);
for await (const frame of specs.dissect(openCapture(${JSON.stringify(demo)}), { filter: "dns.qry.type == 33" })) {
  console.log(frame.get("dns.qry.name"));
}
`;

const BROWSER_PROGRAM = `
import { compile, readCapture } from "wirelens";

export async function count(bytes) {
  let frames = 0;
  for await (const _ of compile([]).dissect(readCapture(bytes), { filter: "arp" })) frames++;
  return frames;
}
`;

function pack() {
  const output = run(project, ["npm", "pack", "--json", "--pack-destination", work]);
  const [{ filename, files }] = JSON.parse(output.slice(output.search(/^\[$/m)));
  const needed = /^(dist\/|specs\/|docs\/|captures\/demo\.pcapng$|package\.json$|README\.md$|LICENSE$)/;
  assert.deepEqual(
    files.map(({ path }) => path).filter((path) => !needed.test(path)),
    [],
  );
  return join(work, filename);
}

async function check(name, source, hasCompiler) {
  const folder = join(work, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module", private: true }));
  run(
    folder,
    ["npm", "install", "--prefer-offline", source],
    hasCompiler ? {} : { CXX: "false", CC: "false" },
  );

  const wirelens = (...parameters) =>
    run(folder, [join(folder, "node_modules/.bin/wirelens"), ...parameters]);
  assert.match(wirelens("dissect", demo, "-T", "fields", "-e", "dns.qry.name"), /www\.example\.test/);
  assert(existsSync(join(folder, "node_modules/wirelens/specs/examples")));
  const listWithCap = () => wirelens("sniff", "-D", "--backend", "cap");
  if (hasCompiler) assert.match(listWithCap(), /^1\. /);
  else assert.throws(listWithCap, /the cap back end is not installed/);

  // No @types/node here: the declarations must stand on their own.
  writeFileSync(join(folder, "main.ts"), NODE_PROGRAM);
  run(folder, [
    join(project, "node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "main.ts",
  ]);
  assert.match(run(folder, [process.execPath, "main.js"]), /_https\._tcp\.example\.test/);

  const outfile = join(folder, "browser.mjs");
  await build({
    stdin: { contents: BROWSER_PROGRAM, resolveDir: folder },
    bundle: true,
    platform: "browser",
    format: "esm",
    outfile,
  });
  assert.equal(await (await import(pathToFileURL(outfile))).count(readFileSync(demo)), 2);
  console.log(`ok: ${name}`);
}

try {
  const sources = { tarball: pack(), git: `git+${pathToFileURL(project)}`.replace(/\/$/, "") };
  for (const [kind, source] of Object.entries(sources)) {
    await check(`${kind} with a compiler`, source, true);
    await check(`${kind} without a compiler`, source, false);
  }
} finally {
  rmSync(work, { recursive: true });
}
