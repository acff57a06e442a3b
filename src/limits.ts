/** Every capacity of the engine. docs/reliability.md lists them with their flags. */
export interface Limits {
  /** Largest frame in a capture file. */
  frameBytes: number;
  /** Largest block of a pcapng file. */
  blockBytes: number;
  /** Largest spec file. */
  specBytes: number;
  /** Nesting of expressions, types and blocks in a spec or a filter. */
  syntaxDepth: number;
  /** Nesting of records in a message, and of calls in a spec's functions. */
  depth: number;
  /** Layers stacked on each other in one frame, tunnels included. */
  layerDepth: number;
  /** Elements of one repeated field. */
  elements: number;
  /** Loop turns and calls that a spec may spend on one frame. */
  steps: number;
  /** Bytes that one decompression may produce. */
  inflatedBytes: number;
  /** Conversations and other endpoint instances that keep state. */
  flows: number;
  /** Seconds of capture time after which a silent conversation is forgotten, if it holds bytes or many are open. */
  idleSeconds: number;
  /** Bytes that one direction of a stream may hold for a message that is not whole yet. */
  flowBytes: number;
  /** Bytes that one direction of a stream may hold behind a hole before the hole is declared a gap. */
  holeBytes: number;
  /** Seconds of capture time that a hole in a stream stays open. */
  holeSeconds: number;
  /** Bytes that all streams and fragments may hold together. */
  totalBytes: number;
  /** Seconds of capture time that an incomplete set of fragments is kept. */
  fragmentSeconds: number;
  /** States that `verify` explores before it answers "undecided". */
  states: number;
}

const MIB = 2 ** 20;

export const DEFAULT_LIMITS: Readonly<Limits> = {
  frameBytes: 16 * MIB,
  blockBytes: 128 * MIB,
  specBytes: 16 * MIB,
  syntaxDepth: 200,
  depth: 128,
  layerDepth: 32,
  elements: 1_000_000,
  steps: 5_000_000,
  inflatedBytes: 64 * MIB,
  flows: 32_768,
  idleSeconds: 7200,
  flowBytes: 224 * MIB,
  holeBytes: 8 * MIB,
  holeSeconds: 120,
  totalBytes: 240 * MIB,
  fragmentSeconds: 60,
  states: 2_000_000,
};
