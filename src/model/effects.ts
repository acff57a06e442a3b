import type { Expr } from "./expression.js";
import type { Module } from "./module.js";
import type { Program } from "./program.js";
import { moduleOf, withoutOptional, type Id, type Type } from "./type.js";
import { walk, type ModelNode } from "./walk.js";

/**
 * What a piece of a spec produces and what it depends on, for pruning. Each is a word and an id:
 * `shown` a message, `endpoint` a dispatch, `table` an offer, `feed` a write to a stream,
 * `switch` and `restart` a change of its protocol, `fragments` a module's use of `Reassemble`, and `state`,
 * `global` or `annotation` a write or a read.
 */
export interface Effects {
  gives: string[];
  needs: string[];
}

/** Among `gives`: it must always run. Among `needs`: nothing can be pruned. */
export const UNKNOWN = "*";

/** Among `gives`: it may add a diagnostic. */
export const REPORTS = "diagnostics";

/** Among `needs`: it reads the key log. */
export const SECRETS = "secrets";

const TABLE_CALLS = new Set(["OpenDuplex", "OfferPayload", "RestartStream"]);
const VALUE_METHODS = new Set(["ToString", "Equals", "GetHashCode"]);
const COMPLAINS = /^(Report|ValidationCheck|ErrorCodeIf|Reassemble)/;
const SPEAKS = /^(DispatchLog|Log|Flush|Indent|Unindent)/;

function literalText(expr: Expr | undefined): string | undefined {
  if (expr?.kind === "convert") return literalText(expr.operand);
  return expr?.kind === "literal" && typeof expr.value === "string" ? expr.value : undefined;
}

export function openedTables(module: Module, calls: ReadonlySet<string> = TABLE_CALLS): string[] {
  const tables = new Set<string>();
  walk([module.actors, module.functions, module.records], (node) => {
    const table = node.kind === "intrinsic" && calls.has(node.name) && literalText(node.arguments[0]);
    if (table) tables.add(table);
  });
  return [...tables];
}

/** Effects of one declaration alone, and the functions (`f`), records (`r`), derived fields (`d`) and globals (`g`) that it uses. */
interface Direct {
  gives: Set<string>;
  needs: Set<string>;
  uses: Set<string>;
}

const FEEDS_STREAM = "stream";
const known = new WeakMap<Program, Map<string, Direct>>();

/** Follows calls. `tables` are those that writing to a stream may reach. */
export function effectsOf(
  root: unknown,
  program: Program,
  module: Module,
  tables: readonly string[],
): Effects {
  const declared = known.get(program) ?? new Map<string, Direct>();
  known.set(program, declared);
  const all = directEffects(root, module.id, program);
  for (const use of all.uses) {
    let direct = declared.get(use);
    if (!direct)
      declared.set(
        use,
        (direct = directEffects(bodyOf(use, program), moduleOf(use.replace(/^(d\d+ |.)/, "")), program)),
      );
    for (const part of ["gives", "needs", "uses"] as const)
      for (const item of direct[part]) all[part].add(item);
  }
  if (all.gives.delete(FEEDS_STREAM)) {
    for (const table of tables) all.gives.add(`feed ${table}`);
    if (tables.length === 0) all.gives.add(UNKNOWN);
  }
  return { gives: [...all.gives], needs: all.needs.has(UNKNOWN) ? [UNKNOWN] : [...all.needs] };
}

function bodyOf(use: string, program: Program): unknown {
  const id = use.slice(1);
  if (use[0] === "f") return program.function(id).body;
  if (use[0] === "g") return program.global(id).initial;
  if (use[0] === "d") {
    const [, index, record] = /^(\d+) (.*)$/s.exec(id) ?? [];
    return program.record(record).fields[Number(index)].derived;
  }
  const { fields, steps } = program.record(id);
  return [steps, fields.map(({ wire, initial }) => [wire, initial])];
}

function recordOf(type: Type): Id | undefined {
  const bare = withoutOptional(type);
  return bare.kind === "record" ? bare.id : undefined;
}

function directEffects(root: unknown, module: Id, program: Program): Direct {
  const direct: Direct = { gives: new Set(), needs: new Set(), uses: new Set() };
  const { gives, needs, uses } = direct;
  const unknown = (): void => void (gives.add(UNKNOWN), needs.add(UNKNOWN));
  const makes = (id: Id): void => {
    uses.add(`r${id}`);
    if (program.record(id).message) gives.add(`shown ${id}`);
  };
  const writes = (target: Expr): void => {
    if (target.kind === "global") gives.add(`global ${target.id}`);
    else if (target.kind === "annotation") gives.add(`annotation ${target.id}`);
    else if (target.kind === "field") gives.add(`state ${target.record}`);
    else if (target.kind === "index") writes(target.target);
    else if (target.kind === "convert") writes(target.operand);
  };
  walk(root, (node: ModelNode) => {
    switch (node.kind) {
      case "global":
        uses.add(`g${node.id}`);
        return program.global(node.id).constant || needs.add(`global ${node.id}`);
      case "annotation":
        return needs.add(`annotation ${node.id}`);
      case "field": {
        const index = program
          .record(node.record)
          .fields.findIndex(({ name, derived }) => derived && name === node.name);
        return index < 0 ? needs.add(`state ${node.record}`) : uses.add(`d${index} ${node.record}`);
      }
      case "assign":
        return writes(node.target);
      case "call":
        program
          .function(node.id)
          .parameters.forEach(({ byReference }, index) => byReference && writes(node.arguments[index]));
        return uses.add(`f${node.id}`);
      case "functionValue":
        return uses.add(`f${node.id}`);
      case "method": {
        const base = recordOf(node.receiver.type);
        if (!base || moduleOf(base) !== module) return VALUE_METHODS.has(node.name) || unknown();
        const kin = program
          .module(module)
          .records.filter(({ id, bases }) => id === base || bases?.includes(base));
        return kin.forEach(({ methods }) =>
          methods?.forEach(({ name, id }) => name === node.name && uses.add(`f${id}`)),
        );
      }
      case "invoke":
        return unknown();
      case "new":
        if (node.construct) uses.add(`f${node.construct.id}`);
        return makes(node.record);
      case "record":
        return makes(node.id);
      case "delete":
      case "dispatch": {
        const target = node.endpoint.kind === "convert" ? node.endpoint.operand : node.endpoint;
        const endpoint = recordOf(target.type);
        return gives.add(endpoint && program.has("endpoints", endpoint) ? `endpoint ${endpoint}` : UNKNOWN);
      }
      case "throw":
      case "assert":
        return gives.add(REPORTS);
      case "host":
      case "start":
      case "release":
        return gives.add(UNKNOWN);
      case "intrinsic":
        if (node.name === "OpenDuplex") needs.add(`feed ${literalText(node.arguments[0])}`);
        if (node.name === "Reassemble") gives.add(`fragments ${module}`);
        if (node.name === "Secret") needs.add(SECRETS);
        return intrinsicEffects(node, gives);
      default:
        return undefined;
    }
  });
  return direct;
}

function intrinsicEffects(
  { name, arguments: [first] }: Expr & { kind: "intrinsic" },
  gives: Set<string>,
): void {
  const receiver = first && withoutOptional(first.type);
  if (TABLE_CALLS.has(name) || name === "SwitchStream") {
    const target = literalText(first);
    const word = name === "SwitchStream" ? "switch" : name === "RestartStream" ? "restart" : "table";
    gives.add(target === undefined ? UNKNOWN : `${word} ${target}`);
  } else if (receiver?.kind === "extern" && receiver.name.endsWith("Duplex")) gives.add(FEEDS_STREAM);
  else if (COMPLAINS.test(name)) gives.add(REPORTS);
  else if (SPEAKS.test(name)) gives.add(UNKNOWN);
}
