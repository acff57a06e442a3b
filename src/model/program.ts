import type { FunctionDef, GlobalDef } from "./expression.js";
import type { Module } from "./module.js";
import type { ActorDef, EndpointDef } from "./network.js";
import { outlineOf, type Outline } from "./outline.js";
import type { AnnotationDef, RecordDef } from "./record.js";
import { moduleOf, type EnumDef, type Id } from "./type.js";

/** A module whose body is read on first use, so that start-up does not grow with the library. */
export interface StoredModule {
  readonly id: Id;
  /** `program.outline(id)`, saved when the module was stored. */
  outline(): Outline;
  load(): Module;
}

interface Loaded {
  readonly module: Module;
  readonly declarations: Map<string, unknown>;
}

type Section = "records" | "enums" | "functions" | "globals" | "annotations" | "endpoints" | "actors";
const SECTIONS: Section[] = [
  "records",
  "enums",
  "functions",
  "globals",
  "annotations",
  "endpoints",
  "actors",
];

/** All loaded specs. Later modules win where attachments tie, so the user's come after the bundled ones. */
export class Program {
  private readonly sources = new Map<Id, Module | StoredModule>();
  private readonly loaded = new Map<Id, Loaded>();
  private readonly outlines = new Map<Id, Outline>();

  constructor(modules: readonly (Module | StoredModule)[]) {
    for (const module of modules) this.sources.set(module.id, module);
  }

  get moduleIds(): Id[] {
    return [...this.sources.keys()];
  }

  module(id: Id): Module {
    return this.load(id).module;
  }

  outline(id: Id): Outline {
    let outline = this.outlines.get(id);
    if (!outline) {
      const source = this.sources.get(id);
      outline = source && "load" in source ? source.outline() : outlineOf(this.module(id), this);
      this.outlines.set(id, outline);
    }
    return outline;
  }

  allOutlines(): Outline[] {
    return this.moduleIds.map((id) => this.outline(id));
  }

  record(id: Id): RecordDef {
    return this.declared("records", id);
  }

  enumeration(id: Id): EnumDef {
    return this.declared("enums", id);
  }

  function(id: Id): FunctionDef {
    return this.declared("functions", id);
  }

  global(id: Id): GlobalDef {
    return this.declared("globals", id);
  }

  annotation(id: Id): AnnotationDef {
    return this.declared("annotations", id);
  }

  endpoint(id: Id): EndpointDef {
    return this.declared("endpoints", id);
  }

  actor(id: Id): ActorDef {
    return this.declared("actors", id);
  }

  has(section: Section, id: Id): boolean {
    return this.sources.has(moduleOf(id)) && this.load(moduleOf(id)).declarations.has(`${section} ${id}`);
  }

  private declared<S extends Section>(section: S, id: Id): Module[S][number] {
    const found = this.load(moduleOf(id)).declarations.get(`${section} ${id}`);
    if (!found) throw new Error(`${id} is not among the loaded ${section}`);
    return found as Module[S][number];
  }

  private load(id: Id): Loaded {
    let loaded = this.loaded.get(id);
    if (!loaded) {
      const source = this.sources.get(id);
      if (!source) throw new Error(`module ${id} is not loaded`);
      const module = "load" in source ? source.load() : source;
      const declarations = new Map<string, unknown>();
      for (const section of SECTIONS) {
        for (const declaration of module[section])
          declarations.set(`${section} ${declaration.id}`, declaration);
      }
      this.loaded.set(id, (loaded = { module, declarations }));
    }
    return loaded;
  }
}
