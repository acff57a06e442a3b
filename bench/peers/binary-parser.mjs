// binary-parser in its best form: it seeks past what is not asked for, and copies no payload.
import { Parser } from "binary-parser";
import pcapParser from "pcap-parser";
import { foldObject, foldTuple } from "./digest.mjs";

const nothing = new Parser();
const words = { type: "uint32be", length: 4 };

const ports = new Parser().uint16be("sourcePort").uint16be("destinationPort");
const portsOf = { tag: "protocol", choices: { 6: ports, 17: ports }, defaultChoice: nothing };
const tupleParser = new Parser()
  .seek(12)
  .uint16be("type")
  .choice({
    tag: "type",
    choices: {
      0x0800: new Parser()
        .uint8("versionAndLength")
        .seek(5)
        .uint16be("fragment")
        .seek(1)
        .uint8("protocol")
        .seek(2)
        .uint32be("source")
        .uint32be("destination")
        .seek(function () {
          return (this.versionAndLength & 15) * 4 - 20;
        })
        .choice(portsOf),
      0x86dd: new Parser()
        .seek(6)
        .uint8("protocol")
        .seek(1)
        .array("source", words)
        .array("destination", words)
        .choice(portsOf),
    },
    defaultChoice: nothing,
  });

function foldFrame(digest, frame) {
  const {
    source,
    destination,
    protocol,
    sourcePort,
    destinationPort,
    fragment = 0,
  } = tupleParser.parse(frame);
  if (sourcePort === undefined || fragment & 0x3fff) return digest;
  return foldTuple(digest, source, destination, protocol, sourcePort, destinationPort);
}

export function fiveTuples({ data, starts, ends, count }) {
  return () => {
    let digest = 0;
    for (let index = 0; index < count; index++)
      digest = foldFrame(digest, data.subarray(starts[index], ends[index]));
    return digest;
  };
}

export function fiveTuplesOfFile(file) {
  return () =>
    new Promise((resolve, reject) => {
      let digest = 0;
      const parser = pcapParser.parse(file);
      parser.on("packet", ({ data }) => (digest = foldFrame(digest, data)));
      parser.on("end", () => resolve(digest)).on("error", reject);
    });
}

const tcp = new Parser()
  .uint16be("SourcePort")
  .uint16be("DestinationPort")
  .uint32be("Sequence")
  .uint32be("Acknowledgement")
  .bit4("DataOffset")
  .bit12("Flags")
  .uint16be("Window")
  .uint16be("Checksum")
  .uint16be("Urgent");
const udp = new Parser()
  .uint16be("SourcePort")
  .uint16be("DestinationPort")
  .uint16be("Length")
  .uint16be("Checksum");
const transport = { tag: "Protocol", choices: { 6: tcp, 17: udp }, defaultChoice: nothing };
const ipv4 = new Parser()
  .bit4("Version")
  .bit4("HeaderLength")
  .uint8("Service")
  .uint16be("Length")
  .uint16be("Identification")
  .bit3("Flags")
  .bit13("Offset")
  .uint8("Hops")
  .uint8("Protocol")
  .uint16be("Checksum")
  .uint32be("Source")
  .uint32be("Destination")
  .seek(function () {
    return this.HeaderLength * 4 - 20;
  })
  .choice("Transport", transport);
const ipv6 = new Parser()
  .bit4("Version")
  .bit8("Service")
  .bit20("Flow")
  .uint16be("Length")
  .uint8("Protocol")
  .uint8("Hops")
  .array("Source", words)
  .array("Destination", words)
  .choice("Transport", transport);
const mac = { type: "uint16be", length: 3 };
const frameParser = new Parser()
  .array("Destination", mac)
  .array("Source", mac)
  .uint16be("Type")
  .choice("Packet", { tag: "Type", choices: { 0x0800: ipv4, 0x86dd: ipv6 }, defaultChoice: nothing });

export function objects({ data, starts, ends, count }) {
  return () => {
    let digest = 0;
    for (let index = 0; index < count; index++) {
      digest = foldObject(digest, frameParser.parse(data.subarray(starts[index], ends[index])));
    }
    return digest;
  };
}
