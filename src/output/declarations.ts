import type { Shapes } from "../interpret/shape.js";
import type { Program } from "../model/program.js";
import type { RecordDef } from "../model/record.js";
import type { Id, Type } from "../model/type.js";
import { toJson } from "./escape.js";
import { Members } from "./members.js";
import { Style } from "./style.js";

/** Writes TypeScript types for what `toObject` returns for a valid message. */
export class Declarations {
  /** Of the records and enumerations that have been met, in order. */
  private readonly names = new Map<Id, string>();
  private readonly pending: (() => string)[] = [];
  private readonly members: Members;

  constructor(
    private readonly program: Program,
    private readonly shapes: Shapes,
  ) {
    this.members = new Members(program, "message");
  }

  /** A module with these records, all that they hold, and a table from their names in the spec. */
  write(roots: readonly Id[]): string {
    const table = roots.map((id) => `  ${toJson(this.program.record(id).name)}: ${this.record(id)};\n`);
    const parts: string[] = [];
    for (const declare of this.pending) parts.push(declare());
    return [
      ...parts,
      `/** By the name that \`decoder\` and \`encoder\` take. */\nexport interface MessageTypes {\n${table.join("")}}\n`,
    ].join("\n");
  }

  private named(id: Id, specName: string, body: () => string): string {
    let name = this.names.get(id);
    if (name !== undefined) return name;
    // The underscore keeps it clear of TypeScript's own names.
    name = specName.replace(/\W+/g, "_").replace(/^(?=\d|[^_]*$)/, "_");
    for (const taken = new Set(this.names.values()); taken.has(name);) name += "_";
    this.names.set(id, name);
    this.pending.push(() => `export type ${name} = ${body()};\n`);
    return name;
  }

  private record(id: Id): string {
    const shape = this.shapes.of(id);
    return this.named(id, shape.def.name, () => {
      const skippable = skippableFields(shape.def);
      const lines = this.members.of(shape).map(({ name, index }) => {
        const { type } = shape.fields[index];
        const key = /^[A-Za-z_]\w*$/.test(name) ? name : toJson(name);
        return `  ${key}${type.kind === "optional" || skippable.has(name) ? "?" : ""}: ${this.type(type)};\n`;
      });
      return lines.length > 0 ? `{\n${lines.join("")}}` : "Record<string, never>";
    });
  }

  private type(type: Type): string {
    switch (type.kind) {
      case "int": {
        const number = new Style(this.program, type, undefined).isWide
          ? "bigint"
          : type.bits === 0
            ? "number | bigint"
            : "number";
        if (!type.enumeration) return number;
        const { id, name, members, closed } = this.program.enumeration(type.enumeration);
        const literals = this.named(
          id,
          name,
          () => members.map((member) => toJson(member.name)).join(" | ") || "never",
        );
        return closed ? literals : `${literals} | ${number}`;
      }
      case "float":
        return "number";
      case "bool":
        return "boolean";
      case "string":
      case "char":
      case "guid":
      case "decimal":
        return "string";
      case "bytes":
      case "stream":
        return "Uint8Array";
      case "record":
        return this.record(type.id);
      case "optional":
        return this.type(type.inner);
      case "array":
        return this.type(type.element).replace(/^.* .*$/, "($&)") + "[]";
      case "any":
        return type.options
          ? [...new Set(type.options.map((option) => this.type(option)))].join(" | ")
          : "unknown";
      default:
        return "unknown";
    }
  }
}

/** The fields that some way through the steps does not read. */
function skippableFields({ steps = [] }: RecordDef): Set<string> {
  const all = new Set<string>();
  // For each step: the fields that every way from there to the end reads.
  const certain: (readonly string[])[] = [];
  certain[steps.length] = [];
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index];
    const read =
      step.kind === "read"
        ? [step.field]
        : step.kind === "group"
          ? step.members.map(({ field }) => field)
          : [];
    for (const name of read) all.add(name);
    const ways = step.kind === "branch" ? step.cases.map(({ to }) => certain[to]) : [certain[index + 1]];
    certain[index] = [...read, ...ways.reduce((common, way) => common.filter((name) => way.includes(name)))];
  }
  return new Set([...all].filter((name) => !certain[0].includes(name)));
}
