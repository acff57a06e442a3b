import { UsageError } from "../../api/errors.js";
import { describeType } from "../../interpret/type-test.js";
import { stdout } from "../../node/output-file.js";
import { toJson } from "../../output/escape.js";
import { formatTable } from "../../output/table.js";
import { didYouMean } from "../../syntax/suggest.js";
import { defineCommand, EXIT_DONE } from "../command.js";
import { loadFlaggedSpecs, SPEC_FLAGS } from "../spec-flags.js";

interface Row {
  readonly name: string;
  readonly type: string;
  readonly protocol: string;
  readonly targets: string[];
}

export const command = defineCommand({
  usage: "[PROTOCOL…]",
  description: "List the field names that -e and -Y take.",
  flags: { json: { help: "print a JSON array" }, ...SPEC_FLAGS },
  examples: ["fields dns", "fields --no-builtin --spec my.rflx"],

  async run(options, operands) {
    const entries = (await loadFlaggedSpecs(options)).catalog.entries();
    const belongs = ({ name, protocol, target }: (typeof entries)[number], wanted: string): boolean =>
      protocol === wanted || [name, target].some((each) => `${each}.`.toLowerCase().startsWith(`${wanted}.`));
    const wanted = operands.map((name) => name.toLowerCase().replaceAll("::", "."));
    const unknown = wanted.find((name) => !entries.some((entry) => belongs(entry, name)));
    if (unknown !== undefined) {
      throw new UsageError(
        `no protocol is called "${unknown}"`,
        didYouMean(
          unknown,
          entries.map(({ protocol }) => protocol),
        ),
      );
    }
    const byName = new Map<string, Row>();
    for (const entry of entries) {
      if (wanted.length > 0 && !wanted.some((name) => belongs(entry, name))) continue;
      const { name, type, display, protocol, target } = entry;
      if (!byName.has(name)) {
        const format =
          display?.format === "hex" || display?.format === "decimal" ? undefined : display?.format;
        byName.set(name, { name, type: format ?? describeType(type), protocol, targets: [] });
      }
      if (target !== undefined && target !== name) byName.get(name)?.targets.push(target);
    }
    const rows = [...byName.values()].sort(
      (a, b) => Number(/^[A-Z]/.test(a.name)) - Number(/^[A-Z]/.test(b.name)) || (a.name < b.name ? -1 : 1),
    );
    const columns = [
      { heading: "Name", cell: (row: Row) => row.name },
      { heading: "Type", cell: (row: Row) => row.type },
      { heading: "Stands for", cell: (row: Row) => row.targets.join(", ") },
    ];
    stdout.line(options.json ? toJson(rows) : formatTable(columns, rows));
    return EXIT_DONE;
  },
});
