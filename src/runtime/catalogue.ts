import type { Shape } from "../interpret/shape.js";
import { recordsIn, type Outline, type RecordOutline } from "../model/outline.js";
import type { Program } from "../model/program.js";
import type { AnnotationDef } from "../model/record.js";
import { moduleOf, type Id } from "../model/type.js";

const catalogues = new WeakMap<Program, RecordCatalogue>();

/** All record types of a program, by their outlines, so that no module is read to find one. */
export class RecordCatalogue {
  readonly outlines: readonly Outline[];
  readonly records: readonly RecordOutline[];
  readonly annotations: readonly AnnotationDef[];
  /** Numbers the field handles of this program. */
  handleCount = 0;
  private holders: Map<Id, Id[]> | undefined;
  private readonly annotationsByShape: (readonly AnnotationDef[] | undefined)[] = [];

  static of(program: Program): RecordCatalogue {
    let catalogue = catalogues.get(program);
    if (!catalogue) catalogues.set(program, (catalogue = new RecordCatalogue(program)));
    return catalogue;
  }

  private constructor(program: Program) {
    this.outlines = program.allOutlines();
    this.records = this.outlines.flatMap(({ records }) => records);
    this.annotations = this.outlines.flatMap(({ annotations }) => annotations);
  }

  /** The annotations that show among the fields of this type. */
  annotationsOf(shape: Shape): readonly AnnotationDef[] {
    return (this.annotationsByShape[shape.number] ??= this.annotations.filter(({ record }) =>
      record ? shape.isA(record) : shape.def.message,
    ));
  }

  /** These records, and all whose values can hold one of them at any depth. */
  withHolders(ids: Iterable<Id>): Set<Id> {
    const holders = (this.holders ??= this.findHolders());
    const all = new Set(ids);
    for (const id of all) for (const holder of holders.get(id) ?? []) all.add(holder);
    return all;
  }

  /** A value of a base type may be any of its derived types, so a base counts as holding them. */
  private findHolders(): Map<Id, Id[]> {
    const holders = new Map<Id, Id[]>();
    const add = (held: Id, holder: Id): void =>
      void (holders.get(held)?.push(holder) ?? holders.set(held, [holder]));
    for (const { id, holds, bases } of this.records) {
      for (const held of holds ?? []) add(held, id);
      for (const base of bases ?? []) add(id, base);
    }
    for (const { record, type } of this.annotations) {
      const held = recordsIn(type);
      const owners =
        held.length === 0
          ? []
          : this.records.filter((each) => (record ? isKind(each, record) : each.message));
      for (const id of held) for (const owner of owners) add(id, owner.id);
    }
    return holders;
  }
}

function isKind({ id, bases }: RecordOutline, kind: Id): boolean {
  return id === kind || (bases?.includes(kind) ?? false);
}

/** What a message is called as a layer: its first alias, or else its module's name. */
export function layerName(id: Id, aliases: readonly string[] | undefined): string {
  return aliases?.[0] ?? id.slice(id.indexOf(":") + 1, moduleOf(id).length).toLowerCase();
}

export function layerNameOf({ def }: Shape): string {
  return layerName(def.id, def.display?.aliases);
}
