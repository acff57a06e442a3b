import type { Layer, Frame } from "./frame.js";
import type { Network } from "./network.js";
import type { PortGate } from "./port-gate.js";
import type { Route } from "./route.js";

export interface Hop {
  readonly route: Route;
  readonly at: number;
  readonly layer: number;
  readonly quoted: boolean;
}

/** What decoding gave for one frame, up to the first rule or other code of a spec. */
export class Shortcut {
  /** See `Frame.places`. Null until a frame has ended with it. */
  places: Int32Array | null = null;
  hasSequels = false;
  deadEnds = 0;
  /** The gate of the last endpoint, and the bytes of the frame at which its two ports lie. */
  private readonly gate: PortGate | null = null;
  private readonly portAt: number = 0;
  private readonly otherPortAt: number = 0;

  constructor(
    readonly id: number,
    private readonly ints: Int32Array,
    private readonly layers: readonly Layer[],
    /** The endpoints passed so far, of which the last has still to run; null if the frame is done. */
    private readonly hops: readonly Hop[] | null,
    private readonly network: Network,
  ) {
    const last = hops?.at(-1);
    const ports = last?.route.gatedPorts(ints, last.at);
    if (!last || !ports) return;
    this.gate = last.route.gate;
    [this.portAt, this.otherPortAt] = ports;
  }

  get isGated(): boolean {
    return this.gate !== null;
  }

  /** Whether nothing remains to be done for the frame. */
  ends({ view, origin }: Frame): boolean {
    const { gate } = this;
    if (gate === null) return this.hops === null;
    return !gate.admits(view.getUint16(origin + this.portAt), view.getUint16(origin + this.otherPortAt));
  }

  /** Gives an empty frame the tape and the layers. */
  unfold(frame: Frame): void {
    const { ints, layers } = this;
    const { tape } = frame;
    const { variables } = this.network;
    variables.begin(frame);
    tape.allocate(ints.length);
    tape.ints.set(ints);
    for (let index = 0; index < layers.length; index++) {
      const { shape, at, below, quoted, table, key } = layers[index];
      const layer = frame.addLayer(shape, at, null, below, quoted);
      layer.table = table;
      layer.key = key;
      if (quoted) variables.quote();
    }
  }

  /** Runs what remains for a frame that has been unfolded. */
  goOn(): void {
    const { hops, network } = this;
    if (hops === null) return;
    for (let index = 0; index < hops.length; index++) {
      const { route, at, layer, quoted } = hops[index];
      (network.current = network.current.next()).set(route, at, null, layer, null, null, quoted);
    }
    network.runCurrent();
    network.current = network.root;
  }
}
