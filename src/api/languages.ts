import type { FrontEnd } from "../lang/front-end.js";
import { UsageError } from "./errors.js";

export type Language = "opn" | "rflx" | "wspec" | "apt" | "vigor";
export type FrontEnds = ReadonlyMap<Language, FrontEnd>;

const LANGUAGE_BY_EXTENSION = new Map<string, Language>([
  [".opn", "opn"],
  [".rflx", "rflx"],
  [".wspec", "wspec"],
  [".ap", "apt"],
  [".apt", "apt"],
  [".py", "vigor"],
]);

export function extensionOf(path: string): string {
  return /\.[^./\\]*$/.exec(path)?.[0].toLowerCase() ?? "";
}

export function languageOf(path: string): Language {
  const language = LANGUAGE_BY_EXTENSION.get(extensionOf(path));
  if (language) return language;
  const known = [...LANGUAGE_BY_EXTENSION.keys()].join(", ");
  throw new UsageError(`${path}: its language is unknown`, `a spec's name ends in one of ${known}`);
}

/** Whether a file found in a folder is a spec. Other Python files there are not Vigor specs. */
export function isSpecName(name: string): boolean {
  const language = LANGUAGE_BY_EXTENSION.get(extensionOf(name));
  return language === "vigor" ? /(^|[/._-])spec\.py$/i.test(name) : language !== undefined;
}
