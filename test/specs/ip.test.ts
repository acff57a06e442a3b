import { describe, expect, it } from "vitest";
import {
  bytes,
  checksum,
  CLIENT,
  CLIENT6,
  ethernet,
  INNER,
  ipv4,
  ipv6,
  overIPv4,
  overIPv6,
  REPLY,
  SERVER,
  SERVER6,
  tcp,
  u16,
  u8,
  udp,
} from "./packets.js";
import { columns, describePackets, dissect, faultsOf } from "./samples.js";

const DATAGRAM = udp(1111, 2222, "abcd");
const SOLICITATION = bytes("87 00 0000 00000000", SERVER6);

describePackets("IP and ICMP", {
  IPv4: {
    frame: overIPv4(17, DATAGRAM, { fragment: 0x4000 }),
    fields: {
      "ip.addr": "192.0.2.1,198.51.100.2",
      "ip.hdr_len": "20",
      "ip.len": "30",
      "ip.id": "0x1234",
      "ip.flags.df": "1",
      "ip.proto": "17",
    },
  },
  "IPv4 options": {
    frame: overIPv4(17, DATAGRAM, { options: `94040000 01 070b08 ${CLIENT} 00000000` }),
    fields: {
      "ip.opt.type": "148,1,7",
      "ip.rec_rt": "192.0.2.1",
      "ip.empty_rt": "0.0.0.0",
      "udp.srcport": "1111",
    },
  },
  "a bad IPv4 option leaves the payload decoded": {
    frame: overIPv4(17, DATAGRAM, { options: "07 20 0400" }),
    fields: { "udp.srcport": "1111" },
    faults: ["malformed"],
  },
  "IPv4 length 0, from segmentation offload": {
    frame: overIPv4(6, tcp(1111, 2222, { payload: "00".repeat(30) }), { length: 0 }),
    fields: { "ip.len": "70", "tcp.len": "30" },
  },
  "IPv4 cut": {
    frame: overIPv4(17, DATAGRAM),
    captured: 30,
    fields: { "ip.ttl": "64", "ip.dst": "" },
    faults: ["truncated"],
  },
  "IPv4 shorter than its header": {
    frame: overIPv4(17, DATAGRAM, { length: 12 }),
    fields: { "ip.len": "12", "udp.srcport": "" },
    faults: ["constraint"],
  },
  "IPv4 in IPv4": { frame: overIPv4(4, INNER), fields: { "ip.src": "192.0.2.1,10.0.0.1" } },
  "IPv6 in IPv4": { frame: overIPv4(41, ipv6(17, DATAGRAM)), fields: { "ipv6.dst": "2001:db8::2" } },
  IPv6: {
    frame: overIPv6(17, DATAGRAM),
    fields: {
      "ipv6.addr": "2001:db8::1,2001:db8::2",
      "ipv6.plen": "10",
      "ipv6.flow": "0x012345",
      "ipv6.nxt": "17",
    },
  },
  "IPv6 extension headers": {
    frame: overIPv6(
      0,
      bytes(
        "2b00 05020000 0100",
        "3c02 0201 00000000",
        CLIENT6,
        "1100 0104 00000000",
        udp(40001, 40002, "abcd"),
      ),
    ),
    fields: {
      "ipv6.nxt": "0",
      "ipv6.opt.router_alert": "0",
      "ipv6.routing.mipv6.home_address": "2001:db8::1",
      "ipv6.dstopts.nxt": "17",
      "udp.payload": "abcd",
      "frame.protocols": "eth:ethertype:ipv6:ipv6.hopopts:ipv6.routing:ipv6.dstopts:udp:data",
    },
  },
  "an atomic IPv6 fragment": {
    frame: overIPv6(44, bytes("11 00 0000 0000beef", DATAGRAM)),
    fields: { "ipv6.fraghdr.ident": "0x0000beef", "udp.dstport": "2222" },
  },
  "IPv6 cut": {
    frame: overIPv6(17, DATAGRAM),
    captured: 44,
    fields: { "ipv6.hlim": "64", "ipv6.dst": "" },
    faults: ["truncated"],
  },
  "an IPv6 extension longer than the packet": {
    frame: overIPv6(60, "11 09 0104 00000000"),
    fields: { "ipv6.src": "2001:db8::1", "udp.srcport": "" },
    faults: ["malformed"],
  },
  "an ICMP echo": {
    frame: overIPv4(1, "08 00 0000 0102 0007 6162"),
    fields: { "icmp.type": "8", "icmp.ident": "258", "icmp.seq": "7" },
    summary: "EchoRequest id=0x0102 seq=7",
  },
  "an ICMP error quotes a packet that is cut short": {
    frame: overIPv4(
      1,
      bytes("03 04 0000 0000 0578", ipv4(17, udp(1111, 2222, "00".repeat(90)), REPLY).subarray(0, 28)),
    ),
    fields: { "icmp.mtu": "1400", "ip.src": "192.0.2.1,198.51.100.2", "udp.length": "98" },
  },
  "ICMP cut": {
    frame: overIPv4(1, "08 00 0000 0102 0007"),
    captured: 40,
    fields: { "icmp.type": "8", "icmp.seq": "" },
    faults: ["truncated"],
  },
  "an ICMP timestamp without its times": {
    frame: overIPv4(1, "0d 00 0000 0102 0007"),
    fields: { "icmp.seq": "7" },
    faults: ["malformed"],
  },
  "a neighbour solicitation": {
    frame: overIPv6(58, bytes(SOLICITATION, "01 01 020000000001")),
    fields: { "icmpv6.nd.ns.target_address": "2001:db8::2", "icmpv6.opt.type": "1" },
    summary: "NeighborSolicitation for 2001:db8::2",
  },
  "a router advertisement": {
    frame: overIPv6(
      58,
      bytes("86 00 0000 40 80 0708 00000000 00000000", "05 01 0000 000005dc", "19 03 0000 0000003c", SERVER6),
    ),
    fields: { "icmpv6.nd.ra.flag.m": "1", "icmpv6.opt.mtu": "1500", "icmpv6.opt.rdnss": "2001:db8::2" },
  },
  "an ICMPv6 error": {
    frame: overIPv6(58, bytes("02 00 0000 00000500", ipv6(17, DATAGRAM))),
    fields: { "icmpv6.mtu": "1280", "ipv6.nxt": "58,17", "udp.dstport": "2222" },
  },
  "ICMPv6 cut": {
    frame: overIPv6(58, SOLICITATION),
    captured: 70,
    fields: { "icmpv6.type": "135", "icmpv6.nd.ns.target_address": "" },
    faults: ["truncated"],
  },
  "an ICMPv6 option of length 0": {
    frame: overIPv6(58, bytes(SOLICITATION, "01 00 020000000001")),
    fields: { "icmpv6.opt.type": "1" },
    faults: ["constraint"],
  },
  UDP: {
    frame: overIPv4(17, DATAGRAM),
    fields: { "udp.port": "1111,2222", "udp.length": "10", "udp.checksum": "0x0000", "udp.payload": "abcd" },
    summary: "1111 → 2222 Len=2",
  },
  "UDP cut": {
    frame: overIPv4(17, DATAGRAM),
    captured: 38,
    fields: { "udp.dstport": "2222", "udp.length": "" },
    faults: ["truncated"],
  },
  "UDP shorter than its header": {
    frame: overIPv4(17, "0457 08ae 0004 0000"),
    fields: { "udp.length": "4" },
    faults: ["constraint"],
  },
});

describe("fragments", () => {
  const whole = udp(1111, 2222, "0123456789abcdef".repeat(3));
  const piece = (index: number) => whole.subarray(index * 16, index * 16 + 16);
  const versions = {
    IPv4: (index: number) => overIPv4(17, piece(index), { fragment: index === 0 ? 0x2000 : 2 }),
    IPv6: (index: number) =>
      overIPv6(44, bytes("11 00", u16(index === 0 ? 1 : 16), "00000001", piece(index))),
  };

  it.each(Object.entries(versions))(
    "joins %s fragments on the frame that completes them",
    async (_, fragment) => {
      for (const order of [
        [0, 1],
        [1, 0],
        [1, 1, 0],
      ]) {
        const payloads = columns(await dissect(order.map(fragment)), "udp.payload");
        expect(payloads).toEqual([...order.slice(1).map(() => ""), "0123456789abcdef".repeat(3)]);
      }
    },
  );

  it("keeps the fragments of different packets apart", async () => {
    const other = overIPv4(17, piece(1), { fragment: 2, id: 9 });
    expect(columns(await dissect([versions.IPv4(0), other]), "udp.srcport")).toEqual(["", ""]);
  });

  it("shows the headers of a first fragment that is cut short", async () => {
    const frames = await dissect([{ frame: versions.IPv4(0), captured: 44 }]);
    expect(columns(frames, "udp.srcport")).toEqual(["1111"]);
  });
});

describe("conversations", () => {
  it("numbers UDP conversations, both directions as one", async () => {
    const frames = [overIPv4(17, udp(1, 2)), overIPv4(17, udp(1, 3)), overIPv4(17, udp(2, 1), REPLY)];
    expect(columns(await dissect(frames), "udp.stream")).toEqual(["0", "1", "0"]);
  });

  it("pairs an echo reply with its request", async () => {
    const echo = (type: number, sequence: number) => bytes(u8(type), "00 0000 0102", u16(sequence));
    const frames = [overIPv4(1, echo(8, 1)), overIPv4(1, echo(8, 2)), overIPv4(1, echo(0, 2), REPLY)];
    expect(columns(await dissect(frames), "icmp.resp_to")).toEqual(["", "", "2"]);
  });
});

describe("checksums", () => {
  const withSum = (message: Buffer, at: number, ...pseudoHeader: (string | Uint8Array)[]) =>
    bytes(message.subarray(0, at), checksum(...pseudoHeader, message), message.subarray(at + 2));
  const segment = tcp(1111, 2222, { payload: "abcdef" });
  const route = bytes("11 02 0001 00000000", CLIENT6);
  const right = {
    "ip.checksum.status": ethernet(0x0800, INNER),
    "icmp.checksum.status": overIPv4(1, withSum(bytes("08 00 0000 0102 0007"), 2)),
    "icmpv6.checksum.status": overIPv6(58, withSum(SOLICITATION, 2, CLIENT6, SERVER6, "003a 0018")),
    "tcp.checksum.status": overIPv4(6, withSum(segment, 16, CLIENT, SERVER, "0006 0017")),
    // The sum covers the last address of the route, not the one in the header.
    "udp.checksum.status": overIPv6(43, bytes(route, withSum(DATAGRAM, 6, CLIENT6, CLIENT6, "0011 000a"))),
  };

  it.each(Object.entries(right))("sets %s on request", async (field, frame) => {
    const wrong = Buffer.from(frame);
    wrong[field.startsWith("ip.") ? 22 : wrong.length - 1] ^= 1;
    const frames = await dissect([frame, wrong], { verifyChecksums: true });
    expect(columns(frames, field)).toEqual(["1", "0"]);
    expect(frames.map(faultsOf)).toEqual([[], ["checksum"]]);
    expect((await dissect([wrong])).map(faultsOf)).toEqual([[]]);
  });
});
