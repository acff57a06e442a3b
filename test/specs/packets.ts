// Builders for test packets, written from the RFCs' diagrams. A string is hex, with any spacing.
export type Bytes = string | Uint8Array;

export const bytes = (...parts: Bytes[]) =>
  Buffer.concat(
    parts.map((part) => (typeof part === "string" ? Buffer.from(part.replace(/\s/g, ""), "hex") : part)),
  );
export const text = (value: string) => Buffer.from(value, "latin1");
export const u8 = (value: number) => Buffer.of(value);
export const u16 = (value: number) => Buffer.of(value >> 8, value);
export const u24 = (value: number) => Buffer.of(value >> 16, value >> 8, value);
export const u32 = (value: number) => Buffer.of(value >>> 24, value >> 16, value >> 8, value);

/** The parts, after their length in `width` bytes. */
export function sized(width: 1 | 2 | 3, ...parts: Bytes[]) {
  const body = bytes(...parts);
  return bytes([u8, u16, u24][width - 1](body.length), body);
}

export const CLIENT = "c0000201"; // 192.0.2.1
export const SERVER = "c6336402"; // 198.51.100.2
export const CLIENT6 = "20010db8 00000000 00000000 00000001";
export const SERVER6 = "20010db8 00000000 00000000 00000002";

export function checksum(...parts: Bytes[]) {
  const data = bytes(...parts);
  let sum = 0;
  for (let at = 0; at < data.length; at += 2) sum += (data[at] << 8) | (data[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return u16(~sum);
}

export const ethernet = (type: number, ...payload: Bytes[]) =>
  bytes("020000000002 020000000001", u16(type), ...payload);

export function ipv4(
  protocol: number,
  payload: Bytes,
  { source = CLIENT, destination = SERVER, id = 0x1234, fragment = 0, options = "", length = -1 } = {},
) {
  const size = 20 + bytes(options).length;
  const total = length < 0 ? size + bytes(payload).length : length;
  const before = bytes(u8(0x40 | (size / 4)), "00", u16(total), u16(id), u16(fragment), "40", u8(protocol));
  const after = bytes(source, destination, options);
  return bytes(before, checksum(before, after), after, payload);
}

export const ipv6 = (next: number, payload: Bytes, { source = CLIENT6, destination = SERVER6 } = {}) =>
  bytes("60012345", u16(bytes(payload).length), u8(next), "40", source, destination, payload);

export const udp = (from: number, to: number, payload: Bytes = "") =>
  bytes(u16(from), u16(to), u16(8 + bytes(payload).length), "0000", payload);

export const [FIN, SYN, RST, PSH, ACK] = [1, 2, 4, 8, 16];

export function tcp(
  from: number,
  to: number,
  { sequence = 1000, acknowledged = 0, flags = ACK, window = 4096, options = "", payload = "" as Bytes } = {},
) {
  const words = 5 + bytes(options).length / 4;
  const numbers = bytes(u32(sequence), u32(acknowledged), u16((words << 12) | flags), u16(window));
  return bytes(u16(from), u16(to), numbers, "0000 0000", options, payload);
}

export const REPLY = { source: SERVER, destination: CLIENT };

export const overIPv4 = (...parts: Parameters<typeof ipv4>) => ethernet(0x0800, ipv4(...parts));
export const overIPv6 = (...parts: Parameters<typeof ipv6>) => ethernet(0x86dd, ipv6(...parts));
export const toUdpPort = (port: number, ...payload: Bytes[]) =>
  overIPv4(17, udp(40000, port, bytes(...payload)));
export const fromUdpPort = (port: number, ...payload: Bytes[]) =>
  overIPv4(17, udp(port, 40000, bytes(...payload)), REPLY);

/** A packet to put inside a tunnel: UDP from 10.0.0.1:1111 to 10.0.0.2:2222. */
export const INNER = ipv4(17, udp(1111, 2222, "abcd"), { source: "0a000001", destination: "0a000002" });

export const dnsName = (name: string) =>
  bytes(...name.split(".").map((label) => sized(1, text(label))), "00");

/** One end of a connection, which numbers what it sends. */
class End {
  peer!: End;

  constructor(
    private readonly ports: [number, number],
    private readonly addresses: { source: string; destination: string },
    public next: number,
  ) {}

  /** A segment that leaves the numbering as it is. */
  segment(fields: Parameters<typeof tcp>[2] = {}) {
    const numbers = { sequence: this.next, acknowledged: this.peer.next };
    return overIPv4(6, tcp(...this.ports, { ...numbers, ...fields }), this.addresses);
  }

  send(payload: Bytes, flags = PSH | ACK, options = "") {
    const frame = this.segment({ payload, flags, options, ...(flags & ACK ? {} : { acknowledged: 0 }) });
    this.next = (this.next + bytes(payload).length + (flags & (SYN | FIN) ? 1 : 0)) >>> 0;
    return frame;
  }
}

export function connection(
  serverPort: number,
  { clientPort = 50000, clientStart = 1000, serverStart = 9000 } = {},
) {
  const client = new End([clientPort, serverPort], { source: CLIENT, destination: SERVER }, clientStart);
  const server = new End([serverPort, clientPort], REPLY, serverStart);
  [client.peer, server.peer] = [server, client];
  const handshake = [client.send("", SYN), server.send("", SYN | ACK), client.send("", ACK)];
  return { client, server, handshake };
}

/** A connection in which the client (">") and the server ("<") send these segments. */
export function talk(serverPort: number, clientPort: number, ...turns: [">" | "<", ...Bytes[]][]) {
  const { client, server, handshake } = connection(serverPort, { clientPort });
  const segments = turns.map(([side, ...parts]) => (side === ">" ? client : server).send(bytes(...parts)));
  return [...handshake, ...segments];
}

/** A connection that the client closes after these bytes. */
export function closedAfter(serverPort: number, clientPort: number, ...parts: Bytes[]) {
  const { client, handshake } = connection(serverPort, { clientPort });
  return [...handshake, client.send(bytes(...parts), FIN | ACK)];
}

/** Datagrams from the client (">") and the server ("<"). */
export const datagrams = (serverPort: number, clientPort: number, ...turns: [">" | "<", ...Bytes[]][]) =>
  turns.map(([side, ...parts]) =>
    side === ">"
      ? overIPv4(17, udp(clientPort, serverPort, bytes(...parts)))
      : overIPv4(17, udp(serverPort, clientPort, bytes(...parts)), REPLY),
  );
