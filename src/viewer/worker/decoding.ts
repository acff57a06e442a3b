import libraryData from "#library-data";
import { compile } from "../../api/compile.js";
import { FrameReader, type Observers } from "../../api/frame-reader.js";
import { Library } from "../../api/library.js";
import type { Specs } from "../../api/specs.js";
import type { Demand } from "../../runtime/demand.js";
import type { BundledSpec, Settings, SpecSetup } from "../messages.js";

/** Checked specs, with the settings under which they dissect. */
export class Decoding {
  readonly specs: Specs;
  readonly settings: Settings;

  /** Throws if a spec or a setting is wrong. */
  constructor({ entries, imports, settings }: SpecSetup) {
    const { builtin, importFolders, limits } = (this.settings = settings);
    this.specs = compile(entries, { imports, builtin, importFolders, limits });
    this.reader({ fields: [] });
  }

  reader(demand: Demand, filter?: string, observers?: Observers): FrameReader {
    return new FrameReader(this.specs, { ...this.settings, filter }, demand, observers);
  }
}

export function bundledSources(): BundledSpec[] {
  const library = new Library((offset, length) => libraryData.slice(offset, offset + length));
  return library.modules
    .flatMap(({ id }) => library.sources(id).map(({ name, text }) => ({ name, text, module: id })))
    .sort((a, b) => a.name.localeCompare(b.name));
}
