import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile } from "wirelens";
import { credentials, der, integer, octets, sequence } from "./asn1.js";
import { describeConversations } from "./conversations.js";
import { bytes, type Bytes, closedAfter, datagrams, sized, talk, text, toUdpPort, u32 } from "./packets.js";
import { describePackets } from "./samples.js";

const { certificate } = credentials();
const chain = (...certificates: Bytes[]) =>
  bytes("16 0303", sized(2, "0b", sized(3, sized(3, ...certificates.map((each) => sized(3, each))))));

describeConversations("X.509", {
  "a certificate in TLS": {
    frames: talk(443, 50001, ["<", chain(certificate)]),
    fields: [
      "x509af.serialNumber",
      "x509af.version",
      "x509ce.dNSName",
      "x509ce.cA",
      "x509ce.pathLenConstraint",
    ],
    rows: ["00c0ffee|2|example.org,*.example.net|1|3"],
  },
  "both forms of time": {
    frames: talk(443, 50002, ["<", chain(certificate)]),
    fields: ["X509.Validity.NotBefore", "X509.Validity.NotAfter"],
    rows: ["2020-01-02 03:04:05 (UTC)|2050-01-01 00:00:00 (UTC)"],
    differs: "these are not Wireshark's names",
  },
  "a cut certificate keeps its serial number": {
    frames: talk(443, 50003, ["<", chain(certificate.subarray(0, 60))]),
    fields: ["x509af.serialNumber"],
    rows: ["00c0ffee"],
    faults: ["malformed"],
    differs: "tshark drops the whole",
  },
  "a name that is not a sequence": {
    frames: talk(443, 50004, [
      "<",
      chain(sequence(sequence("020107 3005 06032b6570", octets("not a name")))),
    ]),
    fields: ["x509af.serialNumber"],
    rows: ["07"],
    faults: ["malformed"],
  },
});

const TIME = octets("20300101000000Z", "18");
const verdict = (serial: string, state: Bytes) =>
  sequence(sequence("3007 06052b0e03021a 0401aa 0401bb", integer(serial)), state, TIME);
const STATUS_DATA = sequence(
  der("a2", "0401cc"),
  TIME,
  sequence(verdict("05", "8000"), verdict("06", der("a1", TIME, der("a0", "0a0101")))),
);
const BASIC = sequence(STATUS_DATA, "3005 06032b6570 0302 00ff", der("a0", sequence(certificate)));
const STATUS = sequence("0a0100", der("a0", sequence("0609 2b0601050507300101", der("04", BASIC))));
const stapled = (status: Bytes) => bytes("16 0303", sized(2, "16", sized(3, "01", sized(3, status))));
const STATUS_HEAD = `HTTP/1.1 200 OK\r\nContent-Type: application/ocsp-response\r\nContent-Length: ${STATUS.length}\r\n\r\n`;
const OCSP = ["ocsp.serialNumber", "ocsp.certStatus", "ocsp.revocationReason", "x509af.serialNumber"];

describeConversations("OCSP", {
  stapled: {
    frames: talk(443, 50005, ["<", stapled(STATUS)]),
    fields: OCSP,
    rows: ["05,06|0,1|1|00c0ffee"],
  },
  "over HTTP": {
    frames: talk(80, 50006, ["<", text(STATUS_HEAD), STATUS]),
    fields: OCSP,
    rows: ["05,06|0,1|1|00c0ffee"],
  },
  "a cut response": {
    frames: talk(443, 50007, ["<", stapled(STATUS.subarray(0, 12))]),
    fields: ["ocsp.responseStatus"],
    rows: ["0"],
    faults: ["malformed"],
    differs: "tshark drops the whole",
  },
  "an unknown status": {
    frames: talk(443, 50008, ["<", stapled(sequence("0a0109"))]),
    fields: ["ocsp.responseStatus"],
    rows: ["9"],
    faults: ["constraint"],
  },
});

const SYSTEM_NAME = der("06", "2b06010201010500");
const pdu = (tag: string, ...values: Bytes[]) =>
  der(
    tag,
    integer("ff38"),
    "020100 020100",
    sequence(...values.map((value) => sequence(SYSTEM_NAME, value))),
  );
const community = (version: string, body: Bytes) => sequence(integer(version), octets("public"), body);
const GET = community("01", pdu("a0", "0500"));
const secured = (flags: string, data: Bytes) =>
  sequence(
    "020103",
    sequence("020109 020205dc", der("04", flags), "020103"),
    der("04", sequence("0405 8000000105 020101 020102", octets("ops"), "0400 0400")),
    data,
  );

describePackets("SNMP messages", {
  "a request with a negative number": {
    frame: toUdpPort(161, GET),
    fields: { "snmp.version": "1", "snmp.community": "public", "snmp.request_id": "-200" },
    summary: "GetRequest 1.3.6.1.2.1.1.5.0",
  },
  "values of each kind": {
    frame: toUdpPort(
      161,
      community("01", pdu("a2", "0201fe", "4004 c0000201", "4609 00ffffffffffffffff", "4302 0100")),
    ),
    fields: {
      "snmp.value.int": "-2",
      "snmp.value.ipv4": "192.0.2.1",
      "snmp.value.counter": "18446744073709551615",
      "snmp.value.timeticks": "256",
    },
  },
  "a trap of version 1": {
    frame: toUdpPort(
      162,
      community("00", der("a4", "0605 2b06010401 4004c0000201 020102 020100 430107 3000")),
    ),
    fields: { "snmp.enterprise": "1.3.6.1.4.1", "snmp.agent_addr": "192.0.2.1", "snmp.generic_trap": "2" },
  },
  "version 3": {
    frame: toUdpPort(161, secured("04", sequence("0400 0400", pdu("a1", "0500")))),
    fields: { "snmp.version": "", "snmp.msgVersion": "3", "snmp.msgUserName": "ops", "snmp.data": "1" },
  },
  "an encrypted request": {
    frame: toUdpPort(161, secured("07", "0404 01020304")),
    fields: { "snmp.encryptedPDU": "01020304", "snmp.name": "" },
    summary: "Encrypted PDU",
  },
  "a cut message": {
    frame: toUdpPort(161, GET),
    captured: 42 + 20,
    fields: { "snmp.version": "1", "snmp.community": "public" },
    faults: ["truncated"],
    differs: "tshark wants the whole sequence",
  },
  "a name that is not an identifier": {
    frame: toUdpPort(
      161,
      community("01", der("a0", "020101 020100 020100", sequence(sequence("020101 0500")))),
    ),
    fields: { "snmp.community": "public", "snmp.name": "" },
    faults: ["malformed"],
  },
  "a sequence shorter than its fields": {
    frame: toUdpPort(161, sequence("020103 3003 020109 020205dc 040107 020104 0400 0400")),
    fields: { "snmp.msgID": "9" },
    faults: ["constraint"],
    differs: "tshark stops elsewhere",
  },
  "other traffic on the port": { frame: toUdpPort(161, "00".repeat(20)), fields: { "snmp.version": "" } },
});

const envelope = (id: string, ...call: Bytes[]) => sequence(integer(id), ...call);
const result = (tag: string, code = "00") => der(tag, "0a01", code, "0400 0400");
const FILTER = der(
  "a0",
  der("a3", octets("uid"), octets("ann")),
  der("a2", octets("mail", "87")),
  der("a4", octets("cn"), sequence(octets("A", "80"), octets("n", "81"))),
);
const SEARCH = envelope(
  "02",
  der("63", octets("dc=example"), "0a0102 0a0100 020100 020100 010100", FILTER, sequence(octets("cn"))),
);
const ENTRY = envelope(
  "02",
  der("64", octets("uid=ann"), sequence(sequence(octets("cn"), der("31", octets("Ann"))))),
);
const BIND = envelope("01", der("60", "020103", octets("cn=admin"), octets("secret", "80")));
const signed = (message: Bytes) => {
  const token = bytes("0504 00 ff 000c 000c 0000000000000001", "aa".repeat(12), message);
  return bytes(u32(token.length), token);
};

describeConversations("SNMP and LDAP exchanges", {
  "an SNMP response names its request": {
    frames: datagrams(161, 50010, [">", GET], ["<", community("01", pdu("a2", octets("box")))]),
    fields: ["snmp.response_to", "snmp.value.octets"],
    rows: ["1|626f78"],
    differs: "frame numbers depend on the file",
  },
  "a bind and a search, split and joined": {
    frames: talk(
      389,
      50011,
      [">", BIND],
      ["<", envelope("01", result("61", "31"))],
      [">", SEARCH.subarray(0, 9)],
      [">", SEARCH.subarray(9)],
      ["<", ENTRY, envelope("02", result("65"))],
    ),
    fields: ["ldap.messageID", "ldap.protocolOp", "ldap.resultCode", "ldap.baseObject", "ldap.objectName"],
    rows: ["1|0|||", "1|1|49||", "2|3||dc=example|", "2,2|4,5|0||uid=ann"],
  },
  "a filter as text": {
    frames: datagrams(389, 50012, [">", SEARCH]),
    fields: ["ldap.assertionValue", "ldap.present", "ldap.initial"],
    rows: ["ann|mail|A"],
    summary: 'SearchRequest(2) "dc=example" WholeSubtree (&(uid=ann)(!(mail=*))(cn=A*n*))',
  },
  StartTLS: {
    frames: talk(
      389,
      50013,
      [">", envelope("01", der("77", octets("1.3.6.1.4.1.1466.20037", "80")))],
      ["<", envelope("01", result("78"))],
      ["<", "15 0303 0002 0228"],
    ),
    fields: ["ldap.protocolOp", "tls.record.content_type"],
    rows: ["23|", "24|", "|21"],
    differs: "tshark wants the response to repeat the name",
  },
  "signed buffers": {
    frames: talk(
      389,
      50014,
      [">", signed(SEARCH)],
      ["<", signed(bytes(ENTRY, envelope("02", result("65"))))],
    ),
    fields: ["ldap.protocolOp", "ldap.response_to"],
    rows: ["3|", "4,5|4"],
    differs: "tshark needs the bind",
  },
  "a cut LDAP message": {
    frames: closedAfter(389, 50015, SEARCH.subarray(0, 20)),
    fields: ["ldap.messageID"],
    rows: [],
    faults: ["truncated"],
  },
  "a malformed call leaves the next one whole": {
    frames: talk(389, 50016, [">", envelope("01", der("60", "020103 0409 00"))], [">", SEARCH]),
    fields: ["ldap.protocolOp"],
    rows: ["0", "3"],
    faults: ["malformed"],
  },
});

describe("the BER module in a user's spec", () => {
  const text = `protocol Mine; using BER;
    pattern Level = enum long { Low = 1, High = 2 };
    message M : Constructed {
      Level L with Encoding{Decoder = ReadInteger};
      long N where value < 9 with Encoding{Decoder = ReadInteger};
    }`;
  const decoder = compile([{ name: "mine.opn", text }]).decoder("Mine.M");

  it.each([
    ["3006 020102 020108", []],
    ["3006 020103 020108", ["constraint"]],
    ["3006 020102 020109", ["constraint"]],
    ["3005 020102 020108", ["constraint"]],
  ])("checks the enumeration, the condition and the length in %s", (hex, kinds) => {
    expect(decoder.decode(bytes(hex)).diagnostics.map(({ kind }) => kind)).toEqual(kinds);
  });
});

describe("asn1 fields of wirespec", () => {
  const decoderOf = (fields: string) =>
    compile([{ name: "t.wspec", text: `extern asn1 "a" { T } packet P { ${fields} }` }]).decoder("P");
  const whole = decoderOf("t: asn1(T, encoding: ber, remaining)");
  const outline = ({ Tag, Value, Children, OpenChildren }) =>
    (Children ?? OpenChildren)?.map(outline) ?? Value ?? Tag;
  const treeOf = (data: Bytes) => whole.decode(bytes(data)).toObject().t_asn1?.map(outline);

  it("shows nested elements beside the bytes", () => {
    const data = sequence("0201fb 0101ff 0603 883703", der("a1", octets("hi", "0c")), "9f8101 01 00");
    expect(treeOf(data)).toEqual([["-5", "true", "2.999.3", ["hi"], 129]]);
    expect(Buffer.from(whole.decode(data).get("t"))).toEqual(data);
  });

  it("reads an indefinite length", () => {
    expect(treeOf("3080 020107 0000")).toEqual([["7", 0]]);
  });

  it("has no tree for broken elements, an absent field or another encoding", () => {
    expect(treeOf("3005 0201")).toBeUndefined();
    expect(treeOf("0480 0000")).toBeUndefined();
    const optional = decoderOf("n: u8, t: if n > 0 { asn1(T, encoding: der, length: n) }");
    expect(optional.decode(bytes("00")).toObject().t_asn1).toBeUndefined();
    expect(optional.decode(bytes("02 0500")).toObject().t_asn1.map(outline)).toEqual([5]);
    expect(
      decoderOf("t: asn1(T, encoding: uper, remaining)").decode(bytes("0500")).toObject().t_asn1,
    ).toBeUndefined();
  });

  it("reads every 64-bit integer", () => {
    const property = fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (number) => {
      const hex = BigInt.asUintN(64, number).toString(16).padStart(16, "0");
      expect(treeOf(integer(hex))).toEqual([String(number)]);
    });
    fc.assert(property, { seed: 690, numRuns: 50 });
  });
});
