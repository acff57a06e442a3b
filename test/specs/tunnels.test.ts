import { bytes, ethernet, INNER, overIPv4, toUdpPort, u16, udp } from "./packets.js";
import { describePackets } from "./samples.js";

const FRAME = ethernet(0x0800, INNER);
const BOTH = "192.0.2.1,10.0.0.1";
const gre = (...parts: (string | Uint8Array)[]) => overIPv4(47, bytes(...parts));
const ERSPAN2 = gre("1000 88be 00000001", "1064 0005 00000009", FRAME);
const GTP = toUdpPort(2152, "30 ff", u16(INNER.length), "0000002a", INNER);
const GENEVE = toUdpPort(6081, "02 00 6558 00002a 00", "ffff 01 01 01020304", FRAME);
const AH = overIPv4(51, bytes("11 04 0000 00000100 00000007", "ab".repeat(12), udp(1111, 2222)));

describePackets("tunnels", {
  "GRE with a key and a sequence number": {
    frame: gre("3000 0800 0000002a 00000007", INNER),
    fields: { "gre.proto": "0x0800", "gre.key": "0x0000002a", "gre.sequence_number": "7", "ip.src": BOTH },
  },
  "GRE for PPTP": {
    frame: gre("3081 880b", u16(INNER.length + 1), "0009 00000001 00000002 21", INNER),
    fields: { "gre.key": "", "gre.key.call_id": "9", "gre.ack_number": "2", "ppp.protocol": "0x0021" },
  },
  "GRE cut": {
    frame: gre("2000 0800 0000002a", INNER),
    captured: 40,
    fields: { "gre.key": "" },
    faults: ["truncated"],
  },
  "GRE without its key": {
    frame: gre("2000 0800"),
    fields: { "gre.proto": "0x0800" },
    faults: ["malformed"],
  },
  "ERSPAN I": { frame: gre("0000 88be", FRAME), fields: { "ip.src": BOTH } },
  "ERSPAN II": {
    frame: ERSPAN2,
    fields: { "erspan.vlan": "100", "erspan.spanid": "5", "erspan.index": "9", "ip.src": BOTH },
  },
  "ERSPAN III": {
    frame: gre("1000 22eb 00000001", "2064 0005 00000063 0000 0001 0c000000 00000000", FRAME),
    fields: { "erspan.timestamp": "99", "ip.src": BOTH },
  },
  "ERSPAN cut": { frame: ERSPAN2, captured: 48, fields: { "erspan.spanid": "5" }, faults: ["truncated"] },
  "ERSPAN of an unknown version": {
    frame: gre("1000 88be 00000001", "7064 0005 00000009", FRAME),
    fields: { "ip.src": "192.0.2.1" },
    faults: ["constraint"],
  },
  VXLAN: {
    frame: toUdpPort(4789, "0800 0000 00002a 00", FRAME),
    fields: { "vxlan.vni": "42", "ip.src": BOTH },
  },
  "VXLAN-GPE": {
    frame: toUdpPort(4790, "0c00 0001 00002a 00", INNER),
    fields: { "vxlan.vni": "42", "ip.src": BOTH },
  },
  "VXLAN cut": {
    frame: toUdpPort(4789, "0800 0000 00002a 00", FRAME),
    captured: 47,
    fields: { "vxlan.vni": "" },
    faults: ["truncated"],
  },
  "VXLAN shorter than its header": { frame: toUdpPort(4789, "0800 0000"), fields: {}, faults: ["malformed"] },
  Geneve: {
    frame: GENEVE,
    fields: { "geneve.vni": "0x00002a", "geneve.option.class": "0xffff", "ip.src": BOTH },
  },
  "Geneve cut": { frame: GENEVE, captured: 53, fields: { "geneve.vni": "0x00002a" }, faults: ["truncated"] },
  "a Geneve option longer than the options": {
    frame: toUdpPort(6081, "01 00 6558 00002a 00", "ffff 01 05", FRAME),
    fields: { "ip.src": BOTH },
    faults: ["malformed"],
  },
  "GTP-U": { frame: GTP, fields: { "gtp.message": "0xff", "gtp.teid": "0x0000002a", "ip.src": BOTH } },
  "GTP-U with an extension header": {
    frame: toUdpPort(2152, "34 ff", u16(INNER.length + 8), "0000002a 0000 00 85 01 1009 00", INNER),
    fields: { "gtp.ext_hdr.pdu_ses_con.qos_flow_id": "9", "gtp.seq_number": "", "ip.src": BOTH },
  },
  "GTP leaves version 2 alone": {
    frame: toUdpPort(2123, "40 01 0004 000001 00"),
    fields: { "gtp.message": "" },
  },
  "GTP cut": { frame: GTP, captured: 48, fields: { "gtp.message": "0xff" }, faults: ["truncated"] },
  "a GTP extension of length 0": {
    frame: toUdpPort(2152, "34 ff 0008 0000002a 0000 00 85 00 0000 00"),
    fields: { "gtp.teid": "0x0000002a" },
    faults: ["constraint"],
  },
  AH: { frame: AH, fields: { "ah.spi": "0x00000100", "ah.sequence": "7", "udp.dstport": "2222" } },
  "AH cut": {
    frame: AH,
    captured: 50,
    fields: { "ah.sequence": "7", "udp.dstport": "" },
    faults: ["truncated"],
  },
  "AH longer than the packet": {
    frame: overIPv4(51, "11 20 0000 00000100 00000007"),
    fields: { "ah.spi": "0x00000100" },
    faults: ["malformed"],
  },
});
