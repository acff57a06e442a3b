import { UsageError } from "../../api/errors.js";
import type { ScenarioDef } from "../../model/scenario.js";
import { openCapture } from "../../node/open-capture.js";
import { stderr } from "../../node/output-file.js";
import { escapeControls } from "../../output/escape.js";
import { ScenarioCheck, type ScenarioFinding } from "../../verify/scenario-check.js";
import { EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import type { Player } from "./player.js";
import { parseSpecParameters } from "./spec-values.js";

export const player: Player<ScenarioDef> = {
  what: "an OPN scenario",
  flags: ["param"],

  async conform(def, { specs, options, captures, report }) {
    if (captures.length === 0) throw new UsageError("name the captures to check, after the spec");
    const counts = { matched: 0, broken: 0, abandoned: 0 };
    for (const file of captures) {
      const check = new ScenarioCheck(
        specs.program,
        def,
        { ...specs.options, limits: specs.limits },
        (interpreter) => parseSpecParameters(interpreter, def.name, def.parameters, options.param),
      );
      if (check.endpoints.length === 0)
        throw new UsageError(`no endpoint carries the messages of ${def.name}`);
      try {
        for await (const batch of openCapture(file).batches()) {
          for (let index = 0; index < batch.count; index++) check.dissector.dissect(batch, index);
        }
      } finally {
        for (const finding of check.finish()) {
          counts[finding.verdict]++;
          report(`${file}: ${describe(def.name, finding)}`, { file, scenario: def.name, ...finding });
        }
      }
      const { fault } = check;
      if (fault) {
        stderr.line(escapeControls(`${fault.at ?? def.at}: error: ${fault.message}`));
        return EXIT_FINDINGS;
      }
    }
    stderr.line(`${def.name}: ${counts.matched} matched, ${counts.broken + counts.abandoned} broken`);
    return counts.broken + counts.abandoned > 0 ? EXIT_FINDINGS : EXIT_DONE;
  },
};

function describe(name: string, { verdict, frames, frame, found, spec }: ScenarioFinding): string {
  if (verdict === "matched")
    return `${frames.length === 1 ? "frame" : "frames"} ${frames.join(", ")}: ${name} matched`;
  const expected = spec ? ` [${spec}]` : "";
  if (verdict === "abandoned")
    return `frame ${frames[0]}: ${name} began here and stayed open for too many messages${expected}`;
  if (frame === undefined) return `frame ${frames[0]}: ${name} began here and was not completed${expected}`;
  return `frame ${frame}: ${found} broke ${name}, which began at frame ${frames[0]}${expected}`;
}
