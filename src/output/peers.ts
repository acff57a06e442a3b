import type { Shape } from "../interpret/shape.js";
import type { Program } from "../model/program.js";
import { NO_LAYER, type Frame } from "../runtime/frame.js";
import { Summary } from "./summary.js";
import { TextBuffer } from "./text-buffer.js";

/** Who a frame is between. */
export interface Peers {
  /** The layer that has the ports, or else the addresses. */
  readonly protocol: string;
  /** `192.0.2.1:53`, `[2001:db8::1]:53`, or an address alone. */
  readonly source: string;
  readonly destination: string;
  readonly ports: readonly [source: number, destination: number] | undefined;
}

const PORT_ALIASES = [".srcport", ".dstport"];

/** A layer has ports if its spec names two fields as Wireshark names ports. */
export class PeerFinder {
  private readonly summary: Summary;
  private readonly text = new TextBuffer();
  private readonly portsByShape: (number[] | undefined)[] = [];

  constructor(program: Program) {
    this.summary = new Summary(program);
  }

  /** Of the innermost layer that has any, from `top` down. */
  of(frame: Frame, top = this.summary.top(frame)): Peers | undefined {
    const addressed = frame.addressedLayer(top);
    if (addressed === NO_LAYER) return undefined;
    let layer = top;
    while (layer !== addressed && this.portFields(frame.layers[layer].shape).length < 2)
      layer = frame.layers[layer].below;
    const values = this.portFields(frame.layers[layer].shape).map((index) =>
      Number(frame.engine.fieldOf(frame.layer(layer), index)),
    );
    const ports = values.length === 2 && !values.includes(NaN) ? (values as [number, number]) : undefined;
    const [source, destination] = [0, 1].map((side) => {
      this.summary.address(this.text, frame, addressed, side);
      const address = this.text.takeString();
      return !ports
        ? address
        : address.includes(":")
          ? `[${address}]:${ports[side]}`
          : `${address}:${ports[side]}`;
    });
    return { protocol: frame.layerName(ports ? layer : addressed), source, destination, ports };
  }

  private portFields({ number, fields }: Shape): number[] {
    return (this.portsByShape[number] ??= PORT_ALIASES.map((ending) =>
      fields.findIndex(({ display }) => display?.aliases?.some((alias) => alias.endsWith(ending))),
    ).filter((index) => index >= 0));
  }
}
