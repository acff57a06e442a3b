import type { Program } from "../../model/program.js";
import type { Frame } from "../../runtime/frame.js";
import { PeerFinder } from "../peers.js";
import { formatCount, formatDuration } from "../quantities.js";
import type { Column } from "../table.js";
import { barColumn, type Tally } from "./tally.js";

/** `a` sent the first frame. Times are seconds, `start` since the capture's first frame. */
export interface ConversationRow {
  protocol: string;
  a: string;
  b: string;
  frames: number;
  bytes: number;
  framesFromA: number;
  bytesFromA: number;
  start: number;
  duration: number;
}

const NANOSECONDS = 1e9;
const OTHERS = { protocol: "others", source: "past --max-flows", destination: "" };

/** Frames and bytes for each pair of peers. Pairs beyond `most` share one row, so memory stays bounded. */
export class ConversationTally implements Tally<ConversationRow> {
  readonly title = "Conversations";
  private readonly finder: PeerFinder;
  private readonly byPeers = new Map<string, ConversationRow>();

  constructor(
    program: Program,
    private readonly most: number,
  ) {
    this.finder = new PeerFinder(program);
  }

  add(frame: Frame): void {
    const peers = this.finder.of(frame);
    if (!peers) return;
    let key = [peers.protocol, ...[peers.source, peers.destination].sort()].join(" ");
    if (this.byPeers.size >= this.most && !this.byPeers.has(key)) key = "";
    let row = this.byPeers.get(key);
    if (!row) {
      const { protocol, source: a, destination: b } = key === "" ? OTHERS : peers;
      row = {
        protocol,
        a,
        b,
        frames: 0,
        bytes: 0,
        framesFromA: 0,
        bytesFromA: 0,
        start: frame.sinceFirst,
        duration: 0,
      };
      this.byPeers.set(key, row);
    }
    row.frames++;
    row.bytes += frame.length;
    row.duration = Math.max(row.duration, frame.sinceFirst - row.start);
    if (peers.source !== row.a) return;
    row.framesFromA++;
    row.bytesFromA += frame.length;
  }

  rows(): ConversationRow[] {
    return [...this.byPeers.values()]
      .map((row) => ({ ...row, start: row.start / NANOSECONDS, duration: row.duration / NANOSECONDS }))
      .sort((a, b) => b.bytes - a.bytes);
  }

  columns(rows: readonly ConversationRow[]): Column<ConversationRow>[] {
    return [
      { heading: "Protocol", cell: ({ protocol }) => protocol },
      { heading: "A", cell: ({ a }) => a },
      { heading: "B", cell: ({ b }) => b },
      { heading: "Frames", cell: ({ frames }) => formatCount(frames), right: true },
      { heading: "Bytes", cell: ({ bytes }) => formatCount(bytes), right: true },
      { heading: "From A", cell: ({ bytesFromA }) => formatCount(bytesFromA), right: true },
      { heading: "Duration", cell: ({ duration }) => formatDuration(duration), right: true },
      barColumn(rows, ({ bytes }) => bytes),
    ];
  }
}
