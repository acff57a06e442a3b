import type { Bytes } from "../interpret/bytes.js";
import { Opaque } from "../interpret/value.js";
import type { Attachment } from "./attachment.js";
import type { Endpoint } from "./endpoint.js";
import type { Instance } from "./instance.js";
import type { Network } from "./network.js";
import { forgetUnkeyedRequests } from "./pairing.js";
import { Stream } from "./stream.js";
import { Table } from "./table.js";

/** The two byte streams of a connection, and the protocol that has claimed them. */
export class Duplex extends Opaque {
  readonly typeName = "Duplex";
  attachment: Attachment | null = null;
  /** Nobody needs what it carries. */
  isIgnored: boolean;
  /** How often bytes were lost before the current message, in its direction. */
  losses = 0;
  /** The frame since which it has held bytes. */
  holdsSince = 0;
  private toServer: Stream | null = null;
  private toClient: Stream | null = null;
  private instance: Instance | null = null;
  private usesKeys = true;
  /** What the network's total counts for it. */
  private accounted = 0;

  constructor(
    readonly network: Network,
    public table: Table,
    readonly carrier: Instance | null,
    readonly serverKey: number,
    readonly clientKey: number,
  ) {
    super();
    this.isIgnored = !table.wantsStream(serverKey, clientKey);
  }

  toPlain(): unknown {
    return null;
  }

  stream(toServer: boolean): Stream {
    return toServer
      ? (this.toServer ??= new Stream(this, true))
      : (this.toClient ??= new Stream(this, false));
  }

  private get streams(): Stream[] {
    return [this.toServer, this.toClient].filter((stream) => stream !== null);
  }

  get hasHole(): boolean {
    return this.toServer?.hasHole === true || this.toClient?.hasHole === true;
  }

  get heldBytes(): number {
    return this.streams.reduce((sum, stream) => sum + stream.heldBytes, 0);
  }

  /** Each connection has an instance of its own, even on a pair of ports that was used before. */
  instanceOf(endpoint: Endpoint): Instance {
    if (this.instance?.endpoint !== endpoint)
      this.instance = this.network.instances.create(endpoint, [], this.carrier);
    return this.instance;
  }

  /** Looks for the protocol that the bytes start; undefined if one that might claim them needs more. */
  recognise(bytes: Bytes): boolean | undefined {
    const { table } = this;
    const [server, client] = this.usesKeys
      ? [table.keyed(this.serverKey), table.keyed(this.clientKey)]
      : [[], []];
    const lists = Table.goesFirst(client, server, false)
      ? [client, server, table.streamGuesses]
      : [server, client, table.streamGuesses];
    let undecided = false;
    for (const list of lists) {
      for (const attachment of list) {
        const verdict = attachment.recognises(bytes);
        if (verdict) {
          this.attachment = attachment;
          this.isIgnored = !attachment.isWanted;
          return true;
        }
        undecided ||= verdict === undefined;
      }
    }
    return undecided ? undefined : false;
  }

  /** Gives the rest to another protocol, or with null to whichever of the table's guesses recognises it. */
  switchTo(attachment: Attachment | null, table: Table): void {
    this.attachment = attachment;
    this.table = table;
    this.usesKeys = false;
    this.isIgnored = attachment?.isWanted === false;
    for (const stream of this.streams) stream.restart();
  }

  /** Messages were lost, so a pairing that goes by their order alone would now pair the wrong ones. */
  forgetOrder(): void {
    if (this.instance) forgetUnkeyedRequests(this.instance);
  }

  flush(): void {
    for (const stream of this.streams) stream.flush();
    this.account();
  }

  /** Decodes the messages that are not whole as far as they go. */
  cutShort(): void {
    for (const stream of this.streams) stream.cutShort();
    this.account();
  }

  close(): void {
    this.flush();
    for (const stream of this.streams) stream.close();
    this.account();
  }

  /** Returns the bytes that are lost. */
  discard(): number {
    const { heldBytes } = this;
    for (const stream of this.streams) stream.discard();
    this.account();
    return heldBytes;
  }

  /** Brings the network's total up to date; called after each change. */
  account(): void {
    const bytes = (this.toServer?.memoryBytes ?? 0) + (this.toClient?.memoryBytes ?? 0);
    const { network, accounted } = this;
    if (bytes === accounted) return;
    network.streamBytes += bytes - accounted;
    this.accounted = bytes;
    if (bytes > 0 && accounted > 0) return;
    const owner = this.carrier?.evictable;
    if (bytes > 0) {
      this.holdsSince = network.frame.number;
      network.holding.add(this);
      if (owner) (owner.holding ??= new Set()).add(this);
    } else {
      network.holding.delete(this);
      if (owner?.holding?.delete(this) && owner.holding.size === 0) owner.holding = null;
    }
  }
}
