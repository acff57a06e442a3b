import { describe, expect, it } from "vitest";
import {
  bytes,
  type Bytes,
  CLIENT,
  CLIENT6,
  fromUdpPort,
  overIPv4,
  overIPv6,
  REPLY,
  SERVER6,
  sized,
  text,
  toUdpPort,
  u16,
  u8,
  udp,
} from "./packets.js";
import { columns, describePackets, dissect } from "./samples.js";

const option6 = (code: number, ...value: Bytes[]) => bytes(u16(code), sized(2, ...value));
const dhcpv6 = (...parts: Bytes[]) => overIPv6(17, udp(547, 546, bytes(...parts)));
const LEASE = bytes(
  "07 00beef",
  option6(1, "0003 0001 020000000001"),
  option6(3, "00000001 00000708 00000b40", option6(5, CLIENT6, "00000e10 00001c20")),
  option6(25, "00000002 00000001 00000002", option6(26, "00000003 00000004 38", SERVER6)),
  option6(23, SERVER6),
  option6(14),
);

describePackets("DHCPv6", {
  "a lease of an address and a prefix": {
    frame: dhcpv6(LEASE),
    fields: {
      "dhcpv6.xid": "0x00beef",
      "dhcpv6.option.type": "1,3,5,25,26,23,14",
      "dhcpv6.iaaddr.ip": "2001:db8::1",
      "dhcpv6.iaprefix.pref_len": "56",
      "dhcpv6.dns_server": "2001:db8::2",
    },
    summary: "Reply, transaction 0x00beef",
  },
  "a relayed message": {
    frame: dhcpv6(
      "0c 01",
      SERVER6,
      CLIENT6,
      option6(9, "01 000007", option6(6, "0017 0018")),
      option6(18, "aa"),
    ),
    fields: {
      "dhcpv6.msgtype": "12,1",
      "dhcpv6.xid": "0x000007",
      "dhcpv6.option.type": "9,6,18",
      "dhcpv6.requested_option_code": "23,24",
      "dhcpv6.peeraddr": "2001:db8::1",
    },
  },
  cut: { frame: dhcpv6(LEASE), captured: 90, fields: { "dhcpv6.msgtype": "7" }, faults: ["truncated"] },
  "an option longer than the message": {
    frame: dhcpv6("01 000001 0001 0040 00"),
    fields: { "dhcpv6.xid": "0x000001" },
    faults: ["malformed"],
  },
});

const padded = (name: string, service: number) => bytes(text(name.padEnd(15)), u8(service));
const netbiosName = (name: string, service: number) =>
  bytes("20", Buffer.from([...padded(name, service)].flatMap((c) => [65 + (c >> 4), 65 + (c & 15)])), "00");
const NAME_QUERY = bytes("0009 0100 0001 0000 0000 0000", netbiosName("FILES", 0x20), "0020 0001");
const nameAnswer = (type: string, ...data: Bytes[]) =>
  bytes(
    "0009 8500 0000 0001 0000 0000",
    netbiosName("FILES", 0x20),
    type,
    "0001 0000012c",
    sized(2, ...data),
  );

describePackets("NBNS", {
  "a query": {
    frame: toUdpPort(137, NAME_QUERY),
    fields: { "nbns.id": "0x0009", "nbns.name": "FILES<20>", "nbns.type": "32", "nbns.flags.response": "0" },
    summary: "Query NB FILES<20>",
  },
  "an answer": {
    frame: fromUdpPort(137, nameAnswer("0020", "6000", CLIENT)),
    fields: { "nbns.addr": "192.0.2.1", "nbns.nb_flags.ont": "3", "nbns.ttl": "300" },
  },
  "a node's status": {
    frame: fromUdpPort(137, nameAnswer("0021", "01", padded("BOX", 0), "0400 020000000001", "00".repeat(40))),
    fields: { "nbns.number_of_names": "1", "nbns.unit_id": "02:00:00:00:00:01" },
  },
  cut: {
    frame: toUdpPort(137, NAME_QUERY),
    captured: 60,
    fields: { "nbns.id": "0x0009" },
    faults: ["truncated"],
  },
  "a missing question": {
    frame: toUdpPort(137, NAME_QUERY.subarray(0, 12)),
    fields: { "nbns.count.queries": "1" },
    faults: ["malformed"],
  },
});

const READ = bytes("0001", text("boot.img\0octet\0blksize\0" + "1024\0"));

describePackets("TFTP", {
  "a request with an option": {
    frame: toUdpPort(69, READ),
    fields: { "tftp.source_file": "boot.img", "tftp.type": "octet", "tftp.option.value": "1024" },
    summary: "ReadRequest boot.img, octet, blksize=1024",
  },
  "an error": {
    frame: fromUdpPort(69, "0005 0001", text("no such file\0")),
    fields: { "tftp.error.code": "1", "tftp.error.message": "no such file" },
  },
  cut: { frame: toUdpPort(69, READ), captured: 48, fields: { "tftp.opcode": "1" }, faults: ["truncated"] },
  "a name without an end": {
    frame: toUdpPort(69, "0002", text("name")),
    fields: { "tftp.opcode": "2" },
    faults: ["malformed"],
  },
});

const LOG = text("<165>1 2024-05-01T10:00:00Z box cron 42 ID7 - job done");

describePackets("syslog", {
  "the BSD format": {
    frame: toUdpPort(514, text("<30>disk is full")),
    fields: { "syslog.facility": "3", "syslog.level": "6", "syslog.msg": "disk is full" },
    summary: "Daemon.Information: disk is full",
  },
  "the BSD format with a header": {
    frame: toUdpPort(514, text("<13>May 11 10:00:00 box cron: done")),
    fields: { "syslog.hostname": "box" },
    summary: "User.Notice: box cron: done",
  },
  "the IETF format": {
    frame: toUdpPort(514, LOG),
    fields: { "syslog.facility": "20", "syslog.level": "5", "syslog.hostname": "box", "syslog.procid": "42" },
  },
  "no priority": {
    frame: toUdpPort(514, text("hello")),
    fields: { "syslog.level": "", "syslog.msg": "hello" },
  },
  cut: { frame: toUdpPort(514, LOG), captured: 64, fields: { "syslog.level": "5" }, faults: ["truncated"] },
  "a priority that is no number": {
    frame: toUdpPort(514, text("<x>hello")),
    fields: { "syslog.level": "" },
    faults: ["constraint"],
    differs: "tshark takes the priority for 0",
  },
});

const attribute = (type: number, value: Bytes) => bytes(u8(type), u8(bytes(value).length + 2), value);
const radius = (code: number, ...attributes: Bytes[]) =>
  bytes(u8(code), "07", u16(20 + bytes(...attributes).length), "ab".repeat(16), ...attributes);
const ACCESS = radius(
  1,
  attribute(1, text("guest")),
  attribute(4, CLIENT),
  attribute(26, "00000009 0103 78"),
);

describePackets("RADIUS", {
  "a request for access": {
    frame: toUdpPort(1812, ACCESS),
    fields: {
      "radius.avp.type": "1,4,26",
      "radius.User_Name": "guest",
      "radius.NAS_IP_Address": "192.0.2.1",
      "radius.avp.vendor_id": "9",
    },
    summary: "AccessRequest, id 7",
  },
  accounting: {
    frame: toUdpPort(1813, radius(4, attribute(40, "00000002"), attribute(46, "0000003c"))),
    fields: { "radius.code": "4", "radius.Acct_Status_Type": "2", "radius.Acct_Session_Time": "60" },
  },
  cut: { frame: toUdpPort(1812, ACCESS), captured: 66, fields: { "radius.id": "7" }, faults: ["truncated"] },
  "an attribute shorter than its header": {
    frame: toUdpPort(1812, radius(1, "0101 00")),
    fields: { "radius.code": "1" },
    faults: ["constraint"],
  },
});

const GET = bytes(
  "42 01 1234 beef",
  "b4",
  text("room"),
  "0d 03",
  text("temperature-mean"),
  "43",
  text("u=C"),
);
const CONTENT = bytes("62 45 1234 beef", "61 05 60 b1 2e ff", text("21.5"));

describePackets("CoAP", {
  "a request": {
    frame: toUdpPort(5683, GET),
    fields: {
      "coap.type": "0",
      "coap.code": "1",
      "coap.mid": "4660",
      "coap.token": "beef",
      "coap.opt.uri_path": "room,temperature-mean",
      "coap.opt.uri_query": "u=C",
    },
    summary: "Confirmable 4660, GET /room/temperature-mean",
  },
  "a block of an observed resource": {
    frame: fromUdpPort(5683, CONTENT),
    fields: { "coap.code": "69", "coap.opt.observe": "5", "coap.opt.block_number": "2" },
    summary: "Acknowledgement 4660, 2.05 Content",
  },
  cut: { frame: toUdpPort(5683, GET), captured: 51, fields: { "coap.mid": "4660" }, faults: ["truncated"] },
  "a reserved option length": {
    frame: toUdpPort(5683, "40 01 0001 1f"),
    fields: { "coap.mid": "1" },
    faults: ["constraint"],
  },
});

describe("datagram conversations", () => {
  it.each([
    ["dhcpv6.response_to", 547, "03 00beef", LEASE],
    ["nbns.response_to", 137, NAME_QUERY, nameAnswer("0020", "6000", CLIENT)],
    ["radius.reqframe", 1812, ACCESS, radius(2)],
    ["coap.response_to", 5683, GET, CONTENT],
  ])("pairs in %s", async (field, port, request, response) => {
    const frames = await dissect([
      fromUdpPort(port, response),
      toUdpPort(port, request),
      fromUdpPort(port, response),
    ]);
    expect(columns(frames, field)).toEqual(["", "", "2"]);
  });

  it("follows TFTP to the port of its transfer, and no further", async () => {
    const block = bytes("0003 0001", text("data"));
    const frames = await dissect([
      fromUdpPort(41000, block),
      toUdpPort(69, READ),
      fromUdpPort(41000, block),
      toUdpPort(41000, "0004 0001"),
      overIPv4(17, udp(41000, 40001, block), REPLY),
    ]);
    expect(columns(frames, "tftp.opcode", "tftp.block", "tftp.acknowledges")).toEqual([
      "||",
      "1||",
      "3|1|",
      "4|1|3",
      "||",
    ]);
  });

  it("leaves other traffic on their ports alone", async () => {
    const frames = await dissect([toUdpPort(1812, text("hello there")), toUdpPort(5683, "c0000000")]);
    expect(columns(frames, "radius.code", "coap.type")).toEqual(["|", "|"]);
  });
});
