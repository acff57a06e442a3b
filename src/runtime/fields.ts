import { effectsOf } from "../model/effects.js";
import type { RecordOutline } from "../model/outline.js";
import type { Program } from "../model/program.js";
import type { Display, FieldDef } from "../model/record.js";
import { BYTES, moduleOf, type Type } from "../model/type.js";
import { layerName, RecordCatalogue } from "./catalogue.js";
import { SpecField, type FieldHandle, type FieldInfo, type Site } from "./field-handle.js";
import { FRAME_FIELDS } from "./frame-fields.js";

export type { FieldHandle, FieldInfo, Visit } from "./field-handle.js";

export interface FieldEntry extends FieldInfo {
  readonly name: string;
  /** The name of the layer, or of the module, that it belongs to. */
  readonly protocol: string;
  /** For an alias: the `Module.Message.Field` that it stands for. */
  readonly target?: string;
}

const dotted = (name: string): string => name.replaceAll("::", ".");

/** The names that `-e`, filters and `frame.get` take. */
export class FieldCatalog {
  private readonly records: RecordCatalogue;
  private readonly handles = new Map<string, FieldHandle | undefined>(FRAME_FIELDS);

  constructor(readonly program: Program) {
    this.records = RecordCatalogue.of(program);
  }

  /** A Wireshark name, a protocol, or `Module.Message.Field` in any letter case. */
  resolve(name: string): FieldHandle | undefined {
    if (!this.handles.has(name)) {
      let sites = this.aliased(name);
      if (sites.length === 0) sites = this.qualified(dotted(name).toLowerCase());
      this.handles.set(name, sites.length > 0 ? new SpecField(name, sites, this.records) : undefined);
    }
    return this.handles.get(name);
  }

  /** Every name. This reads every module, so it is for listings and suggestions. */
  entries(): FieldEntry[] {
    const entries: FieldEntry[] = [...FRAME_FIELDS.values()].map(({ name, type, display }) => ({
      name,
      type,
      display,
      protocol: name.split(".")[0],
    }));
    for (const outline of this.records.outlines) {
      const own = outline.records.find(({ message, called }) => message && called) ?? outline.records[0];
      const protocol = own && layerName(own.id, own.message ? own.called : undefined);
      const add = (name: string, info: FieldInfo, target?: string): void =>
        void entries.push({ name, type: info.type, display: info.display, protocol, target });
      for (const record of outline.records.filter(({ decodable, message }) => decodable ?? message)) {
        for (const name of this.namesOf(record))
          add(name, { type: BYTES, display: undefined }, dotted(record.name));
        for (const field of this.program.record(record.id).fields) {
          const [info, name] = [
            this.infoOf(field.type, field.display),
            `${dotted(record.name)}.${field.name}`,
          ];
          for (const alias of field.display?.aliases ?? []) add(alias, info, name);
          if (!field.parameter) add(name, info);
        }
      }
      for (const { type, display } of outline.annotations) {
        for (const alias of display?.aliases ?? []) add(alias, this.infoOf(type, display));
      }
    }
    return entries;
  }

  private namesOf({ id, message, called }: RecordOutline): string[] {
    return called ?? (message ? [layerName(id, undefined)] : []);
  }

  private aliased(name: string): Site[] {
    const spaced = ` ${name} `;
    const sites: Site[] = [];
    for (const record of this.records.records) {
      if (this.namesOf(record).includes(name))
        sites.push({ record: record.id, protocol: name, type: BYTES, display: undefined });
      if (!record.aliases?.includes(spaced)) continue;
      const { fields } = this.program.record(record.id);
      sites.push(
        ...fields
          .filter(({ display }) => display?.aliases?.includes(name))
          .map((field) => this.siteOf(record, field, [])),
      );
    }
    for (const { id, record, type, display } of this.records.annotations) {
      if (display?.aliases?.includes(name))
        sites.push({ record, annotation: id, ...this.infoOf(type, display) });
    }
    return sites;
  }

  private qualified(name: string): Site[] {
    const sites = this.records.records.flatMap((record): Site[] => {
      const prefix = dotted(record.name).toLowerCase();
      if (name === prefix) return [{ record: record.id, type: BYTES, display: undefined }];
      if (!name.startsWith(`${prefix}.`)) return [];
      const chain: FieldDef[] = [];
      let type: Type = { kind: "record", id: record.id };
      for (const part of name.slice(prefix.length + 1).split(".")) {
        const fields: FieldDef[] = type.kind === "record" ? this.program.record(type.id).fields : [];
        const field = fields.find((each) => each.name.toLowerCase() === part);
        if (!field) return [];
        chain.push(field);
        type = elementType(field.type);
      }
      return [this.siteOf(record, chain[0], chain.slice(1))];
    });
    // A record declared inside another is also reached through that one's field, and must count once.
    return sites.filter((outer) => !sites.some(({ record }) => record?.startsWith(`${outer.record}.`)));
  }

  private siteOf(record: RecordOutline, field: FieldDef, inner: FieldDef[]): Site {
    const last = inner.at(-1) ?? field;
    return {
      record: record.id,
      field: field.name,
      ...(inner.length > 0 && { inner: inner.map(({ name }) => name) }),
      needs: effectsOf(
        [field, ...inner].map(({ derived }) => derived),
        this.program,
        this.program.module(moduleOf(record.id)),
        [],
      ).needs,
      ...this.infoOf(last.type, last.display),
    };
  }

  private infoOf(declared: Type, own: Display | undefined): FieldInfo {
    const type = elementType(declared);
    if (type.kind !== "record") return { type, display: own };
    const format = own?.format ?? this.program.record(type.id).display?.format;
    return format ? { type: BYTES, display: { ...own, format } } : { type, display: own };
  }
}

function elementType(type: Type): Type {
  if (type.kind === "optional") return elementType(type.inner);
  return type.kind === "array" ? elementType(type.element) : type;
}
