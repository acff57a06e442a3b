import type { Program } from "../model/program.js";
import type { FieldDef, RecordDef } from "../model/record.js";
import type { Id } from "../model/type.js";
import type { Struct } from "./struct.js";
import type { Value } from "./value.js";

export type Callable = (self: Struct | null, values: Value[]) => Value;

/** A record type at run time. */
export class Shape {
  readonly fields: readonly FieldDef[];
  /** The spec's own `Equals` and `GetHashCode`, if it has them. */
  equals: Callable | undefined = undefined;
  hash: Callable | undefined = undefined;
  /** Whether a spec has made one of its own. */
  isBuilt = false;
  /** Its `ToString`. */
  readonly toText: Id | undefined;
  /** See `Struct.tag`. */
  readonly storedTag: number;
  readonly headTag: number;
  /** Whether it is a layer that names its addresses. */
  readonly hasAddresses: boolean;
  /** Its own id, and those of its bases. */
  private readonly ids: readonly Id[];
  private readonly indices: Map<string, number>;

  constructor(
    readonly def: RecordDef,
    /** Small and dense, for tables by shape. */
    readonly number: number,
  ) {
    this.fields = def.fields;
    this.hasAddresses = def.layer?.source !== undefined;
    this.ids = [def.id, ...(def.bases ?? [])];
    this.storedTag = 2 * number;
    this.headTag = 2 * number + 1;
    this.toText = this.method("ToString");
    this.indices = new Map(def.fields.map((field, index) => [field.name, index]));
  }

  /** -1 if there is no such field. */
  indexOf(name: string): number {
    return this.indices.get(name) ?? -1;
  }

  isA(id: Id): boolean {
    const { ids } = this;
    return ids[0] === id || (ids.length > 1 && ids.includes(id));
  }

  method(name: string): Id | undefined {
    return this.def.methods?.find((method) => method.name === name)?.id;
  }
}

export class Shapes {
  readonly byNumber: Shape[] = [];
  /** Set by the interpreter. */
  callable: ((id: Id) => Callable) | undefined = undefined;
  private readonly byId = new Map<Id, Shape>();

  constructor(private readonly program: Program) {}

  of(id: Id): Shape {
    return this.byId.get(id) ?? this.add(this.program.record(id));
  }

  /** For a record that the engine itself defines. */
  add(def: RecordDef): Shape {
    const shape = new Shape(def, this.byNumber.length);
    shape.equals = this.bound(shape.method("Equals"));
    shape.hash = this.bound(shape.method("GetHashCode"));
    this.byNumber.push(shape);
    this.byId.set(def.id, shape);
    return shape;
  }

  private bound(id: Id | undefined): Callable | undefined {
    return id === undefined ? undefined : (self, values) => this.callable?.(id)(self, values);
  }
}
