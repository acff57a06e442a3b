import type { Draft } from "./state.js";

// A later format gets a new version in its key, and reads this one.
const EDITS_KEY = "wirelens.edits.1:";
const THEME_KEY = "wirelens.theme";

/** What survives a reload. */
export interface Edits {
  readonly drafts: readonly (Draft & { name: string })[];
  /** The rules typed into the page, and those of the command line that they replaced. */
  readonly decodeAs?: Draft;
}

function read(key: string): string | null {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

/** False if the browser refuses, or has no room. */
function write(key: string, value: string): boolean {
  try {
    localStorage.setItem(key, value);
    return true;
  } catch {
    return false;
  }
}

export function loadEdits(workspace: string): Edits {
  try {
    const edits = JSON.parse(read(EDITS_KEY + workspace) ?? "") as Edits;
    return Array.isArray(edits.drafts) ? edits : { drafts: [] };
  } catch {
    return { drafts: [] };
  }
}

export function storeEdits(workspace: string, edits: Edits): boolean {
  return write(EDITS_KEY + workspace, JSON.stringify(edits));
}

export function restoreTheme(): void {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.documentElement.dataset.theme = read(THEME_KEY) ?? preferred;
}

export function switchTheme(): void {
  const { dataset } = document.documentElement;
  write(THEME_KEY, (dataset.theme = dataset.theme === "dark" ? "light" : "dark"));
}
