import type { FieldCatalog } from "../runtime/fields.js";
import { FUNCTION_NAMES } from "./functions.js";
import { DOMAIN_NAMES, domainOf } from "./values.js";

/** What could replace the characters `start` up to `end`, best first. */
export interface FilterCompletions {
  readonly start: number;
  readonly end: number;
  readonly options: readonly FilterCompletion[];
}

export interface FilterCompletion {
  readonly text: string;
  /** Such as "an IPv4 address" or "operator". */
  readonly detail: string;
}

const MOST_OPTIONS = 50;
const OPERATORS = ["==", "!=", "contains", "matches", "in", "and", "or"];
const BEFORE_A_FIELD = /(^|[(!&|^]|\b(and|or|xor|not|any|all))\s*$/;
const BEFORE_A_VALUE = /([\w.:]+)\s*(?:[=!]==?|[<>]=?|\s(?:eq|ne)|\s(?:not\s+)?in\s*\{[^}]*?)\s*$/;
/** Characters before the cursor that are looked at, which bounds the work of the patterns above. */
const REACH = 300;

const fieldOptions = new WeakMap<FieldCatalog, FilterCompletion[]>();

/** Completions for the word at the cursor: fields, operators, or the names of a field's values. */
export function completeFilter(text: string, cursor: number, catalog: FieldCatalog): FilterCompletions {
  const near = text.slice(Math.max(0, cursor - REACH), cursor);
  const typed = /[\w.:]*$/.exec(near)![0];
  const start = cursor - typed.length;
  const end = cursor + /^[\w.:]*/.exec(text.slice(cursor))![0].length;
  const isInString = text.slice(0, cursor).replace(/\\[^]/g, "").split('"').length % 2 === 0;
  const wanted = typed.toLowerCase();
  const all = isInString ? [] : candidates(near.slice(0, near.length - typed.length), catalog);
  const position = (option: FilterCompletion): number =>
    option.text.replace(/^"/, "").toLowerCase().indexOf(wanted);
  const starting = all.filter((option) => position(option) === 0);
  const holding = all.filter((option) => position(option) > 0);
  return { start, end, options: [...starting, ...holding].slice(0, MOST_OPTIONS) };
}

function candidates(before: string, catalog: FieldCatalog): FilterCompletion[] {
  const compared = BEFORE_A_VALUE.exec(before)?.[1];
  if (compared) {
    const type = catalog.resolve(compared)?.type;
    if (type?.kind === "bool") return ["true", "false"].map((text) => ({ text, detail: "value" }));
    const members =
      type?.kind === "int" && type.enumeration ? catalog.program.enumeration(type.enumeration).members : [];
    return members.map(({ name, value }) => ({ text: `"${name}"`, detail: `${value}` }));
  }
  if (!BEFORE_A_FIELD.test(before)) return OPERATORS.map((text) => ({ text, detail: "operator" }));
  if (!fieldOptions.has(catalog)) fieldOptions.set(catalog, listFields(catalog));
  return fieldOptions.get(catalog)!;
}

/** Wireshark's names first, and among them the short ones. */
function listFields(catalog: FieldCatalog): FilterCompletion[] {
  const entries = new Map(catalog.entries().map((entry) => [entry.name, entry]));
  const rank = (name: string): number => (/^[A-Z]/.test(name) ? 100 : 0) + name.split(".").length;
  const fields = [...entries.values()]
    .sort((a, b) => rank(a.name) - rank(b.name) || (a.name < b.name ? -1 : 1))
    .map((entry) => ({
      text: entry.name,
      detail: DOMAIN_NAMES[entry.name.includes(".") ? domainOf(entry) : "protocol"],
    }));
  return [...fields, ...FUNCTION_NAMES.map((name) => ({ text: `${name}(`, detail: "function" }))];
}
