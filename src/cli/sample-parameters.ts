import { existsSync } from "node:fs";
import { UsageError } from "../api/errors.js";
import { readText } from "../node/read-file.js";

const ENTRY = /^\s*(["']?)(\w+)\1\s*:\s*(["']?)(.*?)\3\s*(?:\s#.*)?$/;
const NO_ENTRY = /^\s*(#.*|---|\.\.\.|\{\s*\})?\s*$/;

/** The parameters in the `.yaml` that has a sample's stem: a flat map of names to scalars. */
export function sampleParameters(sample: string): Record<string, string> {
  const stem = sample.replace(/\.[^./\\]*$/, "");
  const path = [".yaml", ".YAML", ".yml"]
    .map((extension) => stem + extension)
    .find((each) => each !== sample && existsSync(each));
  if (path === undefined) return {};
  const entries = readText(path)
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      if (NO_ENTRY.test(line)) return [];
      const [, , name, , value] = ENTRY.exec(line) ?? [];
      if (!value) throw new UsageError(`${path}:${index + 1}: expected a line such as "Length: 20"`);
      return [[name, value]];
    });
  return Object.fromEntries(entries) as Record<string, string>;
}
