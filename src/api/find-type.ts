import type { RecordOutline } from "../model/outline.js";
import { moduleOf } from "../model/type.js";
import { RecordCatalogue } from "../runtime/catalogue.js";
import { typesNamed, typesOfProtocol } from "../runtime/decode-as.js";
import { didYouMean } from "../syntax/suggest.js";
import { UsageError } from "./errors.js";
import type { SpecSet } from "./spec-set.js";

const MOST_LISTED = 12;

export function isUsersOwn(specs: SpecSet, { id }: { id: string }): boolean {
  return specs.modules.some((module) => module.id === moduleOf(id));
}

/** The one decodable type of this name. The user's own types go before the bundled ones. */
export function findType(specs: SpecSet, name: string): RecordOutline {
  const own = RecordCatalogue.of(specs.program).records.filter(
    (record) => record.decodable && isUsersOwn(specs, record),
  );
  const named = typesNamed(specs.program, name);
  const preferred = named.filter((record) => own.includes(record));
  const found =
    [preferred, named].find(({ length }) => length > 0) ??
    typesOfProtocol(specs.program, name.toLowerCase()).slice(0, 1);
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new UsageError(`the type "${name}" is ambiguous`, `name one of ${listed(found)}`);
  const all = RecordCatalogue.of(specs.program).records.filter(({ decodable }) => decodable);
  const names = all.flatMap((record) => [
    record.name,
    record.name.replace(/^.*[.:]/, ""),
    ...(record.called ?? []),
  ]);
  const hint =
    didYouMean(name, names) ??
    (own.length > 0 ? `the specs declare ${listed(own)}` : "load its spec with --spec");
  throw new UsageError(`no message type is called "${name}"`, hint);
}

function listed(records: readonly RecordOutline[]): string {
  const names = records.slice(0, MOST_LISTED).map(({ name }) => name);
  return names.join(", ") + (records.length > MOST_LISTED ? ", …" : "");
}
