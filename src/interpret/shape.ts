import type { Program } from "../model/program.js";
import type { FieldDef, RecordDef } from "../model/record.js";
import type { Id } from "../model/type.js";

/** A record type at run time. */
export class Shape {
  readonly fields: readonly FieldDef[];
  private readonly indices: Map<string, number>;

  constructor(
    readonly def: RecordDef,
    /** Small and dense, for tables by shape. */
    readonly number: number,
  ) {
    this.fields = def.fields;
    this.indices = new Map(def.fields.map((field, index) => [field.name, index]));
  }

  /** -1 if there is no such field. */
  indexOf(name: string): number {
    return this.indices.get(name) ?? -1;
  }

  isA(id: Id): boolean {
    return this.def.id === id || (this.def.bases?.includes(id) ?? false);
  }

  method(name: string): Id | undefined {
    return this.def.methods?.find((method) => method.name === name)?.id;
  }
}

export class Shapes {
  readonly byNumber: Shape[] = [];
  private readonly byId = new Map<Id, Shape>();

  constructor(private readonly program: Program) {}

  of(id: Id): Shape {
    return this.byId.get(id) ?? this.add(this.program.record(id));
  }

  /** For a record that the engine itself defines. */
  add(def: RecordDef): Shape {
    const shape = new Shape(def, this.byNumber.length);
    this.byNumber.push(shape);
    this.byId.set(def.id, shape);
    return shape;
  }
}
