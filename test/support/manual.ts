import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Example {
  source: string;
  /** Lines of the output; `…` stands for any number of others. */
  shown: string[];
  printed: string[];
}

/**
 * Runs a page's examples in order, in a folder that looks like a clone. A block marked `file=NAME` is
 * saved. In a `console` block, each `$` line is a command. A `js` block shows output as `// → text`.
 */
export function runExamples(root: string, page: string): Example[] {
  const cwd = mkdtempSync(join(tmpdir(), "wirelens-manual-"));
  const bin = join(cwd, "node_modules/.bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(root, join(cwd, "node_modules/wirelens"));
  for (const folder of ["captures", "specs"]) symlinkSync(join(root, folder), join(cwd, folder));
  const node = `"${process.execPath}" --disallow-code-generation-from-strings`;
  const scripts = { wirelens: `exec ${node} "${root}/dist/lib/wirelens.cjs" "$@"`, npx: 'exec "$@"' };
  for (const [name, script] of Object.entries(scripts)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`);
    chmodSync(join(bin, name), 0o755);
  }
  const env = { ...process.env, PATH: `${bin}:${process.env.PATH}`, TZ: "UTC" };
  const run = (command: string) =>
    spawnSync("sh", ["-c", `${command} 2>&1`], { cwd, env, encoding: "utf8" })
      .stdout.trimEnd()
      .split("\n");

  const examples: Example[] = [];
  for (const [, language, file, body] of readFileSync(join(root, page), "utf8").matchAll(
    /^```(\w*)(?: file=(\S+))?\n(.*?)^```$/gms,
  )) {
    if (file) writeFileSync(join(cwd, file), body);
    else if (language === "js") {
      writeFileSync(join(cwd, "example.mjs"), body);
      const shown = [...body.matchAll(/\/\/ → (.*)/g)].flatMap(([, line]) => [line, "…"]);
      examples.push({ source: body, shown: ["…", ...shown], printed: run(`${node} example.mjs`) });
    } else if (language === "console") {
      for (const step of body.split(/^\$ /m).slice(1)) {
        const [source, ...shown] = step.trimEnd().split("\n");
        examples.push({ source, shown, printed: run(source) });
      }
    }
  }
  rmSync(cwd, { recursive: true });
  return examples;
}

/** What was printed, with `…` for the lines that the page leaves out. */
export function abridged({ shown, printed }: Example) {
  const rest = printed.map((line) => line.trimEnd());
  const lines = shown.flatMap((line, index) => {
    if (line !== "…") return rest.splice(0, 1);
    const skipped = index + 1 < shown.length ? rest.indexOf(shown[index + 1]) : rest.length;
    rest.splice(0, Math.max(0, skipped));
    return line;
  });
  return [...lines, ...rest];
}
