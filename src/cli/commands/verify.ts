import { findBehaviour } from "../../api/behaviour.js";
import { UsageError } from "../../api/errors.js";
import { EventMachine } from "../../api/event-machine.js";
import type { Specs } from "../../api/specs.js";
import { isChannelMachine } from "../../model/channel-machine.js";
import { isEventMachine } from "../../model/event-machine.js";
import type { BehaviourDef } from "../../model/module.js";
import { OutputFile, stdout } from "../../node/output-file.js";
import { escapeControls, toJson } from "../../output/escape.js";
import { counted } from "../../syntax/counted.js";
import { channelMachineDiagram, eventMachineDiagram, toMermaid, type Diagram } from "../../verify/diagram.js";
import type { VerifyResult } from "../../verify/verify-machine.js";
import { parseCount } from "../arguments.js";
import { defineCommand, EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { loadFlaggedSpecs, SPEC_FLAGS } from "../spec-flags.js";

const LARGEST_BOUND = 2 ** 31;

export const command = defineCommand({
  usage: "SPEC…",
  description: "Explore every state of a wirespec machine within a bound, and check its properties.",
  flags: {
    machine: { value: "NAME", help: "only this machine (default: all in the spec)" },
    bound: { value: "N", help: "try the values 0 to N-1 (default: the spec's @verify, or 3)" },
    write: { short: "w", value: "FILE", help: "save the first counterexample, for `run` to replay" },
    format: {
      short: "T",
      choices: ["text", "json", "ndjson"],
      help: "how results are printed (default: text)",
    },
    diagram: { help: "print a Mermaid state diagram instead; for RecordFlux machines too" },
    ...SPEC_FLAGS,
    "max-states": { value: "N", help: 'with more states than this, answer "undecided"' },
  },
  examples: [
    "verify client.wspec --bound 5",
    "verify client.wspec -w failure.txt",
    "verify server.rflx --diagram",
  ],

  async run(options, operands) {
    const file = operands[0] ?? options.spec[0];
    if (file === undefined) throw new UsageError("name the spec to verify");
    const bound = options.bound === undefined ? undefined : parseCount("--bound", options.bound);
    if (bound !== undefined && bound > LARGEST_BOUND)
      throw new UsageError(`--bound is at most ${LARGEST_BOUND}`);
    const specs = await loadFlaggedSpecs(options, operands);
    const chosen = chooseMachines(specs, file, options.machine);
    if (options.diagram) {
      stdout.write(
        chosen
          .flatMap((machine) => diagramOf(machine) ?? [])
          .map(toMermaid)
          .join("\n"),
      );
      return EXIT_DONE;
    }
    const machines = chosen.filter(isEventMachine);
    if (machines.length === 0)
      throw new UsageError("only wirespec machines have properties to verify", "--diagram draws this one");
    const results = machines.map((machine) => {
      const result = new EventMachine(specs, machine).verify({ bound });
      if (options.format === "ndjson") stdout.line(toJson(result));
      else if (options.format !== "json") stdout.line(describe(result).map(escapeControls).join("\n"));
      return result;
    });
    if (options.format === "json") stdout.line(toJson(results, 2));
    if (options.write !== undefined) saveCounterexample(options.write, results);
    return results.every(({ verdict }) => verdict === "passed") ? EXIT_DONE : EXIT_FINDINGS;
  },
});

function diagramOf(behaviour: BehaviourDef): Diagram | undefined {
  if (isEventMachine(behaviour)) return eventMachineDiagram(behaviour);
  if (isChannelMachine(behaviour)) return channelMachineDiagram(behaviour);
  return undefined;
}

function chooseMachines(specs: Specs, file: string, name: string | undefined): BehaviourDef[] {
  const isMachine = (behaviour: BehaviourDef): behaviour is BehaviourDef =>
    diagramOf(behaviour) !== undefined;
  const own = specs.modules
    .flatMap(({ behaviours }) => behaviours)
    .filter((each) => isMachine(each) && !(isEventMachine(each) && each.imported));
  return name === undefined && own.length > 0
    ? own
    : [findBehaviour(specs, { what: "state machine", name, file }, isMachine)];
}

function describe({
  machine,
  verdict,
  bound,
  states,
  steps,
  boundReached,
  properties,
}: VerifyResult): string[] {
  const lines = [
    `${machine}: ${verdict} (bound ${bound}, ${counted(states, "state")}, ${counted(steps, "step")})`,
  ];
  for (const property of properties) {
    lines.push(`  ${property.name}: ${property.verdict}${property.reason ? `: ${property.reason}` : ""}`);
    for (const line of property.counterexample?.script ?? []) lines.push(`    ${line}`);
  }
  if (verdict === "undecided") lines.push("  hint: lower --bound, or raise --max-states");
  else if (boundReached)
    lines.push("  note: some values grew past the bound and were held at it; a larger --bound checks more");
  return lines;
}

/** With nothing to save the file is emptied, so that an earlier run's counterexample does not linger. */
function saveCounterexample(path: string, results: readonly VerifyResult[]): void {
  const [script = []] = results.flatMap(({ machine, properties }) =>
    properties.flatMap(({ name, counterexample }) =>
      counterexample ? [[`# ${machine} breaks ${name}`, ...counterexample.script]] : [],
    ),
  );
  const output = OutputFile.create(path);
  output.write(script.map((line) => `${line}\n`).join(""));
  output.close();
}
