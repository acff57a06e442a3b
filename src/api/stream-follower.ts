import { Bytes } from "../interpret/bytes.js";
import { moduleOf } from "../model/type.js";
import { PeerFinder, type Peers } from "../output/peers.js";
import { typesOfProtocol } from "../runtime/decode-as.js";
import type { Duplex } from "../runtime/duplex.js";
import type { FieldHandle } from "../runtime/fields.js";
import type { Frame } from "../runtime/frame.js";
import type { SpecSet } from "./spec-set.js";

/** A number stands for that many bytes that the capture lacks. */
export type OnSent = (source: string, destination: string, frame: number, data: Bytes | number) => void;

/** Picks out what both sides of one stream sent, in order. Any protocol with a field `NAME.stream` will do. */
export class StreamFollower {
  private readonly finder: PeerFinder;
  private readonly stream: FieldHandle;
  private readonly payload: FieldHandle | undefined;
  private followed: { duplex: Duplex; client: string; server: string } | undefined;

  constructor(
    specs: SpecSet,
    private readonly protocol: string,
    private readonly number: number,
    private readonly onSent: OnSent,
  ) {
    this.finder = new PeerFinder(specs.program);
    this.stream = specs.handle(`${protocol}.stream`);
    // A protocol whose rules open tables reassembles its payloads; any other sends them one by one.
    const isReassembled = typesOfProtocol(specs.program, protocol).some(
      ({ id }) => specs.program.outline(moduleOf(id)).tables.length > 0,
    );
    this.payload = isReassembled ? undefined : specs.handle(`${protocol}.payload`);
  }

  /** The observer to give the frame reader. */
  readonly onStream = (duplex: Duplex, toServer: boolean, data: Bytes | number): void => {
    const { frame } = duplex.network;
    const peers = this.followed ? undefined : this.locate(frame)?.peers;
    if (peers?.ports?.includes(duplex.serverKey) && peers.ports.includes(duplex.clientKey)) {
      const fromClient =
        duplex.serverKey === duplex.clientKey ? toServer : peers.ports[1] === duplex.serverKey;
      const [client, server] = fromClient
        ? [peers.source, peers.destination]
        : [peers.destination, peers.source];
      this.followed = { duplex, client, server };
    }
    if (this.followed?.duplex !== duplex) return;
    const { client, server } = this.followed;
    this.onSent(toServer ? client : server, toServer ? server : client, frame.number, data);
  };

  /** Takes a dissected frame. Returns who it is between, if it belongs to the stream. */
  take(frame: Frame): Peers | undefined {
    const place = this.locate(frame);
    if (!place) return undefined;
    let seen = 0;
    this.payload?.each(frame, (bytes) => {
      if (seen++ === place.occurrence && bytes instanceof Bytes)
        this.onSent(place.peers.source, place.peers.destination, frame.number, bytes);
    });
    return place.peers;
  }

  /** The layer of the wanted stream; in a tunnel, that is not always the innermost. */
  private locate(frame: Frame): { peers: Peers; occurrence: number } | undefined {
    const numbers: unknown[] = [];
    this.stream.each(frame, (value) => numbers.push(value));
    const occurrence = numbers.indexOf(this.number);
    for (let index = 0, seen = 0; occurrence >= 0 && index < frame.layerCount; index++) {
      if (frame.layerName(index) !== this.protocol || seen++ < occurrence) continue;
      const peers = frame.layers[index].quoted ? undefined : this.finder.of(frame, index);
      return peers && { peers, occurrence };
    }
    return undefined;
  }
}
