import type { DiagnosticLevel } from "../model/wire.js";
import { Literal } from "./text-buffer.js";

/** Escape sequences for a terminal, or nothing at all. */
export type Palette = Readonly<Record<DiagnosticLevel | "heading" | "protocol" | "plain", Literal>>;

export function paletteOf(colour: boolean): Palette {
  const code = (attributes: string): Literal => new Literal(colour ? `\x1b[${attributes}m` : "");
  return {
    error: code("31"),
    warning: code("33"),
    note: code("2"),
    heading: code("1"),
    protocol: code("36"),
    plain: code("0"),
  };
}
