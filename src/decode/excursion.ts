import type { Env } from "../interpret/host.js";
import type { Checkpoint, Tape } from "./tape.js";

/** Decoding something else in the middle of a message: it sets the tape to new input, and `end` sets it back. */
export class Excursion {
  private readonly source: number;
  private readonly position: number;
  private readonly limit: number;
  private readonly open: boolean;
  private readonly streaming: boolean;
  private readonly root: number;
  private readonly depth: number;
  private readonly checkpoints: Checkpoint[] | null;
  private readonly outer: Env | null;

  constructor(
    private readonly tape: Tape,
    source: number,
    start: number,
    limit: number,
  ) {
    this.source = tape.source;
    this.position = tape.position;
    this.limit = tape.limit;
    this.open = tape.open;
    this.streaming = tape.streaming;
    this.root = tape.root;
    this.depth = tape.depth;
    this.checkpoints = tape.checkpoints;
    this.outer = tape.outer;
    tape.select(source);
    tape.root = tape.position = start;
    tape.limit = limit;
    tape.open = true;
    tape.streaming = false;
    tape.checkpoints = null;
  }

  end(): void {
    const { tape } = this;
    if (this.source < tape.sourceCount) tape.select(this.source);
    tape.position = this.position;
    tape.limit = this.limit;
    tape.open = this.open;
    tape.streaming = this.streaming;
    tape.root = this.root;
    tape.depth = this.depth;
    tape.checkpoints = this.checkpoints;
    tape.outer = this.outer;
  }
}
