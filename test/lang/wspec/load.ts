import { compile } from "wirelens";

/** One text, or several by path; the first is the entry. */
export function load(spec) {
  const files = typeof spec === "string" ? { "t.wspec": spec } : spec;
  return compile(
    Object.entries(files).map(([name, text]) => ({ name, text })),
    { builtin: false },
  );
}

/** The errors of a spec as `line:column: message`. */
export function errorsOf(spec) {
  try {
    load(spec);
    return [];
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems
      .filter(({ level }) => level === "error")
      .map(({ line, column, message }) => `${line}:${column}: ${message}`);
  }
}

export function bytes(hex) {
  return new Uint8Array(Buffer.from(hex.replaceAll(" ", ""), "hex"));
}
