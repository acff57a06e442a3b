// Ethernet, IPv4, UDP and TCP frames built by hand from the RFCs, with right checksums.

export function internetChecksum(...parts: Uint8Array[]) {
  const data = Buffer.concat(parts);
  let sum = 0;
  for (let at = 0; at < data.length; at += 2) sum += data[at] * 256 + (data[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return 0xffff - sum;
}

export const word = (value: number) => Buffer.of(value >> 8, value & 255);
const mac = (text: string) => Buffer.from(text.replaceAll(":", ""), "hex");

export interface FrameParts {
  /** `address:port` */
  from: string;
  to: string;
  payload?: string | Uint8Array;
  /** Makes it TCP. */
  tcp?: { sequence: number; acknowledged?: number; flags?: number };
  ttl?: number;
  id?: number;
  fromMac?: string;
  toMac?: string;
}

export function ipFrame({ from, to, payload = "", tcp, ttl = 64, id = 0, ...link }: FrameParts) {
  const ends = [from, to].map((end) => end.split(":"));
  const addresses = Buffer.from(ends.flatMap(([host]) => host.split(".").map(Number)));
  const header = Buffer.alloc(tcp ? 20 : 8);
  const segment = Buffer.concat([header, Buffer.from(payload)]);
  ends.forEach(([, port], index) => segment.writeUInt16BE(Number(port), index * 2));
  if (tcp) {
    segment.writeUInt32BE(tcp.sequence, 4);
    segment.writeUInt32BE(tcp.acknowledged ?? 0, 8);
    segment.set([0x50, tcp.flags ?? 0x18, 0xff, 0xff], 12);
  } else segment.writeUInt16BE(segment.length, 4);
  const protocol = tcp ? 6 : 17;
  const checksum = internetChecksum(addresses, word(protocol), word(segment.length), segment);
  segment.writeUInt16BE(checksum || (tcp ? 0 : 0xffff), tcp ? 16 : 6);
  const ip = Buffer.concat([
    word(0x4500),
    word(segment.length + 20),
    word(id),
    Buffer.of(0, 0, ttl, protocol, 0, 0),
    addresses,
  ]);
  ip.writeUInt16BE(internetChecksum(ip), 10);
  const ether = [
    mac(link.toMac ?? "02:00:00:00:00:02"),
    mac(link.fromMac ?? "02:00:00:00:00:01"),
    word(0x0800),
  ];
  return Buffer.concat([...ether, ip, segment]);
}

/** A frame at so many microseconds after a fixed second. */
export function timed(microseconds: number, data: Uint8Array) {
  return {
    data,
    seconds: 1_700_000_000 + Math.floor(microseconds / 1e6),
    nanoseconds: (microseconds % 1e6) * 1000,
  };
}

export function pcapOf(frames: ReturnType<typeof timed>[]) {
  const numbers = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const records = frames.flatMap(({ data, seconds, nanoseconds }) => [
    numbers(seconds, nanoseconds / 1000, data.length, data.length),
    data,
  ]);
  return Buffer.concat([numbers(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1), ...records]);
}
