import { bytes, CLIENT, ethernet, INNER, ipv6, SERVER, sized, text, udp } from "./packets.js";
import { describePackets } from "./samples.js";

const ARP_REQUEST = bytes("0001 0800 06 04 0001 020000000001", CLIENT, "000000000000", SERVER);
const INNER6 = ipv6(17, udp(1111, 2222, "abcd"));
const pppoeSession = (...ppp: (string | Uint8Array)[]) => ethernet(0x8864, "11 00 0007", sized(2, ...ppp));

describePackets("link layers", {
  "Ethernet II": {
    frame: ethernet(0x0800, INNER),
    fields: { "eth.addr": "02:00:00:00:00:02,02:00:00:00:00:01", "eth.type": "0x0800", "eth.len": "" },
  },
  "Ethernet padding is not payload": {
    frame: ethernet(0x0800, INNER, "00".repeat(16)),
    fields: { "eth.padding": "00".repeat(16), "udp.payload": "abcd" },
  },
  "an unknown EtherType keeps its number": {
    frame: ethernet(0x88b5, "0102"),
    fields: { "eth.type": "0x88b5" },
  },
  "Ethernet cut": {
    frame: ethernet(0x0800, INNER),
    captured: 13,
    fields: { "ip.src": "" },
    faults: ["truncated"],
  },
  "802.3 with SNAP": {
    frame: ethernet(8 + INNER.length, "aa aa 03 000000 0800", INNER),
    fields: { "eth.len": "38", "eth.type": "", "llc.dsap": "0xaa", "llc.oui": "0", "udp.dstport": "2222" },
  },
  "LLC with a numbered frame": {
    frame: ethernet(4, "10 10 01 05"),
    fields: { "llc.ssap": "0x10", "llc.control": "0x0501", "llc.oui": "" },
  },
  "LLC shorter than its SNAP header": {
    frame: ethernet(5, "aa aa 03 0000"),
    fields: { "llc.dsap": "0xaa" },
    faults: ["malformed"],
  },
  "LLC cut": {
    frame: ethernet(38, "aa aa 03 000000 0800", INNER),
    captured: 18,
    fields: { "llc.dsap": "0xaa", "llc.oui": "" },
    faults: ["truncated"],
  },
  "stacked VLAN tags": {
    frame: ethernet(0x8100, "a064 8100 00c8 0800", INNER),
    fields: {
      "vlan.id": "100,200",
      "vlan.priority": "5,0",
      "vlan.etype": "0x8100,0x0800",
      "ip.src": "10.0.0.1",
    },
  },
  "a service tag": {
    frame: ethernet(0x88a8, "001e 8100 0064 0800", INNER),
    fields: { "vlan.id": "100", "eth.type": "0x88a8", "ip.src": "10.0.0.1" },
  },
  "VLAN cut": {
    frame: ethernet(0x8100, "0064 0800", INNER),
    captured: 15,
    fields: {},
    faults: ["truncated"],
  },
  "VLAN tag without a type": { frame: ethernet(0x8100, "0064"), fields: {}, faults: ["malformed"] },
  "Linux cooked v1": {
    link: 113,
    frame: bytes("0004 0001 0006 020000000001 0000 0800", INNER),
    fields: { "sll.pkttype": "4", "sll.src.eth": "02:00:00:00:00:01", "sll.etype": "0x0800", "ip.ttl": "64" },
  },
  "Linux cooked v2": {
    link: 276,
    frame: bytes("86dd 0000 00000003 0304 00 00 0000000000000000", INNER6),
    fields: { "sll.ifindex": "3", "sll.hatype": "772", "sll.etype": "0x86dd", "ipv6.src": "2001:db8::1" },
  },
  "Linux cooked, cut": {
    link: 113,
    frame: bytes("0004 0001 0006 020000000001 0000 0800", INNER),
    captured: 9,
    fields: { "sll.pkttype": "4" },
    faults: ["truncated"],
  },
  "Linux cooked, too short": { link: 113, frame: bytes("0004 0001"), fields: {}, faults: ["malformed"] },
  "loopback, little-endian": {
    link: 0,
    frame: bytes("02000000", INNER),
    fields: { "null.family": "2", "ip.dst": "10.0.0.2" },
  },
  "loopback, big-endian": {
    link: 0,
    frame: bytes("0000001e", INNER6),
    fields: { "null.family": "30", "ipv6.dst": "2001:db8::2" },
  },
  "loopback cut": {
    link: 0,
    frame: bytes("02000000", INNER),
    captured: 3,
    fields: {},
    faults: ["truncated"],
  },
  "loopback, too short": { link: 0, frame: bytes("0200"), fields: {}, faults: ["malformed"] },
  "raw IPv4": { link: 101, frame: INNER, fields: { "ip.src": "10.0.0.1" } },
  "raw IPv6": { link: 101, frame: INNER6, fields: { "ipv6.src": "2001:db8::1" } },
  ARP: {
    frame: ethernet(0x0806, ARP_REQUEST),
    fields: {
      "arp.opcode": "1",
      "arp.src.hw_mac": "02:00:00:00:00:01",
      "arp.src.proto_ipv4": "192.0.2.1",
      "arp.dst.proto_ipv4": "198.51.100.2",
    },
    summary: "Who has 198.51.100.2? Tell 192.0.2.1",
  },
  "ARP cut": {
    frame: ethernet(0x0806, ARP_REQUEST),
    captured: 34,
    fields: { "arp.opcode": "1", "arp.dst.proto_ipv4": "" },
    faults: ["truncated"],
  },
  "ARP with addresses longer than the packet": {
    frame: ethernet(0x0806, "0001 0800 ff 04 0001 0200"),
    fields: { "arp.src.hw_mac": "" },
    faults: ["malformed"],
  },
  "an MPLS stack": {
    frame: ethernet(0x8847, "00064 0 fe 000c8 b 3f", INNER),
    fields: {
      "mpls.label": "100,200",
      "mpls.bottom": "0,1",
      "mpls.exp": "0,5",
      "mpls.ttl": "254,63",
      "ip.ttl": "64",
    },
  },
  "MPLS cut": { frame: ethernet(0x8847, "00064140", INNER), captured: 16, fields: {}, faults: ["truncated"] },
  "MPLS without a bottom": {
    frame: ethernet(0x8847, "00064040 00"),
    fields: { "mpls.label": "100" },
    faults: ["malformed"],
  },
  "PPPoE discovery": {
    frame: ethernet(0x8863, "11 07 0000", sized(2, "0101 0000 0102", sized(2, text("edge")))),
    fields: { "pppoe.code": "0x07", "pppoed.tags.ac_name": "edge" },
  },
  "a PPPoE session": {
    frame: pppoeSession("0021", INNER),
    fields: { "pppoe.session_id": "0x0007", "ppp.protocol": "0x0021", "udp.srcport": "1111" },
  },
  "PPPoE cut": { frame: pppoeSession("0021", INNER), captured: 17, fields: {}, faults: ["truncated"] },
  "a PPPoE tag longer than the packet": {
    frame: ethernet(0x8863, "11 09 0000", sized(2, "0102 0040 6162")),
    fields: { "pppoe.code": "0x09" },
    faults: ["malformed"],
  },
  "PPP with a compressed protocol field": {
    link: 9,
    frame: bytes("ff03 21", INNER),
    fields: { "ppp.address": "0xff", "ppp.protocol": "0x0021", "ip.src": "10.0.0.1" },
  },
  "LCP options": {
    frame: pppoeSession("c021 01 09 000e 0104 05d4 0506 0a0b0c0d"),
    fields: {
      "ppp.code": "1",
      "ppp.identifier": "9",
      "lcp.opt.mru": "1492",
      "lcp.opt.magic_number": "0x0a0b0c0d",
    },
  },
  "IPCP address": {
    frame: pppoeSession("8021 02 01 000a 0306", CLIENT),
    fields: { "ipcp.opt.ip_address": "192.0.2.1" },
  },
  "PPP cut": {
    frame: pppoeSession("c021 09 01 0008 0a0b0c0d"),
    captured: 27,
    fields: { "ppp.code": "9" },
    faults: ["truncated"],
  },
  "LCP shorter than its header": {
    frame: pppoeSession("c021 01 09 0002"),
    fields: { "ppp.code": "1" },
    faults: ["constraint"],
  },
});
