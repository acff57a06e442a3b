import { sizeText } from "../decode/diagnostic.js";
import { Bytes, Source } from "../interpret/bytes.js";
import type { Evaluate } from "../interpret/host.js";
import { keyOf } from "../interpret/interpreter.js";
import type { Place } from "../syntax/source.js";
import { FragmentTable, type EvictionReason, type Reassembled } from "../primitives/fragments.js";
import type { Network } from "./network.js";
import { REASSEMBLED_LABEL } from "./stream-buffer.js";

const REASONS: Record<EvictionReason, string> = {
  time: "their time ran out",
  bytes: "fragments take too much memory",
  count: "too many sets are open",
  end: "the input ended",
};

/** Fragments may take this share of `totalBytes`. */
const FRAGMENT_SHARE = 1 / 8;

/** What adding one fragment has led to. */
export interface Joining {
  readonly whole: Reassembled | undefined;
  readonly losses: readonly { reason: EvictionReason; bytes: number }[];
}

/** A call of `Reassemble`, which has a table of its own. */
export function reassemble(
  [key, offset, data, last]: Evaluate[],
  call: Place | undefined,
  network: Network,
): Evaluate {
  const { frame, limits } = network;
  const losses: Joining["losses"][number][] = [];
  const table = new FragmentTable(
    {
      fragmentSeconds: limits.fragmentSeconds,
      bytes: limits.totalBytes * FRAGMENT_SHARE,
      count: limits.flows,
    },
    (reason, bytes) => losses.push({ reason, bytes }),
  );
  return (env) => {
    const piece = data(env);
    // The data of a fragment that is cut short is absent.
    if (!(piece instanceof Bytes)) return undefined;
    const [name, start, isLast] = [String(keyOf(key(env))), Number(offset(env)), last(env) === true];
    const add = (): Joining => ({
      whole: table.add(name, start, piece.data, piece.start, piece.end, isLast, frame.number, frame.clock),
      losses: losses.splice(0),
    });
    return outcomeOf(network.share ? network.share.join(call, add) : add(), network);
  };
}

function outcomeOf({ whole, losses }: Joining, network: Network): Bytes | undefined {
  for (const { reason, bytes } of losses)
    network.evicted(
      "fragments",
      bytes,
      `${sizeText(bytes * 8)} of fragments were given up: ${REASONS[reason]}`,
    );
  if (!whole) return undefined;
  const source = new Source(whole.bytes, 0, whole.bytes.length, REASSEMBLED_LABEL);
  source.frames = whole.frames;
  return new Bytes(whole.bytes, 0, whole.bytes.length, source);
}
