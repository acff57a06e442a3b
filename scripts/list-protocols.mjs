// Writes docs/protocols.md from the headers of the bundled specs. With --check it only tests that the page is current.
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const PAGE = "docs/protocols.md";
const HEADER = /^(?<about>.+?) Standards: (?<standards>.+?) Left out: (?<leftOut>.+)$/;

const INTRODUCTION = `# Protocols

These protocols come with wirelens. Each is an [OPN](opn.md) file in \`specs/\`, which is read at run time like
a spec of your own. Their fields carry Wireshark's names, and \`wirelens fields\` lists them.

\`node scripts/list-protocols.mjs\` writes this page from the comment at the top of each file.
`;

const escaped = (text) => text.replace(/[|<]/g, "\\$&");

/** A protocol's file has a header of three parts; a module that only serves others has none. */
function sectionOf(file) {
  const lines = fs.readFileSync(`specs/${file}`, "utf8").split("\n");
  const end = lines.findIndex((line) => !line.startsWith("//"));
  const comment = lines
    .slice(0, end)
    .map((line) => line.slice(2).trim())
    .join(" ");
  const name = /^(?:protocol|module) (\w+)/.exec(lines[end])?.[1];
  const header = HEADER.exec(comment)?.groups;
  if (header && name) return { name, file, ...header };
  if (comment.includes("Standards:"))
    throw new Error(
      `specs/${file}: expected a description, "Standards:", "Left out:" and then the declaration`,
    );
  return undefined;
}

function pageText() {
  const sections = fs
    .readdirSync("specs")
    .filter((file) => file.endsWith(".opn"))
    .sort()
    .flatMap((file) => sectionOf(file) ?? [])
    .map(
      ({ name, file, about, standards, leftOut }) =>
        `## [${name}](../specs/${file})\n\n${escaped(about)}\n\n- Standards: ${escaped(standards)}\n- Left out: ${escaped(leftOut)}\n`,
    );
  return [INTRODUCTION, ...sections].join("\n");
}

try {
  const text = await format(pageText(), { ...(await resolveConfig(PAGE)), filepath: PAGE });
  if (!process.argv.includes("--check")) fs.writeFileSync(PAGE, text);
  else if (fs.readFileSync(PAGE, "utf8") !== text)
    throw new Error(`${PAGE} is out of date; run node scripts/list-protocols.mjs`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
