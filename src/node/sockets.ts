import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { DatagramSocket } from "../runtime/transport.js";

export interface HostPort {
  readonly host: string;
  readonly port: number;
}

const LOOPBACK = "127.0.0.1";

/** Reads `HOST:PORT`, `[V6]:PORT`, `:PORT` or `PORT`. With no host it is loopback. */
export function parseHostPort(text: string): HostPort {
  const parts = /^(?:(?:\[([^\]]+)\]|([^:[\]]*)):)?(\d{1,5})$/.exec(text);
  if (!parts || Number(parts[3]) > 65_535) {
    throw new Error(`"${text}" is not an address: expected HOST:PORT, with a port up to 65535`);
  }
  return { host: parts[1] ?? (parts[2] || LOOPBACK), port: Number(parts[3]) };
}

function formatHostPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The spelling in which a socket reports this address as a sender. A name takes IPv4 if it has it. */
export async function resolveAddress(text: string): Promise<string> {
  const { host, port } = parseHostPort(text);
  if (isIPv6(host) && !host.includes("%")) return `${new URL(`udp://[${host}]`).hostname}:${port}`;
  const found = await lookup(host, { all: true }).catch(() => {
    throw new Error(`cannot find the host "${host}"`);
  });
  return formatHostPort((found.find(({ family }) => family === 4) ?? found[0]).address, port);
}

export function describeSocketError(error: unknown): string {
  const reasons = new Map([
    ["EADDRINUSE", "the address is in use"],
    ["EADDRNOTAVAIL", "this machine has no such address"],
    ["EACCES", "permission denied"],
    ["ECONNREFUSED", "the connection was refused"],
    ["EMSGSIZE", "the message is too long for a datagram"],
  ]);
  const { code, message } = error as NodeJS.ErrnoException;
  return reasons.get(code ?? "") ?? message;
}

export class UdpSocket implements DatagramSocket {
  readonly address: string;
  private receive: ((bytes: Uint8Array, from: string) => void) | undefined;
  private readonly early: [Uint8Array, string][] = [];
  private fail: ((error: Error) => void) | undefined;
  private failure: Error | undefined;
  private lastSend: Promise<void> = Promise.resolve();

  private constructor(private readonly socket: Socket) {
    const { address, port } = socket.address();
    this.address = formatHostPort(address, port);
    socket.on("error", (error) => this.report(`socket ${this.address}`, error));
    socket.on("message", (message, sender) => {
      const bytes = new Uint8Array(message.buffer, message.byteOffset, message.length);
      const from = formatHostPort(sender.address, sender.port);
      if (this.receive) this.receive(bytes, from);
      else this.early.push([bytes, from]);
    });
  }

  static async open(address: string): Promise<UdpSocket> {
    const { host, port } = parseHostPort(await resolveAddress(address));
    const socket = createSocket(isIPv6(host) ? "udp6" : "udp4");
    await once(socket.bind(port, host), "listening").catch((error: unknown) => {
      socket.close();
      throw new Error(`cannot listen on ${address}: ${describeSocketError(error)}`);
    });
    return new UdpSocket(socket);
  }

  listen(receive: (bytes: Uint8Array, from: string) => void, fail: (error: Error) => void): void {
    this.receive = receive;
    this.fail = fail;
    for (const [bytes, from] of this.early.splice(0)) receive(bytes, from);
  }

  send(bytes: Uint8Array, to: string): void {
    const { host, port } = parseHostPort(to);
    if (port === 0) throw new Error(`cannot send to ${to}: port 0 is not a destination`);
    this.lastSend = new Promise((resolve) => {
      this.socket.send(bytes, port, host, (error) => {
        if (error) this.report(`cannot send to ${to}`, error);
        resolve();
      });
    });
  }

  /** Lets what was sent leave first, and throws if any of it could not. */
  async close(): Promise<void> {
    this.receive = () => undefined;
    await this.lastSend;
    await new Promise<void>((resolve) => this.socket.close(resolve));
    if (this.failure) throw this.failure;
  }

  private report(context: string, error: unknown): void {
    this.failure ??= new Error(`${context}: ${describeSocketError(error)}`);
    this.fail?.(this.failure);
  }
}
