import { loadRegex } from "./packages.js";

type Compiled = ReturnType<ReturnType<typeof loadRegex>["RE2JS"]["compile"]>;

/** A regular expression that runs in time linear in its input. The constructor throws if `source` is not one. */
export class LinearRegex {
  private readonly compiled: Compiled;

  constructor(source: string) {
    const { RE2JS } = loadRegex();
    this.compiled = RE2JS.compile(source.replace(/\\(?:u([0-9a-fA-F]{4})|.)/gs, respellEscape));
  }

  matchesWhole(text: string): boolean {
    return this.compiled.matches(text);
  }

  /** The length of the match at the start of `text`, or -1. */
  prefixLength(text: string): number {
    const matcher = this.compiled.matcher(text);
    return matcher.lookingAt() ? matcher.end() : -1;
  }

  /** The first match and then its groups; a group that took no part is empty. */
  find(text: string): string[] | undefined {
    const matcher = this.compiled.matcher(text);
    if (!matcher.find()) return undefined;
    return Array.from({ length: matcher.groupCount() + 1 }, (_, group) => matcher.group(group) ?? "");
  }
}

function respellEscape(escape: string, codeUnit: string | undefined): string {
  return codeUnit === undefined ? escape : `\\x{${codeUnit}}`;
}
