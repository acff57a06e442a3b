// What programs are written against. A snapshot here may gain lines, but never lose or change one.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import * as library from "wirelens";
import * as node from "wirelens/node";
import { COMMANDS } from "../src/cli/command-list.js";
import { DEMO, ROOT, wirelens } from "./support/cli.js";

/** Each key under a value with the types that it takes, apart from the keys that specs choose. */
function shapeOf(root: unknown) {
  const lines = new Set<string>();
  const visit = (value: unknown, path: string) => {
    const type = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
    if (path) lines.add(`${path}: ${type}`);
    if (Array.isArray(value)) value.forEach((element) => visit(element, `${path}[]`));
    else if (type === "object" && !/\.(fields|value)$/.test(path))
      for (const [key, member] of Object.entries(value)) visit(member, `${path}.${key}`);
  };
  visit(root, "");
  return [...lines].sort();
}

it("the values that the package exports", () => {
  expect({
    wirelens: Object.keys(library).sort(),
    "wirelens/node": Object.keys(node).sort(),
  }).toMatchSnapshot();
});

it.each(["src/index.ts", "src/node/index.ts"])("the types that %s exports", (file) => {
  const lists = readFileSync(join(ROOT, file), "utf8").matchAll(/export (type )?\{([^}]*)\}/g);
  const types = [...lists].flatMap(([, allTypes, list]) =>
    [...list.matchAll(allTypes ? /(\w+)/g : /type (\w+)/g)].map(([, name]) => name),
  );
  expect(types.sort()).toMatchSnapshot();
});

it("the flags of each command", () => {
  const flags = COMMANDS.map(({ name }) => {
    const rows = wirelens([name, "--help-all"]).stdout.matchAll(
      /^ +((?:-\w, )?--?[\w-]+(?: \S+)?)(?: {2}|$)/gm,
    );
    return [name, [...rows].map(([, flag]) => flag).sort()];
  });
  const { check, dissect } = Object.fromEntries(flags);
  const shared = check.filter((flag) => dissect.includes(flag));
  const own = flags.map(([name, all]) => [
    name,
    shared.every((flag) => all.includes(flag))
      ? ["(shared)", ...all.filter((flag) => !shared.includes(flag))]
      : all,
  ]);
  expect({ "(shared)": shared, ...Object.fromEntries(own) }).toMatchSnapshot();
});

it.each([
  ["dissect", DEMO, "-T", "json"],
  ["decode", "--type", "UDP.Datagram", "--hex", "0035"],
  ["stats", DEMO, "--json"],
  ["fields", "udp", "--json"],
])("the JSON of %s", (...args) => {
  expect(shapeOf(JSON.parse(wirelens(args).stdout))).toMatchSnapshot();
});
