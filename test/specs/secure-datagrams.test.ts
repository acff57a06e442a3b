import { createCipheriv, createHmac } from "node:crypto";
import { credentials } from "./asn1.js";
import { describeConversations } from "./conversations.js";
import { bytes, type Bytes, datagrams, sized, text, toUdpPort, u16, u24, u32, u8 } from "./packets.js";
import { describePackets } from "./samples.js";

const RANDOM = "11".repeat(32);
const SERVER_NAME = sized(2, "0000", sized(2, sized(2, "00", sized(2, text("example.org")))));
const CLIENT_HELLO = bytes("01", sized(3, "0303", RANDOM, "00 0002 1301 0100", SERVER_NAME));
const SERVER_HELLO = bytes("02", sized(3, "0303", RANDOM, "00 1302 00", sized(2, "002b 0002 0304")));

// RFC 9001 section 5.2 and RFC 9369 section 3.
const V1 = { number: 1, salt: "38762cf7f55934b34d179ae6a4c80cadccbb7f0a", label: "quic", initial: 0xc0 };
const V2 = {
  number: 0x6b3343cf,
  salt: "0dede3def700a6db819381be6e269dcbf9bd2ed9",
  label: "quicv2",
  initial: 0xd0,
};
const [FIRST_ID, CLIENT_ID, SERVER_ID] = ["0102030405060708", "c1c1c1c1", "5e5e5e5e5e5e5e5e"];

const hmac = (key: Bytes, ...data: Bytes[]) =>
  createHmac("sha256", bytes(key))
    .update(bytes(...data))
    .digest();
const expand = (secret: Bytes, label: string, length: number) =>
  hmac(secret, u16(length), sized(1, text(`tls13 ${label}`)), "00 01").subarray(0, length);
const crypto = (offset: number, data: Buffer) =>
  bytes("06", u16(0x4000 | offset), u16(0x4000 | data.length), data);

function initial(frames: Bytes, { version = V1, side = "client", number = 0, keyId = FIRST_ID } = {}) {
  const secret = expand(hmac(version.salt, keyId), `${side} in`, 32);
  const key = (name: string, length: number) => expand(secret, `${version.label} ${name}`, length);
  const plain = Buffer.concat([bytes(frames)], side === "client" ? 1180 : 140);
  const [to, from] = side === "client" ? [keyId, CLIENT_ID] : [CLIENT_ID, SERVER_ID];
  const length = u16(0x4000 | (1 + plain.length + 16));
  const header = bytes(
    u8(version.initial),
    u32(version.number),
    sized(1, to),
    sized(1, from),
    "00",
    length,
    u8(number),
  );
  const nonce = key("iv", 12);
  nonce[11] ^= number;
  const cipher = createCipheriv("aes-128-gcm", key("key", 16), nonce).setAAD(header);
  const sealed = bytes(cipher.update(plain), cipher.final(), cipher.getAuthTag());
  const mask = createCipheriv("aes-128-ecb", key("hp", 16), null).update(sealed.subarray(3, 19));
  header[0] ^= mask[0] & 0x0f;
  header[header.length - 1] ^= mask[1];
  return bytes(header, sealed);
}

const HANDSHAKE = bytes("e0 00000001", sized(1, CLIENT_ID), sized(1, SERVER_ID), "20", "77".repeat(32));
const SHORT = bytes("41", SERVER_ID, "77".repeat(32));
const QUIC = [
  "quic.version",
  "quic.long.packet_type",
  "tls.handshake.type",
  "tls.handshake.extensions_server_name",
];

describeConversations("QUIC", {
  "a hello in pieces out of order, and coalesced packets": {
    frames: datagrams(
      443,
      50001,
      [">", initial(crypto(30, CLIENT_HELLO.subarray(30)))],
      [">", initial(bytes("01 0000", crypto(0, CLIENT_HELLO.subarray(0, 30))), { number: 1 })],
      ["<", initial(bytes("02 01 00 00 01", crypto(0, SERVER_HELLO)), { side: "server" }), HANDSHAKE],
      [">", SHORT],
    ),
    fields: [...QUIC, "quic.header_form"],
    rows: ["0x00000001|0|||1", "0x00000001|0|1|example.org|1", "0x00000001,0x00000001|0,2|2||1,1", "||||0"],
  },
  "version 2 on another port": {
    frames: datagrams(7443, 50002, [
      ">",
      initial(crypto(0, CLIENT_HELLO), { version: V2, keyId: "a1".repeat(8) }),
    ]),
    fields: QUIC,
    rows: ["0x6b3343cf||1|example.org"],
    summary: "ClientHello (SNI=example.org)",
  },
  "new keys after a Retry": {
    frames: datagrams(
      443,
      50003,
      [">", initial(crypto(0, CLIENT_HELLO))],
      ["<", "f0 00000001", sized(1, CLIENT_ID), sized(1, SERVER_ID), "beef", "00".repeat(16)],
      [">", initial(crypto(0, CLIENT_HELLO), { keyId: SERVER_ID, number: 1 })],
      ["<", initial(crypto(0, SERVER_HELLO), { side: "server", keyId: SERVER_ID })],
    ),
    fields: ["quic.retry_token", "quic.packet_number", "tls.handshake.type"],
    rows: ["|0|1", "beef||", "|1|", "|0|2"],
    differs: "the Retry has no valid tag",
  },
  "a frame longer than its packet": {
    frames: datagrams(443, 50004, [">", initial("06 00 7fff", { keyId: "a2".repeat(8) })]),
    fields: ["quic.crypto.length"],
    rows: ["16383"],
    faults: ["malformed"],
  },
  "a short packet with no connection is not claimed": {
    frames: datagrams(443, 50005, [">", "41", "99".repeat(40)]),
    fields: ["quic.header_form"],
    rows: [],
  },
});

const record = (type: number, epoch: number, ...parts: Bytes[]) =>
  bytes(u8(type), "fefd", u16(epoch), "000000000001", sized(2, ...parts));
const fragment = (type: number, whole: Buffer, start = 0, end = whole.length) =>
  record(22, 0, u8(type), u24(whole.length), "0001", u24(start), sized(3, whole.subarray(start, end)));
const OFFER = fragment(1, bytes("fefd", RANDOM, "00 02abcd 0002 c02b 0100", SERVER_NAME));
const CHAIN = sized(3, sized(3, credentials().certificate));

describeConversations("DTLS", {
  "a handshake with a fragmented certificate": {
    frames: datagrams(
      7001,
      50010,
      [">", OFFER],
      ["<", fragment(11, CHAIN, 0, 100)],
      ["<", fragment(11, CHAIN, 100)],
      [">", record(20, 0, "01"), record(23, 1, "77".repeat(24))],
    ),
    fields: [
      "dtls.record.content_type",
      "dtls.record.epoch",
      "dtls.handshake.type",
      "dtls.handshake.extensions_server_name",
      "x509af.serialNumber",
    ],
    rows: ["22|0|1|example.org|", "22|0|11||", "22|0|11||00c0ffee", "20,23|0,1|||"],
  },
  "fragments out of order": {
    frames: datagrams(7005, 50013, ["<", fragment(11, CHAIN, 100)], ["<", fragment(11, CHAIN, 0, 100)]),
    fields: ["x509af.serialNumber"],
    rows: ["00c0ffee"],
    differs: "tshark wants the last fragment last",
  },
  "a hello that ends too soon": {
    frames: datagrams(7002, 50011, [">", fragment(1, bytes("fefd 1111"))]),
    fields: ["dtls.handshake.type"],
    rows: ["1"],
    faults: ["malformed"],
  },
  "a record that does not fill its datagram is not claimed": {
    frames: datagrams(7003, 50012, [">", OFFER, "ff".repeat(20)]),
    fields: ["dtls.record.content_type"],
    rows: [],
  },
});

describePackets("cut packets", {
  QUIC: {
    frame: toUdpPort(443, initial(crypto(0, CLIENT_HELLO))),
    captured: 100,
    fields: { "quic.version": "0x00000001", "quic.scid": CLIENT_ID },
    faults: ["truncated"],
  },
  DTLS: {
    frame: toUdpPort(7004, OFFER),
    captured: 70,
    fields: { "dtls.record.content_type": "22" },
    faults: ["truncated"],
  },
});
