import { describeConversations } from "./conversations.js";
import { bytes, type Bytes, closedAfter, datagrams, sized, talk, text, toUdpPort } from "./packets.js";
import { describePackets } from "./samples.js";

const ID = "000102030405060708090a0b";
const stun = (type: string, ...attributes: Bytes[]) => {
  const body = sized(2, ...attributes);
  return bytes(type, body.subarray(0, 2), "2112a442", ID, body.subarray(2));
};
const BINDING = stun("0001", "0006 0003", text("a:b"), "00", "0024 0004 00000007");

describePackets("STUN messages", {
  "a request on any port": {
    frame: toUdpPort(7100, BINDING),
    fields: { "stun.type": "0x0001", "stun.id": ID, "stun.att.username": "a:b", "stun.att.priority": "7" },
    summary: "Binding Request",
  },
  "a masked IPv4 address": {
    frame: toUdpPort(3478, stun("0101", "0020 0008 0001 3326 e112a643")),
    fields: { "stun.att.ipv4": "192.0.2.1", "stun.att.port": "4660" },
    summary: "Binding SuccessResponse XorMappedAddress=192.0.2.1:4660",
  },
  "a masked IPv6 address": {
    frame: toUdpPort(3478, stun("0101", "0020 0014 0002 3326 0113a9fa 00010203 04050607 08090a0a")),
    fields: { "stun.att.ipv6": "2001:db8::1" },
  },
  "an error": {
    frame: toUdpPort(3478, stun("0113", "0009 0008 00000401", text("Nope"))),
    fields: { "stun.att.error.class": "4", "stun.att.error": "1", "stun.att.error.reason": "Nope" },
  },
  "a cut message": {
    frame: toUdpPort(3478, BINDING),
    captured: 42 + 24,
    fields: { "stun.type": "0x0001" },
    faults: ["truncated"],
  },
  "an attribute longer than the message": {
    frame: toUdpPort(3478, stun("0001", "0006 0040 61626364")),
    fields: { "stun.type": "0x0001" },
    faults: ["malformed"],
  },
});

const SDP =
  "v=0\r\no=- 1 2 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\nm=video 4002/2 RTP/AVP 31\r\n";
const sip = (line: string, body = "", type = "application/sdp") =>
  text(
    `${line}\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\nf: "A" <sip:a@example.org>;tag=7\r\ni: call-1\r\n` +
      `CSeq: 1 INVITE\r\n${body && `Content-Type: ${type}\r\n`}Content-Length: ${body.length}\r\n\r\n${body}`,
  );
const INVITE_LINE = "INVITE sip:b@example.org SIP/2.0";
const INVITE = sip(INVITE_LINE, SDP);
const SIP = ["sip.Method", "sip.Status-Code", "sip.Call-ID", "sdp.media.port"];
const PARTS = `--x\r\nContent-Type: text/plain\r\n\r\nm=no 1\r\n--x\r\nContent-Type: application/sdp\r\n\r\n${SDP}\r\n--x--\r\n`;

describeConversations("STUN and SIP exchanges", {
  "STUN over TCP, bare": {
    frames: talk(3478, 50001, [">", BINDING, BINDING.subarray(0, 9)], [">", BINDING.subarray(9)]),
    fields: ["stun.type"],
    rows: ["0x0001", "0x0001"],
  },
  "STUN over TCP, behind a length": {
    frames: talk(7101, 50002, [">", sized(2, BINDING)], ["<", sized(2, stun("0101"))]),
    fields: ["stun.type"],
    rows: ["0x0001", "0x0101"],
  },
  "channel data only after STUN": {
    frames: datagrams(
      7102,
      50003,
      [">", "4000 0004 01020304"],
      [">", stun("0009")],
      ["<", stun("0109")],
      [">", "4001 0004 01020304"],
    ),
    fields: ["stun.channel", "stun.response-to"],
    rows: ["|2", "0x4001|"],
    differs: "frame numbers depend on the file",
  },
  "a call with compact headers": {
    frames: datagrams(5060, 50004, [">", INVITE], ["<", sip("SIP/2.0 180 Ringing")]),
    fields: [...SIP, "sip.from.addr", "sip.from.tag", "sdp.mime.type"],
    rows: ["INVITE||call-1|4000,4002|sip:a@example.org|7|PCMU", "|180|call-1||sip:a@example.org|7|"],
  },
  "the final response names the first of repeated requests": {
    frames: datagrams(
      7103,
      50005,
      [">", INVITE],
      [">", INVITE],
      ["<", sip("SIP/2.0 100 Trying")],
      ["<", sip("SIP/2.0 200 OK", SDP)],
    ),
    fields: ["sip.response-request"],
    rows: ["1"],
    summary: "200 OK (audio 4000, video 4002/2)",
    differs: "frame numbers depend on the file",
  },
  "SIP over TCP, with a keep-alive": {
    frames: talk(
      5060,
      50006,
      [">", INVITE.subarray(0, 200)],
      [">", INVITE.subarray(200)],
      [">", "0d0a0d0a"],
      [">", sip("BYE sip:b@example.org SIP/2.0")],
    ),
    fields: SIP,
    rows: ["INVITE||call-1|4000,4002", "BYE||call-1|"],
  },
  "SDP among other parts": {
    frames: datagrams(5060, 50007, [">", sip(INVITE_LINE, PARTS, "multipart/mixed;boundary=x")]),
    fields: ["sdp.media.port"],
    rows: ["4000,4002"],
  },
  "a cut SIP message": {
    frames: closedAfter(5060, 50008, INVITE.subarray(0, 60)),
    fields: ["sip.Call-ID"],
    rows: [],
    faults: ["truncated"],
  },
  "a media line without a port": {
    frames: datagrams(5060, 50009, [">", sip(INVITE_LINE, "v=0\r\nm=audio\r\n")]),
    fields: SIP,
    rows: ["INVITE||call-1|"],
    faults: ["constraint"],
  },
  "RTSP is not SIP": {
    frames: datagrams(5060, 50010, [">", text("OPTIONS rtsp://example.org RTSP/1.0\r\n\r\n")]),
    fields: SIP,
    rows: [],
  },
});
