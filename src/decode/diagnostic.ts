import type { DiagnosticLevel } from "../model/wire.js";
import { counted } from "../syntax/counted.js";
import type { Place } from "../syntax/source.js";

export interface Diagnostic {
  level: DiagnosticLevel;
  /** `truncated`, `malformed`, `constraint`, `checksum`, `limit`, `spec`, or a kind that a spec reports. */
  kind: string;
  /** Such as `dns.Answers[0].Name`. */
  path: string;
  bitOffset: number;
  message: string;
  spec: Place | null;
  /** The buffer that `bitOffset` refers to, when that is not the frame or the input itself. */
  buffer?: string;
}

/** Paths are built on the way out of the decoder, so that decoding good input never pays for them. */
export function prefixPaths(
  diagnostics: Diagnostic[],
  from: number,
  segment: string,
  at: Place | null,
): void {
  for (let index = from; index < diagnostics.length; index++) {
    const diagnostic = diagnostics[index];
    const { path } = diagnostic;
    diagnostic.path = path === "" || path.startsWith("[") ? segment + path : `${segment}.${path}`;
    diagnostic.spec ??= at;
  }
}

export function sizeText(bits: number): string {
  return bits % 8 === 0 ? counted(bits / 8, "byte") : counted(bits, "bit");
}
