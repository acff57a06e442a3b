import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { DissectOptions } from "../api/frame-reader.js";
import type { PrintOptions } from "../api/printer.js";
import type { Limits } from "../limits.js";
import { installedFile } from "../node/installation.js";
import { readBytes } from "../node/read-file.js";
import type { TimeUnit } from "../output/parquet/cell-types.js";
import type { SpecBundle } from "./spec-bundle.js";

/** All that decides an output, apart from its captures. It is JSON, and the same for every job of a run. */
export interface Recipe {
  readonly engine: string;
  readonly specs: SpecBundle;
  readonly builtin: boolean;
  readonly limits: Partial<Limits>;
  /** A digest and no path, since a worker loads only the module that it was started with. */
  readonly hostDigest?: string;
  /** A path and no text, so that the secrets stay out of the queue. */
  readonly keyLog?: { readonly path: string; readonly digest: string };
  /** Set if the output has local times. */
  readonly timeZone?: string;
  readonly dissecting: Omit<DissectOptions, "keyLog">;
  readonly printing: PrintOptions;
  /** Set if the output is Parquet. */
  readonly parquetTime?: TimeUnit;
  /** Frames to read in each job. */
  readonly count?: number;
  /** Whether protocols and diagnostics are counted, for which every layer must be dissected. */
  readonly tallies: boolean;
}

export function digestOf(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex").slice(0, 32);
}

export function digestOfFile(path: string): string {
  return digestOf(readBytes(path));
}

let engine: string | undefined;

/** Names this release together with its bundled specs. */
export function engineName(): string {
  if (engine === undefined) {
    const { version } = JSON.parse(readFileSync(installedFile("package.json"), "utf8")) as {
      version: string;
    };
    engine = `${version}+${digestOf(readFileSync(installedFile("dist/library.txt"))).slice(0, 8)}`;
  }
  return engine;
}

export function localTimeZone(): string {
  return new Intl.DateTimeFormat().resolvedOptions().timeZone;
}

export function extensionOf({ parquetTime, printing: { format, rows } }: Recipe): string {
  if (parquetTime) return ".parquet";
  if (format === "fields")
    return rows.separator === "\t" ? ".tsv" : /^[,;]$/.test(rows.separator) ? ".csv" : ".txt";
  return format === "json" ? ".json" : format === "ndjson" ? ".ndjson" : ".txt";
}
