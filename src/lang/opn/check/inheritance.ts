import type { Type } from "../../../model/type.js";
import { fail, type Session } from "./context.js";
import { typeOfPattern } from "./resolve.js";
import type { RecordSymbol } from "./symbols.js";

/** The base type and interfaces that a record names. */
export function basesOf(record: RecordSymbol): RecordSymbol[] {
  if (record.bases) return record.bases;
  const bases: RecordSymbol[] = (record.bases = []);
  const { declaration, context } = record;
  for (const reference of "bases" in declaration ? declaration.bases : []) {
    context.session.attempt(() => {
      const type = typeOfPattern(context, reference);
      const base = type.kind === "record" ? context.session.records.get(type.id) : undefined;
      if (!base || !("bases" in base.declaration))
        fail(reference.span, "only a type, a message or an interface can be a base");
      if (lineage(base).includes(record)) fail(reference.span, `${record.name} inherits from itself`);
      if (!isInterface(base) && bases.some((other) => !isInterface(other)))
        fail(reference.span, `${record.name} can have only one base type`);
      bases.push(base);
    });
  }
  record.hasAllBases = true;
  return bases;
}

export function isInterface(record: RecordSymbol): boolean {
  return record.declaration.kind === "interface";
}

export function baseTypeOf(record: RecordSymbol): RecordSymbol | undefined {
  return basesOf(record).find((base) => !isInterface(base));
}

/** A record, then its base types from the nearest, then its interfaces. */
export function lineage(record: RecordSymbol): RecordSymbol[] {
  if (record.lineage) return record.lineage;
  const all = [record, ...new Set(basesOf(record).flatMap(lineage))];
  const ordered = [...all.filter((ancestor) => !isInterface(ancestor)), ...all.filter(isInterface)];
  // While its bases are being resolved, a record is asked about its members and the answer is partial.
  if (all.every(({ hasAllBases }) => hasAllBases)) record.lineage = ordered;
  return ordered;
}

export function isMessage(record: RecordSymbol): boolean {
  return lineage(record).some(
    ({ declaration }) => declaration.kind === "message" || declaration.kind === "operation",
  );
}

export function isEndpoint({ declaration }: RecordSymbol): boolean {
  return declaration.kind === "endpoint" || declaration.kind === "role";
}

/** Steps from one record type up to another, or -1 if it does not inherit from it. */
export function distance(
  session: Session,
  from: Type & { kind: "record" },
  to: Type & { kind: "record" },
): number {
  const record = session.records.get(from.id);
  return record ? lineage(record).findIndex(({ id }) => id === to.id) : -1;
}
