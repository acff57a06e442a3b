import { describeDialogues } from "./dialogues.js";
import { bytes, type Bytes, sized, text, u16 } from "./packets.js";

const string = (value: string) => sized(2, text(value));
const mqtt = (first: string, ...body: Bytes[]) => bytes(first, sized(1, ...body));
const CONNECT = mqtt(
  "10",
  string("MQTT"),
  "04 86 003c",
  string("meter"),
  string("gone"),
  string("x"),
  string("lab"),
);
const PUBLISH = mqtt("32", string("room/1"), "0007", text("21"));
const MQTT = ["mqtt.msgtype", "mqtt.clientid", "mqtt.topic", "mqtt.msgid", "mqtt.msg"];

describeDialogues("MQTT", 1883, {
  "version 3.1.1": {
    fields: [...MQTT, "mqtt.username"],
    turns: [
      ["client", CONNECT, "1|meter||||lab"],
      ["server", mqtt("20", "0000"), "2|||||"],
      ["client", mqtt("82", "0001", string("a/#"), "01", string("b"), "00"), "8||a/#,b|1||"],
      ["client", bytes(mqtt("c0"), mqtt("a2", "0002", string("b"))), "12,10||b|2||"],
      ["server", bytes("30 8301", string("t"), "00".repeat(64)), "|||||"],
      ["server", "00".repeat(64), `3||t||${"00".repeat(128)}|`],
      ["client", PUBLISH, "3||room/1|7|3231|"],
    ],
    summary: "Publish (id 7) room/1",
  },
  "version 5": {
    fields: [...MQTT, "mqtt.property_id"],
    turns: [
      [
        "client",
        mqtt("10", string("MQTT"), "05 02 003c", sized(1, "11 0000000a"), string("meter")),
        "1|meter||||0x11",
      ],
      ["server", mqtt("20", "0000", sized(1, "22 000a")), "2|||||0x22"],
      [
        "client",
        mqtt("30", string("t"), sized(1, "26", string("k"), string("v"), "03", string("text")), "31"),
        "3||t||31|0x26,0x03",
      ],
    ],
  },
  "pairing, with each side's own numbers": {
    fields: ["mqtt.response_to"],
    turns: [
      ["client", PUBLISH, ""],
      ["server", PUBLISH, ""],
      ["client", mqtt("40", "0007"), "5"],
      ["server", mqtt("40", "0007"), "4"],
    ],
    differs: "tshark does not pair",
  },
  cut: { fields: ["mqtt.msgtype"], turns: [["client", CONNECT, "1"]], captured: 8, faults: ["truncated"] },
  "a topic longer than its packet": {
    fields: ["mqtt.msgtype"],
    turns: [
      ["client", mqtt("30", "0040 61"), "3"],
      ["client", mqtt("c0"), "12"],
    ],
    faults: ["malformed"],
  },
});

const modbus = (transaction: number, ...unit: Bytes[]) =>
  bytes(u16(transaction), "0000", sized(2, "11", ...unit));
const READ = modbus(1, "03 006b 0002");

describeDialogues("Modbus/TCP", 502, {
  "reads and writes, answered out of order": {
    fields: [
      "mbtcp.trans_id",
      "mbtcp.unit_id",
      "modbus.func_code",
      "modbus.word_cnt",
      "modbus.regval_uint16",
      "modbus.exception_code",
    ],
    turns: [
      ["client", READ, "1|17|3|2||"],
      ["client", modbus(2, "10 0001 0001 02 000a"), "2|17|16|1|10|"],
      ["server", modbus(1, "03 04 022b 0064"), "1|17|3||555,100|"],
      ["server", modbus(2, "90 02"), "2|17|16|||2"],
    ],
    summary: "Response 2, unit 17, WriteRegisters: IllegalAddress",
  },
  pairing: {
    fields: ["modbus.request_frame"],
    turns: [
      ["client", READ, ""],
      ["client", modbus(2, "03 0000 0001"), ""],
      ["server", modbus(2, "03 02 0001"), "5"],
    ],
    differs: "tshark counts the frames of the dialogues before it",
  },
  "other traffic on its port": {
    fields: ["mbtcp.trans_id"],
    turns: [["client", text("hello, anyone there?"), ""]],
  },
  cut: { fields: ["mbtcp.trans_id"], turns: [["client", READ, "1"]], captured: 9, faults: ["truncated"] },
  "a read without a count": {
    fields: ["modbus.func_code"],
    turns: [["client", modbus(3, "03 006b"), "3"]],
    faults: ["malformed"],
  },
});
