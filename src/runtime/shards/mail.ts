import type { Diagnostic } from "../../decode/diagnostic.js";
import type { Evictions } from "../network.js";

/** In place of a frame's number or a time. */
export const END_OF_INPUT = Infinity;

/** What the end of a conversation or of its streams shows in a frame that may be another lane's. */
export interface Stray {
  readonly frame: number;
  /** Its place among those of that frame. */
  readonly rank: number;
  readonly pair: number;
  readonly diagnostics: readonly Diagnostic[];
  /** It has decoded messages too, and those cannot leave their thread. */
  readonly hasLayers: boolean;
}

export interface Letter {
  readonly lane: number;
  readonly strays: readonly Stray[];
  /** The lane will have no more strays until the clock passes this. */
  readonly horizon: number;
  readonly evictions: Evictions;
}

/** Carries letters between lanes, in order. */
export interface Post {
  /** To all other lanes. */
  send(letter: Letter): void;
  /** Waits for one. */
  receive(): Letter;
}

/**
 * One lane's exchange of strays. A stream is given up long after its last frame, so each lane can
 * promise far ahead that it has none to give up, and the others seldom wait for it.
 */
export class Mail {
  /** The last that each other lane has sent. */
  readonly letters: (Letter | undefined)[] = [];
  /** This lane's horizon, and the least of the others'. */
  promised = NaN;
  private assured = NaN;
  private strays: Stray[] = [];

  constructor(
    private readonly post: Post,
    private readonly lane: number,
    private readonly laneCount: number,
  ) {}

  /** All lanes know this much at the first frame. */
  start(horizon: number): void {
    this.promised = this.assured = horizon;
  }

  send(strays: readonly Stray[], horizon: number, evictions: Evictions): void {
    this.promised = horizon;
    this.post.send({ lane: this.lane, strays, horizon, evictions });
  }

  /** Whether other lanes may have strays for a frame at this time. */
  expects(clock: number): boolean {
    return clock > this.assured || this.strays.length > 0;
  }

  /** Those for this frame. It waits for the lanes that have not come as far as this time. */
  collect(frame: number, clock: number): Stray[] {
    while (!(this.assured >= clock)) {
      const letter = this.post.receive();
      this.letters[letter.lane] = letter;
      this.strays = this.strays.concat(letter.strays);
      const horizons = this.letters.flatMap((each) => each?.horizon ?? []);
      if (horizons.length === this.laneCount - 1) this.assured = Math.min(...horizons);
    }
    const due = this.strays.filter((stray) => stray.frame === frame);
    this.strays = this.strays.filter((stray) => stray.frame > frame);
    return due;
  }
}
