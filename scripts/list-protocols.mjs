// Writes docs/protocols.md from the header comments of the bundled specs.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";

const SPECS = new URL("../specs/", import.meta.url);
const PAGE = fileURLToPath(new URL("../docs/protocols.md", import.meta.url));

const INTRODUCTION = `# Bundled protocols

Each is an OPN file in \`specs/\`. To change one, copy its file and pass the copy with \`--spec\`: a module of
the same name replaces the bundled one. \`wirelens fields NAME\` lists a protocol's fields, and
[Agreement with tshark](agreement.md) says how their values compare.

\`node scripts/list-protocols.mjs\` makes this page from the comment at the head of each file.`;

/** Undefined for a file that only serves others, and so names no standards. */
function rowOf(file) {
  const [comment] = /^(\/\/.*\n)*/.exec(readFileSync(new URL(file, SPECS), "utf8"));
  const parts = /^(.*?) Standards: (.*?) Left out: (.*)$/.exec(comment.replace(/\s*^\/\/\s*/gm, " ").trim());
  if (!parts) return undefined;
  const cells = parts.slice(1).map((cell) => cell.replaceAll("|", "\\|"));
  return `| [${file.replace(/\.opn$/, "")}](../specs/${file}) | ${cells.join(" | ")} |`;
}

const rows = readdirSync(SPECS)
  .filter((file) => file.endsWith(".opn"))
  .sort()
  .flatMap((file) => rowOf(file) ?? []);
const table = ["| Spec | Covers | Standards | Left out |", "| --- | --- | --- | --- |", ...rows].join("\n");
const page = `${INTRODUCTION}\n\n<!-- prettier-ignore -->\n${table}\n`;
writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
