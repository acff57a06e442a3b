import { describe, expect, it } from "vitest";
import {
  bytes,
  type Bytes,
  CLIENT,
  connection,
  dnsName,
  fromUdpPort,
  SERVER,
  SERVER6,
  sized,
  text,
  toUdpPort,
  u16,
  u32,
} from "./packets.js";
import { columns, describePackets, dissect } from "./samples.js";

const QUESTION = bytes(dnsName("www.example.org"), "0001 0001");
const query = (id: number) => bytes(u16(id), "0100 0001 0000 0000 0000", QUESTION);
const response = (id: number, ...records: Bytes[]) =>
  bytes(u16(id), "8180 0001", u16(records.length), "0000 0000", QUESTION, ...records);
// The owner is a pointer to the question's name; "c010" points to its last two labels.
const record = (type: number, ...data: Bytes[]) =>
  bytes("c00c", u16(type), "0001", u32(300), sized(2, ...data));

const dhcp = (options: Bytes, file: Bytes = "") =>
  bytes(
    "02 01 06 00 0000beef 0000 8000 00000000",
    CLIENT,
    SERVER,
    "00000000 020000000001",
    "00".repeat(10 + 64),
    Buffer.concat([bytes(file)], 128),
    "63825363",
    options,
  );
const OFFER = dhcp(
  bytes("35 01 02", "06 08", SERVER, CLIENT, "0c", sized(1, text("box\0")), "33 04 00000e10 ff"),
);
const NTP = bytes("24 02 06 ec 00000010 00000020", SERVER, "00".repeat(32));
const SEARCH = text('M-SEARCH * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\nMAN: "ssdp:discover"\r\n\r\n');

describePackets("datagram services", {
  "a DNS query": {
    frame: toUdpPort(53, query(1)),
    fields: {
      "dns.id": "0x0001",
      "dns.qry.name": "www.example.org",
      "dns.qry.type": "1",
      "dns.flags.rcode": "",
    },
    summary: "Query 0x0001 A www.example.org",
  },
  "DNS records with compressed names": {
    frame: fromUdpPort(
      53,
      response(
        2,
        record(5, sized(1, text("cdn")), "c010"),
        record(1, CLIENT),
        record(28, SERVER6),
        record(15, "000a", sized(1, text("mail")), "c010"),
        record(16, sized(1, text("one")), sized(1, text("two"))),
        record(6, "c010 c00c 00000007 00000001 00000002 00000003 00000004"),
      ),
    ),
    fields: {
      "dns.resp.type": "5,1,28,15,16,6",
      "dns.cname": "cdn.example.org",
      "dns.a": "192.0.2.1",
      "dns.aaaa": "2001:db8::2",
      "dns.mx.mail_exchange": "mail.example.org",
      "dns.txt": "one,two",
      "dns.soa.serial_number": "7",
      "dns.flags.rcode": "0",
    },
  },
  "the types of an NSEC record": {
    frame: fromUdpPort(53, response(3, record(47, "c010 00 06 400100000003"))),
    fields: { "dns.resp.type": "47,1,15,46,47" },
  },
  "EDNS has no time to live": {
    frame: toUdpPort(
      53,
      "0004 0100 0001 0000 0000 0001 00 0002 0001",
      "00 0029 04d0 00008000",
      sized(2, "0008 0007 0001 18 00 c00002"),
    ),
    fields: {
      "dns.qry.name": "<Root>",
      "dns.resp.ttl": "",
      "dns.resp.z.do": "1",
      "dns.opt.client.addr4": "192.0.2.0",
    },
  },
  "mDNS takes the top bit of the class": {
    frame: toUdpPort(5353, "0000 0000 0001 0000 0000 0000", dnsName("box.local"), "0001 8001"),
    fields: { "dns.qry.class": "0x0001", "dns.qry.qu": "1", "frame.protocols": "eth:ethertype:ip:udp:mdns" },
  },
  LLMNR: {
    frame: toUdpPort(5355, "0005 0000 0001 0000 0000 0000", dnsName("box"), "001c 0001"),
    fields: { "dns.qry.name": "box", "frame.protocols": "eth:ethertype:ip:udp:llmnr" },
  },
  "DNS cut": {
    frame: fromUdpPort(53, response(6, record(1, CLIENT))),
    captured: 88,
    fields: { "dns.qry.name": "www.example.org", "dns.a": "" },
    faults: ["truncated"],
  },
  "a DNS name that points at itself": {
    frame: toUdpPort(53, "0007 0100 0001 0000 0000 0000 c00c 0001 0001"),
    fields: { "dns.id": "0x0007" },
    faults: ["malformed"],
  },
  DHCP: {
    frame: fromUdpPort(67, OFFER),
    fields: {
      "dhcp.id": "0x0000beef",
      "dhcp.ip.your": "192.0.2.1",
      "dhcp.hw.mac_addr": "02:00:00:00:00:01",
      "dhcp.option.dhcp": "2",
      "dhcp.option.hostname": "box",
      "dhcp.option.domain_name_server": "198.51.100.2,192.0.2.1",
      "dhcp.option.ip_address_lease_time": "3600",
    },
    summary: "Offer, transaction 0x0000beef",
  },
  "DHCP options in the file field": {
    frame: fromUdpPort(67, dhcp("35 01 05 34 01 01 ff", bytes("0c", sized(1, text("far")), "ff"))),
    fields: { "dhcp.option.hostname": "far" },
  },
  "DHCP cut": {
    frame: fromUdpPort(67, OFFER),
    captured: 100,
    fields: { "dhcp.ip.your": "192.0.2.1", "dhcp.option.dhcp": "" },
    faults: ["truncated"],
  },
  "a DHCP option longer than the message": {
    frame: fromUdpPort(67, dhcp("35 01 05 03 40 00")),
    fields: { "dhcp.option.dhcp": "5" },
    faults: ["malformed"],
  },
  NTP: {
    frame: fromUdpPort(123, NTP),
    fields: { "ntp.flags.vn": "4", "ntp.flags.mode": "4", "ntp.stratum": "2", "ntp.ppoll": "6" },
  },
  "NTP with a digest": {
    frame: fromUdpPort(123, NTP, "00000009", "ab".repeat(16)),
    fields: { "ntp.keyid": "00000009", "ntp.mac": "ab".repeat(16) },
  },
  "NTP control": {
    frame: toUdpPort(123, "16 02 0003 0000 0000 0000 0000"),
    fields: { "ntp.flags.mode": "6", "ntp.ctrl.sequence": "3", "ntp.stratum": "" },
  },
  "NTP cut": {
    frame: fromUdpPort(123, NTP),
    captured: 60,
    fields: { "ntp.stratum": "2" },
    faults: ["truncated"],
  },
  "NTP without timestamps": {
    frame: fromUdpPort(123, NTP.subarray(0, 16)),
    fields: { "ntp.stratum": "2" },
    faults: ["malformed"],
  },
  SSDP: {
    frame: toUdpPort(1900, SEARCH),
    fields: {
      "http.request.method": "M-SEARCH",
      "http.request.uri": "*",
      "http.host": "239.255.255.250:1900",
    },
  },
  "SSDP cut": {
    frame: toUdpPort(1900, SEARCH),
    captured: 70,
    fields: { "http.request.method": "M-SEARCH" },
    faults: ["truncated"],
  },
  "SSDP with a status that is no number": {
    frame: toUdpPort(1900, text("HTTP/1.1 fine\r\n\r\n")),
    fields: { "http.response.code": "" },
    faults: ["constraint"],
    differs: "tshark prints the code 0",
  },
});

describe("DNS conversations", () => {
  it("pairs responses with queries by identifier", async () => {
    const frames = await dissect([
      toUdpPort(53, query(1)),
      toUdpPort(53, query(2)),
      fromUdpPort(53, response(2)),
      fromUdpPort(53, response(1)),
      fromUdpPort(53, response(3)),
    ]);
    expect(columns(frames, "dns.response_to")).toEqual(["", "", "2", "1", ""]);
    expect(columns(frames, "dns.time")).toEqual(["", "", "0.001000000", "0.003000000", ""]);
  });

  it("frames messages over TCP, whose pointers do not count the length", async () => {
    const { client, server, handshake } = connection(53);
    const answer = sized(2, response(2, record(5, sized(1, text("cdn")), "c010")));
    const frames = await dissect([
      ...handshake,
      client.send(bytes(sized(2, query(1)), sized(2, query(2)))),
      server.send(answer.subarray(0, 9)),
      server.send(answer.subarray(9)),
    ]);
    expect(columns(frames.slice(3), "dns.id", "dns.cname", "dns.response_to")).toEqual([
      "0x0001,0x0002||",
      "||",
      "0x0002|cdn.example.org|4",
    ]);
  });
});
