import type { Module } from "../model/module.js";
import type { Outline } from "../model/outline.js";
import type { Program, StoredModule } from "../model/program.js";
import type { Id } from "../model/type.js";
import { SourceText } from "../syntax/source.js";

/*
 * The bundled specs, checked at build time, as one ASCII text, so that a byte offset in a file and an
 * index in a string are the same. It holds two lengths, the index, every outline, then the bodies and
 * sources, each a JSON value. Only the index and the outlines are read at start-up.
 */
const LENGTH_DIGITS = 10;
const HEADER_LENGTH = 2 * LENGTH_DIGITS;

/** From the end of the index. */
type Extent = [offset: number, length: number];

interface Entry {
  id: Id;
  outline: Extent;
  body: Extent;
  /** None for a module that its language has built in. */
  sources: { name: string; text: Extent }[];
}

export type ReadRange = (offset: number, length: number) => string;

export class Library {
  readonly modules: StoredModule[];
  private readonly entries: Map<Id, Entry>;
  private readonly texts = new Map<Id, SourceText[]>();
  private readonly base: number;

  constructor(private readonly read: ReadRange) {
    const header = read(0, HEADER_LENGTH);
    const indexLength = Number(header.slice(0, LENGTH_DIGITS));
    const index = JSON.parse(read(HEADER_LENGTH, indexLength)) as Entry[];
    this.base = HEADER_LENGTH + indexLength;
    this.entries = new Map(index.map((entry) => [entry.id, entry]));
    let outlines: string | undefined;
    this.modules = index.map(({ id, outline: [offset, length], body }) => ({
      id,
      outline: (): Outline => {
        outlines ??= read(this.base, Number(header.slice(LENGTH_DIGITS)));
        return JSON.parse(outlines.slice(offset, offset + length)) as Outline;
      },
      load: (): Module => this.value(body),
    }));
  }

  hasSource(id: Id): boolean {
    return (this.entries.get(id)?.sources.length ?? 0) > 0;
  }

  sources(id: Id): SourceText[] {
    const stored = this.entries.get(id)?.sources ?? [];
    const texts =
      this.texts.get(id) ?? stored.map(({ name, text }) => new SourceText(name, this.value(text)));
    this.texts.set(id, texts);
    return texts;
  }

  private value<T>([offset, length]: Extent): T {
    return JSON.parse(this.read(this.base + offset, length)) as T;
  }
}

export function storeLibrary(program: Program, sources: readonly SourceText[]): string {
  let data = "";
  const append = (value: unknown): Extent => {
    const json = asciiJson(value);
    data += json;
    return [data.length - json.length, json.length];
  };
  const outlines = program.allOutlines().map(append);
  const outlinesLength = data.length;
  const index = asciiJson(
    program.moduleIds.map((id, position): Entry => {
      const module = program.module(id);
      const own = sources.filter(({ name }) => module.files.includes(name));
      return {
        id,
        outline: outlines[position],
        body: append(module),
        sources: own.map(({ name, text }) => ({ name, text: append(text) })),
      };
    }),
  );
  const header = [index.length, outlinesLength].map((length) => String(length).padStart(LENGTH_DIGITS));
  return header.join("") + index + data;
}

function asciiJson(value: unknown): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\u0080-\uffff]/g, escape);
}
