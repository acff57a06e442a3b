import {
  bytes,
  type Bytes,
  CLIENT,
  overIPv4,
  overIPv6,
  SERVER,
  sized,
  text,
  toUdpPort,
  u16,
  u8,
} from "./packets.js";
import { describePackets } from "./samples.js";

const GROUP = "ef010203";
const REPORT = overIPv4(2, bytes("22 00 0000 0000 0002", "01 00 0001", GROUP, CLIENT, "04 00 0000 ef000009"));

describePackets("IGMP", {
  "a report of version 2": {
    frame: overIPv4(2, bytes("16 00 0000", GROUP)),
    fields: { "igmp.type": "0x16", "igmp.maddr": "239.1.2.3", "igmp.version": "2" },
    summary: "ReportV2 239.1.2.3",
  },
  "a query of version 1": { frame: overIPv4(2, "11 00 0000 00000000"), fields: { "igmp.version": "1" } },
  "a query for sources, with a long response time": {
    frame: overIPv4(2, bytes("11 92 0000", GROUP, "0a 7d 0001", SERVER)),
    fields: { "igmp.version": "3", "igmp.max_resp": "288", "igmp.qrv": "2", "igmp.saddr": "198.51.100.2" },
  },
  "a report of version 3": {
    frame: REPORT,
    fields: { "igmp.maddr": "239.1.2.3,239.0.0.9", "igmp.record_type": "1,4" },
    summary: "ReportV3, IsInclude 239.1.2.3, ToExclude 239.0.0.9",
  },
  "DVMRP is not IGMP": { frame: overIPv4(2, "13 01 0000 000e ff03 00000001"), fields: { "igmp.maddr": "" } },
  cut: { frame: REPORT, captured: 52, fields: { "igmp.maddr": "239.1.2.3" }, faults: ["truncated"] },
  "a missing record": {
    frame: overIPv4(2, "22 00 0000 0000 0001"),
    fields: { "igmp.num_grp_recs": "1" },
    faults: ["malformed"],
  },
});

const ospf = (type: number, ...body: Bytes[]) =>
  overIPv4(
    89,
    bytes("02", u8(type), u16(24 + bytes(...body).length), CLIENT, "00000001", "00".repeat(12), ...body),
  );
const HELLO = ospf(1, "ffffff00 000a 02 01 00000028", CLIENT, "00000000", SERVER);
const advertisement = (type: number, ...body: Bytes[]) =>
  bytes("0005 02", u8(type), SERVER, CLIENT, "80000001 0000", u16(20 + bytes(...body).length), ...body);

describePackets("OSPF", {
  "a hello": {
    frame: HELLO,
    fields: {
      "ospf.version": "2",
      "ospf.srcrouter": "192.0.2.1",
      "ospf.hello.router_dead_interval": "40",
      "ospf.hello.active_neighbor": "198.51.100.2",
    },
    summary: "Hello, router 192.0.2.1, area 0.0.0.1",
  },
  "a hello of version 3": {
    frame: overIPv6(
      89,
      bytes("03 01 0024", CLIENT, "00000000 0000 0000 00000005 01 000013 000a 0028", CLIENT, SERVER),
    ),
    fields: { "ospf.version": "3", "ospf.hello.interface_id": "5", "ospf.hello.router_dead_interval": "40" },
  },
  "a database description": {
    frame: ospf(2, "05dc 02 05 00000009", advertisement(1)),
    fields: { "ospf.db.interface_mtu": "1500", "ospf.dbd.i": "1", "ospf.dbd.m": "0", "ospf.lsa": "1" },
  },
  "an update": {
    frame: ospf(
      4,
      "00000003",
      advertisement(1, "00 00 0001", SERVER, "ffffff00 03 00 000a"),
      advertisement(2, "ffffff00", CLIENT, SERVER),
      advertisement(5, "ffff0000 80 000014 00000000 00000007"),
    ),
    fields: {
      "ospf.lsa": "1,2,5",
      "ospf.lsa.router.metric0": "10",
      "ospf.lsa.network.attchrtr": "192.0.2.1,198.51.100.2",
      "ospf.metric": "20",
    },
  },
  cut: { frame: HELLO, captured: 64, fields: { "ospf.msg": "1" }, faults: ["truncated"] },
  "a missing advertisement": {
    frame: ospf(4, "00000001"),
    fields: { "ospf.msg": "4" },
    faults: ["malformed"],
  },
});

const sctp = (...chunks: Bytes[]) => overIPv4(132, bytes("9c40 0007 0000beef 00000000", ...chunks));
const DATA = bytes("00 03 0013 00000064 0001 0002 00000000", text("abc"), "00");

describePackets("SCTP", {
  "an opening": {
    frame: sctp("01 00 0020 00000011 00010000 000a 000b 00000064", "0005 0008", CLIENT, "c000 0004"),
    fields: {
      "sctp.init_initiate_tag": "0x00000011",
      "sctp.parameter_type": "0x0005,0xc000",
      "sctp.parameter_ipv4_address": "192.0.2.1",
    },
  },
  "padded data and an acknowledgement": {
    frame: sctp(DATA, "03 00 0014 00000063 00001000 0001 0000 0002 0003"),
    fields: {
      "sctp.srcport": "40000",
      "sctp.verification_tag": "0x0000beef",
      "sctp.chunk_type": "0,3",
      "sctp.data_tsn_raw": "100",
      "sctp.sack_gap_block_end": "3",
    },
    summary: "40000 → 7 Data, Sack",
  },
  "inside UDP": {
    frame: toUdpPort(9899, "0001 0002 00000003 00000000 0b00 0004"),
    fields: { "sctp.chunk_type": "11" },
  },
  cut: { frame: sctp(DATA), captured: 56, fields: { "sctp.srcport": "40000" }, faults: ["truncated"] },
  "a chunk shorter than its header": {
    frame: sctp("0b 00 0002"),
    fields: { "sctp.dstport": "7" },
    faults: ["constraint"],
  },
});

const ESP = bytes("0000beef 00000009", "ab".repeat(32));

describePackets("ESP", {
  "over IP": {
    frame: overIPv4(50, ESP),
    fields: { "esp.spi": "0x0000beef", "esp.sequence": "9" },
    summary: "SPI 0x0000beef, sequence 9",
  },
  "inside UDP": { frame: toUdpPort(4500, ESP), fields: { "esp.sequence": "9" } },
  "IKE on its port": { frame: toUdpPort(4500, "00000000", sized(2, ESP)), fields: { "esp.spi": "" } },
  "a keep-alive on its port": { frame: toUdpPort(4500, "ff"), fields: { "esp.spi": "" } },
  cut: { frame: overIPv4(50, ESP), captured: 40, fields: { "esp.sequence": "" }, faults: ["truncated"] },
  "no sequence number": {
    frame: overIPv4(50, "0000beef"),
    fields: { "esp.sequence": "" },
    faults: ["malformed"],
  },
});
