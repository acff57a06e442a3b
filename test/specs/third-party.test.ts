import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { bytes, connection, ethernet, overIPv4, overIPv6, toUdpPort } from "./packets.js";
import { columns, dissect, faultsOf } from "./samples.js";

/** A spec in plain OPN that finds its message in the payload of a bundled protocol. */
const beacon = (carrier: string, rule: string, payload: string) => `
  protocol Beacons with BinaryEncodingDefaults{Endian = Endian.Big};
  using ${carrier.split(".")[0]};
  using IANA;
  using Utility;
  message Beacon { ushort Id; IPv4Address Origin; }
  endpoint Station over ${carrier} accepts Beacon;
  autostart actor Find(${carrier} link) {
    process link accepts m:${rule} {
      if (BinaryDecoder<Beacon>(m.${payload}) is b:Beacon) dispatch (endpoint Station over link) accepts b;
      else ThrowDecodingException("Beacons");
    }
  }`;

const BEACON = "0007 0a000001";
const ON_ETHERNET = beacon("Ethernet.Node", "Ethernet.Frame where m.LengthOrType == 0x88B5", "MacClientData");
const ON_IPV4 = beacon("IPv4.Node", "IPv4.Datagram where m.Protocol == 253", "Payload");
const ON_UDP = beacon("UDP.Host", "UDP.Datagram where m.DestinationPort == Port.NTP", "Payload");
const link = connection(7000);

describe("a changed copy of a bundled spec", () => {
  it.each([
    ["tcp", '"tcp.srcport"', "50000"],
    ["tls", '"tls.record.length"', "1"],
  ])("replaces %s, and the modules that build on it go on working", async (name, alias, value) => {
    const original = readFileSync(new URL(`../../specs/${name}.opn`, import.meta.url), "utf8");
    const spec = original.replace(alias, '"mine.field"');
    const frames = await dissect([connection(443).client.send("17 0303 0001 aa")], { spec });
    expect(columns(frames, "mine.field", "tcp.window_size", "tls.app_data")).toEqual([`${value}|4096|aa`]);
  });
});

describe("a plain actor", () => {
  it.each([
    ["Ethernet.Node", ON_ETHERNET, [ethernet(0x88b5, BEACON)]],
    ["Ethernet.Node, behind a VLAN tag", ON_ETHERNET, [ethernet(0x8100, "0064 88b5", BEACON)]],
    ["IPv4.Node", ON_IPV4, [overIPv4(253, BEACON)]],
    [
      "IPv4.Node, in fragments",
      ON_IPV4,
      [overIPv4(253, "ff", { fragment: 1 }), overIPv4(253, bytes(BEACON, "0000"), { fragment: 0x2000 })],
    ],
    [
      "IPv6.Node, after an extension header",
      beacon("IPv6.Node", "IPv6.Datagram where m.NextProtocol == 253", "Payload"),
      [overIPv6(60, bytes("fd00 0104 00000000", BEACON))],
    ],
    ["UDP.Host, before the bundled protocol of the port", ON_UDP, [toUdpPort(123, BEACON)]],
    [
      "TCP.Server",
      beacon("TCP.Server", "TCP.Segment where link.ServerPort == 7000 && m.IsDataSegment", "Payload"),
      [...link.handshake, link.client.send(BEACON)],
    ],
  ])("attaches to %s", async (_, spec, frames) => {
    const found = columns(await dissect(frames, { spec }), "Beacons.Beacon.Id", "Beacons.Beacon.Origin");
    expect(found).toEqual([...frames.slice(1).map(() => "|"), "7|10.0.0.1"]);
  });

  it("reports a payload that does not decode", async () => {
    const [frame] = await dissect([toUdpPort(123, "00")], { spec: ON_UDP });
    expect(faultsOf(frame)).toContain("malformed");
    expect(frame.diagnostics.map(({ message }) => message)).toContain(
      "the payload does not decode as Beacons",
    );
  });
});
