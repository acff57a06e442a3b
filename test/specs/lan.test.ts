import { bytes, type Bytes, CLIENT, ethernet, INNER, sized, text, u16, u8 } from "./packets.js";
import { describePackets } from "./samples.js";

const bridged = (...unit: Bytes[]) => bytes("0180c2000000 020000000001", sized(2, "424203", ...unit));
const CONFIGURATION = "3d 8001 020000000009 00004e20 9001 020000000001 8002 0180 1400 0200 0f00";
const REGION = bytes(
  "00",
  Buffer.concat([text("lab")], 32),
  "0003",
  "ab".repeat(16),
  "00000000 8000 020000000001 14",
);

describePackets("STP", {
  "a configuration": {
    frame: bridged("0000 00 00", CONFIGURATION),
    fields: {
      "stp.type": "0x00",
      "stp.root.prio": "32768",
      "stp.root.hw": "02:00:00:00:00:09",
      "stp.root.cost": "20000",
      "stp.msg_age": "1.5",
      "stp.max_age": "20",
    },
    summary: "Configuration, root 32768/1/02:00:00:00:00:09, cost 20000, port 0x8002",
  },
  "a change of topology": { frame: bridged("0000 00 80"), fields: { "stp.type": "0x80", "stp.root.hw": "" } },
  "multiple trees": {
    frame: bridged(
      "0000 03 02",
      CONFIGURATION,
      "00",
      sized(2, REGION, "7c 8005 020000000007 00000064 80 80 13"),
    ),
    fields: { "mstp.config_name": "lab", "mstp.msti.msti_id": "5", "mstp.msti.root_cost": "100" },
  },
  cut: {
    frame: bridged("0000 00 00", CONFIGURATION),
    captured: 32,
    fields: { "stp.root.hw": "02:00:00:00:00:09" },
    differs: "tshark shows nothing of a short unit",
    faults: ["truncated"],
  },
  "a configuration without a body": {
    frame: bridged("0000 00 00"),
    fields: { "stp.type": "0x00" },
    faults: ["malformed"],
    differs: "tshark shows nothing of a short unit",
  },
});

const item = (type: number, ...value: Bytes[]) => bytes(u16((type << 9) | bytes(...value).length), ...value);
const MANDATORY = bytes(item(1, "04 020000000001"), item(2, "05", text("eth0")), item(3, "0078"));
const NEIGHBOUR = ethernet(
  0x88cc,
  MANDATORY,
  item(5, text("switch")),
  item(7, "0014 0004"),
  item(8, "05 01", CLIENT, "02 00000003 00"),
  item(127, "0080c2 01 000a"),
  item(0),
  "0000",
);

describePackets("LLDP", {
  "a neighbour": {
    frame: NEIGHBOUR,
    fields: {
      "lldp.tlv.type": "1,2,3,5,7,8,127,0",
      "lldp.time_to_live": "120",
      "lldp.port.id": "eth0",
      "lldp.mgn.addr.ip4": "192.0.2.1",
      "lldp.ieee.802_1.port_vlan.id": "10",
    },
    summary: "Chassis 02:00:00:00:00:01, port eth0, name switch",
  },
  cut: { frame: NEIGHBOUR, captured: 38, fields: { "lldp.time_to_live": "120" }, faults: ["truncated"] },
  "an item longer than the frame": {
    frame: ethernet(0x88cc, MANDATORY, "0a40 61"),
    fields: { "lldp.time_to_live": "120" },
    faults: ["malformed"],
  },
});

const [ACCESS_POINT, STATION, HOST] = ["020000000001", "020000000002", "020000000003"];
const SNAP = bytes("aaaa03 000000 0800", INNER);
const element = (id: number, value: Bytes) => bytes(u8(id), sized(1, value));
const BEACON = bytes(
  "8000 0000 ffffffffffff",
  ACCESS_POINT,
  ACCESS_POINT,
  "3012 0100000000000000 6400 0104",
  element(0, text("lab")),
  element(1, "8284"),
  element(3, "06"),
);
const qosData = (qos: string) => bytes("8801 2c00", ACCESS_POINT, STATION, HOST, "5000", qos);
// Two words of presence, so that the timer needs padding; then flags, rate, channel and signal.
const radiotap = (flags: string) =>
  bytes("0000 1f00 2f000080 00000000 00000000 0700000000000000", flags, "02 8509 a000 c4");

describePackets("802.11", {
  "a beacon": {
    link: 105,
    frame: BEACON,
    fields: {
      "wlan.fc.type_subtype": "0x0008",
      "wlan.bssid": "02:00:00:00:00:01",
      "wlan.seq": "291",
      "wlan.ssid": "6c6162",
      "wlan.fixed.beacon": "100",
      "wlan.ds.current_channel": "6",
    },
    summary: 'Beacon, SN=291, SSID "lab"',
  },
  "an acknowledgement": {
    link: 105,
    frame: bytes("d400 0000", STATION),
    fields: {
      "wlan.fc.type_subtype": "0x001d",
      "wlan.ra": "02:00:00:00:00:02",
      "wlan.bssid": "",
      "wlan.seq": "",
    },
  },
  "a poll": {
    link: 105,
    frame: bytes("a400 01c0", ACCESS_POINT, STATION),
    fields: { "wlan.bssid": "02:00:00:00:00:01", "wlan.duration": "" },
  },
  "the end of a contention-free period": {
    link: 105,
    frame: bytes("e400 0000 ffffffffffff", ACCESS_POINT),
    fields: { "wlan.bssid": "02:00:00:00:00:01" },
  },
  "data from the distribution system": {
    link: 105,
    frame: bytes("0802 0000", STATION, ACCESS_POINT, HOST, "1000", SNAP),
    fields: { "wlan.sa": "02:00:00:00:00:03", "wlan.bssid": "02:00:00:00:00:01", "udp.dstport": "2222" },
  },
  "data with four addresses": {
    link: 105,
    frame: bytes("0803 0000", STATION, ACCESS_POINT, HOST, "1000 020000000004", SNAP),
    fields: { "wlan.sa": "02:00:00:00:00:04", "wlan.bssid": "", "udp.dstport": "2222" },
  },
  "protected data": {
    link: 105,
    frame: bytes("0841 0000", ACCESS_POINT, STATION, HOST, "1000", SNAP),
    fields: { "wlan.fc.protected": "1", "llc.dsap": "" },
  },
  "an aggregate": {
    link: 105,
    frame: bytes(
      qosData("8000"),
      HOST,
      STATION,
      sized(2, SNAP),
      "00000000".slice(0, 2 * (-(14 + SNAP.length) & 3)),
      HOST,
      STATION,
      sized(2, SNAP),
    ),
    fields: { "udp.dstport": "2222,2222" },
  },
  "radiotap with a checksum": {
    link: 127,
    frame: bytes(radiotap("10"), BEACON, "78563412"),
    fields: {
      "radiotap.length": "31",
      "radiotap.mactime": "7",
      "radiotap.channel.freq": "2437",
      "radiotap.dbm_antsignal": "-60",
      "wlan.tag.number": "0,1,3",
      "wlan.fcs": "0x12345678",
    },
  },
  "radiotap with a padded header": {
    link: 127,
    frame: bytes(radiotap("20"), qosData("0500"), "0000", SNAP),
    fields: { "wlan.qos.tid": "5", "udp.dstport": "2222" },
  },
  cut: { link: 105, frame: BEACON, captured: 30, fields: { "wlan.seq": "291" }, faults: ["truncated"] },
  "an element longer than the frame": {
    link: 105,
    frame: bytes(BEACON, "dd40 00"),
    fields: { "wlan.ssid": "6c6162" },
    faults: ["malformed"],
  },
  "radiotap cut": {
    link: 127,
    frame: bytes(radiotap("00"), BEACON),
    captured: 20,
    fields: { "radiotap.length": "31" },
    faults: ["truncated"],
  },
  "radiotap shorter than its header": {
    link: 127,
    frame: bytes("0000 0400 00000000", BEACON),
    fields: { "radiotap.length": "4", "wlan.seq": "" },
    faults: ["constraint"],
    differs: "tshark looks for a frame inside the header",
  },
});
