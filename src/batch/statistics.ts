import type { DiagnosticRow } from "../output/stats/diagnostics.js";
import type { ProtocolRow } from "../output/stats/protocols.js";

export type DiagnosticCount = Pick<DiagnosticRow, "level" | "kind" | "protocol" | "count">;

/** All but `framesRead` are about the frames that pass the filter. */
export interface Statistics {
  readonly framesRead: number;
  readonly frames: number;
  /** On the wire. */
  readonly bytes: number;
  readonly protocols: readonly ProtocolRow[];
  readonly diagnostics: readonly DiagnosticCount[];
}

export function mergeStatistics(parts: readonly Statistics[]): Statistics {
  const total = (name: "framesRead" | "frames" | "bytes"): number =>
    parts.reduce((sum, part) => sum + part[name], 0);
  const protocols = new Map<string, ProtocolRow>();
  for (const row of parts.flatMap((part) => part.protocols)) {
    const { frames = 0, bytes = 0 } = protocols.get(row.path) ?? {};
    protocols.set(row.path, { ...row, frames: frames + row.frames, bytes: bytes + row.bytes });
  }
  const diagnostics = new Map<string, DiagnosticCount>();
  for (const { level, kind, protocol, count } of parts.flatMap((part) => part.diagnostics)) {
    const key = `${level} ${kind} ${protocol}`;
    diagnostics.set(key, { level, kind, protocol, count: count + (diagnostics.get(key)?.count ?? 0) });
  }
  return {
    framesRead: total("framesRead"),
    frames: total("frames"),
    bytes: total("bytes"),
    protocols: inTreeOrder([...protocols.values()].sort((a, b) => b.frames - a.frames)),
    diagnostics: [...diagnostics.values()].sort((a, b) => b.count - a.count),
  };
}

function inTreeOrder(rows: readonly ProtocolRow[], prefix = ""): ProtocolRow[] {
  return rows
    .filter(({ path, protocol }) => path === prefix + protocol)
    .flatMap((row) => [row, ...inTreeOrder(rows, `${row.path}:`)]);
}
