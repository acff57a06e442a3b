import { extensionOf } from "../../api/languages.js";
import { decodeTextFile } from "../../api/text-file.js";
import type { NamedText, ServedSpec, Settings } from "../messages.js";
import { DIALECTS } from "./dialects.js";
import { textOf, type Draft, type SpecFile } from "./state.js";
import { loadEdits, storeEdits } from "./storage.js";
import type { Viewer } from "./viewer.js";

/** Keys that come this close together are one edit. */
const TYPING_MILLISECONDS = 40;

export function isSpecFileName(name: string): boolean {
  return DIALECTS.has(extensionOf(name));
}

/** The specs that the page knows: the server's, the bundled ones, and the user's edits over both. */
export class SpecShelf {
  isOpen = false;
  private workspace = "";
  private settings: Settings = {};
  private served: readonly ServedSpec[] = [];
  private drafts = new Map<string, Draft>();
  private sent = "";
  private typing: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly viewer: Viewer) {}

  open(workspace: string, served: readonly ServedSpec[], settings: Settings): void {
    const { drafts, decodeAs } = loadEdits(workspace);
    this.isOpen = true;
    this.workspace = workspace;
    this.settings = settings;
    this.drafts = new Map(drafts.map(({ name, base, text }) => [name, { base, text }]));
    this.viewer.set({
      specName: served[0]?.name ?? drafts[0]?.name ?? null,
      decodeAs: decodeAs?.base === this.givenRules ? decodeAs.text : this.givenRules,
    });
    this.setServed(served);
  }

  setServed(served: readonly ServedSpec[]): void {
    this.served = served;
    const saved = served.filter(({ name, text }) => this.drafts.get(name)?.text === text);
    for (const { name } of saved) this.drafts.delete(name);
    if (saved.length > 0) this.changed();
    else this.refresh();
  }

  /** Shows the specs as they now are, and decodes again if that changes anything. */
  refresh(delay = 0): void {
    if (!this.isOpen) return;
    const files = new Map<string, SpecFile>();
    const add = (name: string, origin: SpecFile["origin"], stored: string): void => {
      if (!files.has(name)) files.set(name, { name, origin, stored, draft: this.drafts.get(name) });
    };
    for (const { name, text, isImport } of this.served) add(name, isImport ? "import" : "named", text);
    for (const [name, { base }] of this.drafts) if (base === "") add(name, "page", "");
    for (const { name, text } of this.viewer.state.bundled) add(name, "bundled", text);
    this.viewer.set({ specs: [...files.values()] });
    clearTimeout(this.typing);
    if (delay === 0) this.send();
    else this.typing = setTimeout(() => this.send(), delay);
  }

  edit(file: SpecFile, text: string): void {
    if (text === file.stored && file.origin !== "page") this.drafts.delete(file.name);
    else this.drafts.set(file.name, { base: file.draft?.base ?? file.stored, text });
    this.changed(TYPING_MILLISECONDS);
  }

  setDecodeAs(decodeAs: string): void {
    this.viewer.set({ decodeAs });
    this.changed(TYPING_MILLISECONDS);
  }

  /** Drops the edit; a spec of the page's is then gone. */
  revert({ name }: SpecFile): void {
    this.drafts.delete(name);
    this.changed();
  }

  /** Lets the edit be saved over a file that has changed under it. */
  keepEdit(file: SpecFile): void {
    this.drafts.set(file.name, { base: file.stored, text: textOf(file) });
    this.changed();
  }

  add({ name, text }: NamedText): void {
    const served = this.served.find((spec) => spec.name === name);
    this.drafts.set(name, { base: served?.text ?? "", text });
    this.viewer.set({ specName: name });
    this.viewer.showPanel("spec");
    this.changed();
  }

  async addFile(file: File): Promise<void> {
    const text = decodeTextFile(new Uint8Array(await file.arrayBuffer()));
    if (text === undefined) this.viewer.set({ notice: `${file.name} is not a text file.` });
    else this.add({ name: file.name, text });
  }

  /** Writes a spec that the command line named; any other is downloaded. */
  async save(file: SpecFile): Promise<void> {
    const { name, origin, draft } = file;
    if (origin !== "named") return download(name, textOf(file));
    if (!draft) return;
    try {
      const response = await fetch("spec", { method: "PUT", body: JSON.stringify({ name, ...draft }) });
      if (!response.ok) throw new Error(await response.text());
      // What was typed during the request is now an edit of what was saved.
      const latest = this.drafts.get(name);
      if (latest) this.drafts.set(name, { base: draft.text, text: latest.text });
      this.setServed(this.served.map((spec) => (spec.name === name ? { ...spec, text: draft.text } : spec)));
      this.changed();
    } catch (error) {
      this.viewer.set({ notice: `Not saved. ${(error as Error).message}` });
    }
  }

  /** Opens the editor at `file:line:column`. */
  jumpTo(place: string): void {
    const [, name, line, column] = /^(.*):(\d+):(\d+)$/.exec(place) ?? [];
    const { specs } = this.viewer.state;
    const file =
      specs.find((spec) => spec.name === name) ?? specs.find((spec) => spec.name.endsWith(`/${name}`));
    if (!file) return this.viewer.set({ notice: `${name ?? place} is built in, and has no source to show.` });
    this.viewer.set({ specName: file.name, specJump: { line: Number(line), column: Number(column) } });
    this.viewer.showPanel("spec");
  }

  private get givenRules(): string {
    return this.settings.decodeAs?.join(" ") ?? "";
  }

  private changed(delay = 0): void {
    const drafts = [...this.drafts].map(([name, draft]) => ({ name, ...draft }));
    const decodeAs = { base: this.givenRules, text: this.viewer.state.decodeAs };
    if (!storeEdits(this.workspace, { drafts, decodeAs }))
      this.viewer.set({ notice: "The browser does not store your edits. Save them before you reload." });
    this.refresh(delay);
  }

  private send(): void {
    const { specs, bundled, decodeAs } = this.viewer.state;
    // A bundled module is replaced as a whole, so an edit to one of its files brings the others.
    const edited = specs.filter(({ origin, draft }) => origin === "bundled" && draft).map(({ name }) => name);
    const modules = bundled.filter(({ name }) => edited.includes(name)).map(({ module }) => module);
    const replaced = bundled.filter(({ module }) => modules.includes(module)).map(({ name }) => name);
    const texts = (isWanted: (file: SpecFile) => boolean): NamedText[] =>
      specs.filter(isWanted).map((file) => ({ name: file.name, text: textOf(file) }));
    const setup = {
      entries: texts(({ origin, name }) =>
        origin === "bundled" ? replaced.includes(name) : origin !== "import",
      ),
      imports: texts(({ origin }) => origin === "import"),
      settings: { ...this.settings, decodeAs: decodeAs.split(/\s+/).filter(Boolean) },
    };
    const json = JSON.stringify(setup);
    if (json !== this.sent) this.viewer.ask({ kind: "specs", setup });
    this.sent = json;
  }
}

function download(name: string, text: string): void {
  const link = document.createElement("a");
  link.download = name.replace(/^.*\//, "");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.click();
  URL.revokeObjectURL(link.href);
}
