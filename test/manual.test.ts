import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "./support/cli.js";
import { abridged, runExamples } from "./support/manual.js";

it.each(["README.md", "docs/tutorial.md", "docs/cli.md", "docs/library.md", "docs/from-tshark.md"])(
  "the examples of %s print what it shows",
  (page) => {
    const examples = runExamples(ROOT, page);
    expect(examples.length).toBeGreaterThan(0);
    for (const example of examples) expect(abridged(example), example.source).toEqual(example.shown);
  },
);

it("every link between pages leads somewhere", () => {
  const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter(
    (name) => name.endsWith(".md"),
  );
  const broken = pages.flatMap((page) => {
    const prose = readFileSync(join(ROOT, page), "utf8").replace(/```.*?```|`.*?`/gs, "");
    const targets = [...prose.matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g)].map(([, target]) => target);
    return targets
      .filter((target) => !existsSync(join(ROOT, dirname(page), target)))
      .map((target) => `${page}: ${target}`);
  });
  expect(broken).toEqual([]);
});
