import type { OutputFile } from "../../node/output-file.js";
import type { Board } from "./board.js";
import { ALL_FRAMES, RingReader, type RingMemory } from "./text-ring.js";

/** As many as one call of the system takes. */
const MOST_PARTS = 1000;

/** Writes the text of all lanes in the order of the frames. A frame goes out only once every lane has passed it. */
export class Merger {
  /** The last frame that has gone out whole, or is going out. */
  written = 0;
  /** Part of a frame's text is out, and the rest must follow whatever happens. */
  isInFrame = false;
  isComplete = false;
  hasWritten = false;
  private readonly readers: RingReader[];
  private readonly parts: Uint8Array[] = [];

  constructor(
    rings: readonly RingMemory[],
    private readonly board: Board,
    private readonly output: OutputFile,
    /** What the first frame leaves out. */
    private readonly skipped: number,
  ) {
    this.readers = rings.map((ring) => new RingReader(ring));
  }

  /** Writes all that it can without waiting. */
  drain(): void {
    const { readers, parts } = this;
    let hasTaken = false;
    for (const reader of readers) reader.look();
    for (let next = this.earliest(); next.hasRun; next = this.earliest()) {
      hasTaken = true;
      this.written = next.nextFrame;
      this.isInFrame = next.takeRun(parts);
      if (parts.length >= MOST_PARTS) this.flush();
    }
    this.isComplete = this.earliest().nextFrame > ALL_FRAMES;
    if (hasTaken) this.flush();
  }

  private earliest(): RingReader {
    const { readers } = this;
    let earliest = readers[0];
    for (let index = 1; index < readers.length; index++)
      if (readers[index].nextFrame < earliest.nextFrame) earliest = readers[index];
    return earliest;
  }

  private flush(): void {
    const parts = this.parts.splice(0);
    if (parts.length > 0 && !this.hasWritten) parts[0] = parts[0].subarray(this.skipped);
    this.hasWritten ||= parts.length > 0;
    this.output.writeParts(parts);
    for (const reader of this.readers) reader.release();
    this.board.signal();
  }
}
