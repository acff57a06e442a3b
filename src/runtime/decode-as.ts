import type { AttachmentDef } from "../model/network.js";
import type { RecordOutline } from "../model/outline.js";
import type { Program } from "../model/program.js";
import { layerName, RecordCatalogue } from "./catalogue.js";
import { LINK_TABLE } from "./table.js";

/** Above any that a spec gives itself. */
const USER_PRIORITY = 1_000_000;

export function tableNames(program: Program): string[] {
  const { outlines } = RecordCatalogue.of(program);
  return [
    ...new Set([
      LINK_TABLE,
      ...outlines.flatMap(({ offers, tables }) => [...offers.map(({ table }) => table), ...tables]),
    ]),
  ];
}

/**
 * The decodable types that a name may mean: those of that full name, or else that last part, in exact
 * letter case before any. Of several, the caller may prefer the user's own.
 */
export function typesNamed(program: Program, name: string): RecordOutline[] {
  const records = RecordCatalogue.of(program).records.filter(({ decodable }) => decodable);
  const lower = name.toLowerCase();
  const ends = (full: string, last: string): boolean =>
    full.endsWith(`.${last}`) || full.endsWith(`::${last}`);
  const tests: ((full: string) => boolean)[] = [
    (full) => full === name,
    (full) => ends(full, name),
    (full) => full.toLowerCase() === lower,
    (full) => ends(full.toLowerCase(), lower),
  ];
  const found =
    tests.map((test) => records.filter((record) => test(record.name))).find((found) => found.length > 0) ??
    [];
  // A record declared inside another, such as a branch, gives way to a type of the same last name.
  const outermost = found.filter((inner) => !records.some(({ id }) => inner.id.startsWith(`${id}.`)));
  return outermost.length > 0 ? outermost : found;
}

/** The message types that are layers of this name, such as `dns`. */
export function typesOfProtocol(program: Program, protocol: string): RecordOutline[] {
  const { records } = RecordCatalogue.of(program);
  return records.filter(
    ({ id, message, called }) => message && (called ?? [layerName(id, undefined)]).includes(protocol),
  );
}

/**
 * What `-d` adds to a table. A type that attaches itself somewhere keeps its endpoint and its replies,
 * so that of a protocol's `types` the one made for this table is taken.
 */
export function decodeAs(
  program: Program,
  table: string,
  keys: AttachmentDef["keys"],
  types: readonly RecordOutline[],
  parameters?: AttachmentDef["arguments"],
): AttachmentDef {
  const { outlines } = RecordCatalogue.of(program);
  const ids = types.map(({ id }) => id);
  const own = outlines
    .flatMap(({ attachments }) => attachments.map(({ def }) => def))
    .filter(({ accepts }) => ids.includes(accepts));
  const model = own.find((def) => def.table === table) ?? own.at(0);
  const endpoint = outlines
    .flatMap(({ endpoints }) => endpoints)
    .find(({ accepts }) => accepts.includes(ids[0]));
  const base = model ?? { accepts: ids[0], endpoint: endpoint?.id, at: program.record(ids[0]).at };
  return {
    ...base,
    table,
    keys,
    when: undefined,
    skip: undefined,
    priority: USER_PRIORITY,
    ...(parameters && { arguments: parameters }),
  };
}
