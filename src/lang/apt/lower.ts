import { emptyModule, type Module } from "../../model/module.js";
import type { Id } from "../../model/type.js";
import type { SourceText } from "../../syntax/source.js";
import { stemOf } from "../beside.js";
import type * as ast from "./ast.js";
import type { Program } from "./check.js";
import { lowerMessage } from "./lower-message.js";
import { lowerProcess } from "./lower-process.js";

/** Gives each file a module, so that programs that import the same messages share them. */
export class Lowering {
  readonly modules = new Map<SourceText, Module>();
  private readonly ids = new Set<Id>();
  /** By definition, as a layout that uses a process's constants differs from one process to the next. */
  private readonly records = new Map<string, Id>();

  add(entry: SourceText, program: Program): void {
    const module = this.moduleOf(entry);
    const records = new Map<ast.Message, Id>();
    for (const message of program.messages.values()) records.set(message, this.record(message, program));
    if (!program.process) return;
    const { definition, functions } = lowerProcess(
      program.process,
      program,
      module.id,
      (message) => records.get(message) as Id,
    );
    module.behaviours.push(definition);
    module.functions.push(...functions);
  }

  private record(message: ast.Message, { constants }: Program): Id {
    const module = this.moduleOf(message.name.span.source);
    const plain = `${module.id}/${message.name.text}`;
    const name = `${module.name}.${message.name.text}`;
    const definition = JSON.stringify(lowerMessage(message, plain, name, constants));
    let id = this.records.get(definition);
    if (!id) {
      this.records.set(definition, (id = this.unique(plain)));
      module.records.push(lowerMessage(message, id, name, constants));
    }
    return id;
  }

  private moduleOf(source: SourceText): Module {
    let module = this.modules.get(source);
    if (!module) {
      const name = stemOf(source);
      this.modules.set(source, (module = emptyModule(this.unique(`apt:${name}`), name, [source.name])));
    }
    return module;
  }

  private unique(wanted: Id): Id {
    let id = wanted;
    for (let count = 2; this.ids.has(id); count++) id = `${wanted}#${count}`;
    this.ids.add(id);
    return id;
  }
}
