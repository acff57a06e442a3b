import type { Clock } from "./clock.js";
import type { DatagramSocket } from "./transport.js";

/** The microseconds that a datagram takes, or undefined to lose it. */
export type Route = (bytes: Uint8Array, from: string, to: string) => number | undefined;

/** Datagram sockets that reach each other on a clock, with no operating system in between. */
export class MemoryNetwork {
  private readonly receivers = new Map<string, (bytes: Uint8Array, from: string) => void>();

  constructor(
    private readonly clock: Clock,
    private readonly route: Route = () => 0,
  ) {}

  socket(address: string): DatagramSocket {
    return {
      address,
      listen: (receive) => void this.receivers.set(address, receive),
      send: (bytes, to) => {
        const delay = this.route(bytes, address, to);
        if (delay === undefined) return;
        const copy = bytes.slice();
        this.clock.at(this.clock.now() + delay, () => this.receivers.get(to)?.(copy, address));
      },
    };
  }
}
