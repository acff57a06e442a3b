import { UsageError } from "../../api/errors.js";
import { loadSpecs, parseSpecFiles } from "../../node/load-specs.js";
import { stderr, stdout } from "../../node/output-file.js";
import { renderProblem, SpecError, type Problem } from "../../syntax/problem.js";
import { defineCommand, EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { loadOptionsOf, SPEC_FLAGS } from "../spec-flags.js";

export const command = defineCommand({
  usage: "SPEC…",
  description: "Load and check specs, given as files or folders, and report every problem.",
  flags: { "syntax-only": { help: "only parse; do not follow imports or check types" }, ...SPEC_FLAGS },
  examples: ["check my-protocol.opn", "check protocols/ -I common/"],

  async run(options, operands) {
    const paths = [...operands, ...options.spec];
    if (paths.length === 0) throw new UsageError("name the specs to check");
    const loading = loadOptionsOf(options);
    let problems: readonly Problem[];
    try {
      problems = options["syntax-only"]
        ? await parseSpecFiles(paths, loading)
        : (await loadSpecs(paths, loading)).problems;
    } catch (error) {
      if (!(error instanceof SpecError)) throw error;
      problems = error.problems;
    }
    for (const problem of problems) stderr.line(renderProblem(problem));
    const [errors, warnings] = [count(problems, "error"), count(problems, "warning")];
    if (errors) stderr.line([errors, warnings].filter(Boolean).join(", "));
    else stdout.line(warnings ? `ok, with ${warnings}` : "ok");
    return errors ? EXIT_FINDINGS : EXIT_DONE;
  },
});

function count(problems: readonly Problem[], level: Problem["level"]): string {
  const found = problems.filter((problem) => problem.level === level).length;
  return found === 0 ? "" : `${found} ${level}${found > 1 ? "s" : ""}`;
}
