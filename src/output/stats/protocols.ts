import { NO_LAYER, type Frame } from "../../runtime/frame.js";
import { formatCount } from "../quantities.js";
import type { Column } from "../table.js";
import { barColumn, type Tally } from "./tally.js";

export interface ProtocolRow {
  protocol: string;
  /** The protocols below it and itself: `eth:ip:udp`. */
  path: string;
  depth: number;
  frames: number;
  /** Of the whole frames, on the wire. */
  bytes: number;
}

class Branch {
  readonly above = new Map<string, Branch>();
  frames = 0;
  bytes = 0;
  lastCounted = 0;
}

/** The protocol hierarchy. A frame counts once for a protocol, however many of its messages it holds. */
export class ProtocolTally implements Tally<ProtocolRow> {
  readonly title = "Protocols";
  private readonly root = new Branch();
  private readonly byLayer: Branch[] = [];

  add(frame: Frame): void {
    const { root, byLayer } = this;
    root.frames++;
    for (let index = 0; index < frame.layerCount; index++) {
      const { below, quoted, shape } = frame.layers[index];
      const carrier = below === NO_LAYER ? root : byLayer[below];
      const name = frame.layerName(index);
      byLayer[index] = carrier;
      // A protocol's framing and its message count as one, while a tunnel of it in itself does not.
      const isFramed =
        below !== NO_LAYER && frame.layerName(below) === name && frame.layers[below].shape !== shape;
      if (quoted || isFramed || name === "trailer") continue;
      let branch = carrier.above.get(name);
      if (!branch) carrier.above.set(name, (branch = new Branch()));
      byLayer[index] = branch;
      if (branch.lastCounted === root.frames) continue;
      branch.lastCounted = root.frames;
      branch.frames++;
      branch.bytes += frame.length;
    }
  }

  rows(from = this.root, below: string[] = []): ProtocolRow[] {
    return [...from.above]
      .sort(([, a], [, b]) => b.frames - a.frames)
      .flatMap(([protocol, branch]) => {
        const path = [...below, protocol];
        const row = {
          protocol,
          path: path.join(":"),
          depth: below.length,
          frames: branch.frames,
          bytes: branch.bytes,
        };
        return [row, ...this.rows(branch, path)];
      });
  }

  columns(rows: readonly ProtocolRow[]): Column<ProtocolRow>[] {
    return [
      { heading: "Protocol", cell: ({ protocol, depth }) => "  ".repeat(depth) + protocol },
      { heading: "Frames", cell: ({ frames }) => formatCount(frames), right: true },
      {
        heading: "Share",
        cell: ({ frames }) => `${((100 * frames) / this.root.frames).toFixed(1)}%`,
        right: true,
      },
      { heading: "Bytes", cell: ({ bytes }) => formatCount(bytes), right: true },
      barColumn(rows, ({ frames }) => frames),
    ];
  }
}
