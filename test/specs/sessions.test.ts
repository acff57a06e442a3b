import { describeDialogues } from "./dialogues.js";
import { bytes, type Bytes, sized, text, u32, u8 } from "./packets.js";

const lines = (...all: string[]) => text(all.map((line) => `${line}\r\n`).join(""));
const CLIENT_HELLO = bytes(
  "16 0301",
  sized(2, "01", sized(3, "0303", "ab".repeat(32), "00 0002 1301 01 00")),
);

const sshString = (value: string) => bytes(u32(value.length), text(value));
function sshPacket(code: number, ...payload: Bytes[]) {
  const size = bytes(...payload).length + 2;
  const padding = 4 + (-size & 7);
  return bytes(u32(size + padding), u8(padding), u8(code), ...payload, "00".repeat(padding));
}
const LISTS = [
  "curve25519-sha256",
  "ssh-ed25519",
  "aes128-ctr",
  "aes256-ctr",
  "hmac-sha1",
  "hmac-sha1",
  "none",
  "none",
  "",
  "",
];
const PROPOSAL = sshPacket(20, "ab".repeat(16), ...LISTS.map(sshString), "00 00000000");

describeDialogues("SSH", 22, {
  "a key exchange": {
    fields: [
      "ssh.protocol",
      "ssh.message_code",
      "ssh.kex_algorithms",
      "ssh.encryption_algorithms_server_to_client",
    ],
    turns: [
      ["server", lines("SSH-2.0-daemon 1"), "SSH-2.0-daemon 1|||"],
      ["client", lines("SSH-2.0-caller"), "SSH-2.0-caller|||"],
      ["client", PROPOSAL.subarray(0, 40), "|||"],
      ["client", PROPOSAL.subarray(40), "|20|curve25519-sha256|aes256-ctr"],
      ["client", sshPacket(21), "|21||"],
      ["server", PROPOSAL, "|20|curve25519-sha256|aes256-ctr"],
      ["client", sshPacket(5), "|||"],
    ],
    summary: "Client: Encrypted, 16 bytes",
  },
  "a capture that starts late": {
    fields: ["ssh.message_code"],
    turns: [["client", "9c".repeat(48), ""]],
    summary: "Client: Encrypted, 48 bytes",
  },
  cut: {
    fields: ["ssh.protocol"],
    turns: [
      ["client", lines("SSH-2.0-caller"), "SSH-2.0-caller"],
      ["client", PROPOSAL, ""],
    ],
    captured: 30,
    faults: ["truncated"],
  },
  "a list longer than its packet": {
    fields: ["ssh.message_code"],
    turns: [
      ["client", lines("SSH-2.0-caller"), ""],
      ["client", sshPacket(20, "ab".repeat(16), "00000100"), "20"],
    ],
    faults: ["malformed"],
  },
});

const FTP = ["ftp.request.command", "ftp.request.arg", "ftp.response.code"];

describeDialogues("FTP", 21, {
  "a session": {
    fields: [...FTP, "ftp.passive.port", "ftp.active.cip"],
    turns: [
      ["server", lines("220-Welcome", " to the lab", "220 Ready"), "||220||"],
      ["client", lines("PASV"), "PASV||||"],
      ["server", lines("227 Entering Passive Mode (198,51,100,2,4,1)"), "||227|1025|"],
      ["client", lines("PORT 192,0,2,1,4,2"), "PORT|192,0,2,1,4,2|||192.0.2.1"],
      ["client", lines("RETR two words.txt"), "RETR|two words.txt|||"],
    ],
    summary: "Request: RETR two words.txt",
  },
  "pairing, past a preliminary reply": {
    fields: ["ftp.response_to"],
    turns: [
      ["client", lines("LIST"), ""],
      ["server", lines("150 Opening"), ""],
      ["server", lines("226 Done"), "4"],
    ],
    differs: "tshark does not pair",
  },
  "an upgrade to TLS": {
    fields: [...FTP, "tls.handshake.type"],
    turns: [
      ["client", lines("AUTH TLS"), "AUTH|TLS||"],
      ["server", lines("234 Go on"), "||234|"],
      ["client", CLIENT_HELLO, "|||1"],
    ],
    differs: "tshark 4.0 goes on reading commands",
  },
  cut: {
    fields: ["ftp.response.code"],
    turns: [
      ["server", lines("220 Ready"), "220"],
      ["client", lines("USER anonymous"), ""],
    ],
    captured: 8,
    faults: ["truncated"],
  },
  "a reply without a code": {
    fields: ["ftp.response.code"],
    turns: [
      ["client", lines("NOOP"), ""],
      ["server", lines("fine"), ""],
      ["server", lines("200 Fine"), "200"],
    ],
    faults: ["constraint"],
  },
});

const SMTP = ["smtp.req.command", "smtp.response.code"];

describeDialogues("SMTP", 25, {
  "a mail whose text looks like commands": {
    fields: SMTP,
    turns: [
      ["server", lines("220 mail.example.org"), "|220"],
      ["client", lines("EHLO box"), "EHLO|"],
      ["server", lines("250-mail.example.org", "250 PIPELINING"), "|250"],
      ["client", lines("MAIL FROM:<a@example.org>", "RCPT TO:<b@example.org>", "DATA"), "MAIL,RCPT,DATA|"],
      ["server", lines("250 Fine", "250 Fine", "354 Go on"), "|250,250,354"],
      ["client", lines("Subject: test", "", "QUIT now"), "|"],
      ["client", lines("HELO again", "."), "|"],
      ["server", lines("250 Queued"), "|250"],
      ["client", lines("QUIT"), "QUIT|"],
    ],
    summary: "C: QUIT",
  },
  "chunks and credentials": {
    fields: SMTP,
    turns: [
      ["client", lines("AUTH LOGIN"), "AUTH|"],
      ["server", lines("334 VXNlcm5hbWU6"), "|334"],
      ["client", lines("dXNlcg=="), "|"],
      ["server", lines("235 Welcome"), "|235"],
      ["client", lines("BDAT 6 LAST"), "BDAT|"],
      ["client", lines("NOOP"), "|"],
      ["client", lines("QUIT"), "QUIT|"],
    ],
  },
  "an upgrade to TLS": {
    fields: [...SMTP, "tls.handshake.type"],
    turns: [
      ["client", lines("STARTTLS"), "STAR||"],
      ["server", lines("220 Go on"), "|220|"],
      ["client", CLIENT_HELLO, "||1"],
    ],
  },
  "pairing of pipelined commands": {
    fields: ["smtp.response_to"],
    turns: [
      ["client", lines("NOOP"), ""],
      ["client", lines("RSET"), ""],
      ["server", lines("250-a", "250 b", "250 c"), "4,5"],
    ],
    differs: "tshark does not pair",
  },
  cut: {
    fields: ["smtp.response.code"],
    turns: [
      ["server", lines("220 Ready"), "220"],
      ["client", lines("EHLO box.example.org"), ""],
    ],
    captured: 8,
    faults: ["truncated"],
  },
  "a reply without a code": {
    fields: SMTP,
    turns: [
      ["client", lines("NOOP"), "NOOP|"],
      ["server", lines("fine"), "|"],
    ],
    faults: ["constraint"],
  },
});

for (const [title, port, command, reply] of [
  ["IMAP", 143, "a STARTTLS", "a OK"],
  ["POP3", 110, "STLS", "+OK"],
] as const) {
  describeDialogues(title, port, {
    "TLS is found after the upgrade": {
      fields: ["tls.handshake.type"],
      turns: [
        ["client", lines(command), ""],
        ["server", lines(`${reply} Go on`), ""],
        ["client", CLIENT_HELLO, "1"],
      ],
    },
  });
}

const pg = (type: string, ...body: Bytes[]) => bytes(text(type), u32(4 + bytes(...body).length), ...body);
const STARTUP = pg("", "00030000", text("user\0lab\0\0"));
const QUERY = pg("Q", text("select 1\0"));

describeDialogues("PostgreSQL", 5432, {
  "a simple and an extended query": {
    fields: ["pgsql.length", "pgsql.query", "pgsql.col.name", "pgsql.val.data", "pgsql.code"],
    turns: [
      ["client", STARTUP, "18||||"],
      ["server", bytes(pg("R", "00000000"), pg("Z", "49")), "8,5||||"],
      ["client", QUERY, "13|select 1|||"],
      ["server", pg("T", "0001 6e00 00000000 0000 00000017 0004 ffffffff 0000"), "26||n||"],
      ["server", pg("D", "0002 00000001 31 ffffffff"), "15|||31|"],
      [
        "client",
        bytes(pg("P", text("\0select $1\0"), "0000"), pg("B", "00 00 0000 0001 00000001 37 0000")),
        "17,17|select $1||37|",
      ],
      ["server", pg("E", text("SERROR\0C42601\0Mno good\0\0")), "28||||42601"],
    ],
    summary: "Error: no good",
  },
  "an upgrade to TLS": {
    fields: ["pgsql.length", "tls.handshake.type"],
    turns: [
      ["client", pg("", "04d2162f"), "8|"],
      ["server", text("S"), "|"],
      ["client", CLIENT_HELLO, "|1"],
    ],
  },
  "a MySQL greeting on its port": {
    fields: ["pgsql.length"],
    turns: [["server", bytes("49000000 0a", text("8.0.1\0"), "00".repeat(66)), ""]],
    differs: "tshark goes by the port alone",
  },
  "a refused upgrade": {
    fields: ["pgsql.length"],
    turns: [
      ["client", pg("", "04d2162f"), "8"],
      ["server", text("N"), ""],
      ["client", STARTUP, "18"],
      ["server", pg("Z", "49"), "5"],
    ],
  },
  pairing: {
    fields: ["pgsql.response_to"],
    turns: [
      ["client", QUERY, ""],
      ["server", pg("I"), ""],
      ["server", pg("Z", "49"), "4"],
    ],
    differs: "tshark does not pair",
  },
  cut: { fields: ["pgsql.length"], turns: [["client", QUERY, "13"]], captured: 8, faults: ["truncated"] },
  "a row without its cell": {
    fields: ["pgsql.length"],
    turns: [
      ["server", pg("D", "0001"), "6"],
      ["server", pg("Z", "49"), "5"],
    ],
    faults: ["malformed"],
  },
});

const bgp = (type: number, ...body: Bytes[]) =>
  bytes("ff".repeat(16), u32(19 + bytes(...body).length).subarray(2), u8(type), ...body);
const OPEN = bgp(1, "04 fde8 00b4 c0000201", sized(1, "02", sized(1, "01 04 0001 00 01", "41 04 0000fde8")));
const update = (attributes: Bytes, routes: Bytes) => bgp(2, "0000", sized(2, attributes), routes);
const PATH = "bgp.update.path_attribute.as_path_segment";

describeDialogues("BGP", 179, {
  "an opening": {
    fields: ["bgp.type", "bgp.length", "bgp.open.myas", "bgp.cap.4as"],
    turns: [
      ["server", bgp(4), "4|19||"],
      ["client", OPEN, "1|43|65000|65000"],
    ],
    summary: "Open, AS 65000, identifier 192.0.2.1",
  },
  "updates with AS numbers of either size": {
    fields: ["bgp.nlri_prefix", "bgp.withdrawn_prefix", "bgp.nlri_path_id", `${PATH}.as2`, `${PATH}.as4`],
    turns: [
      [
        "client",
        update("40 02 06 02 02 fde8 fde9", "18 c63364 0c 0aff"),
        "198.51.100.0,10.240.0.0|||65000,65001|",
      ],
      ["client", update("40 02 0a 02 02 0000fde8 00010001", "00"), "0.0.0.0||||65000,65537"],
      ["client", update("40 01 01 00", "00000007 18 c63364"), "198.51.100.0||7||"],
      ["client", bgp(2, sized(2, "10 0a01"), "0000"), "|10.1.0.0|||"],
    ],
  },
  "routes of IPv6": {
    fields: ["bgp.mp_reach_nlri_ipv6_prefix", "bgp.nlri_prefix"],
    turns: [
      [
        "client",
        update(bytes("90 0e", sized(2, "0002 01 10", "fe80", "00".repeat(14), "00 20 20010db8")), ""),
        "2001:db8::|",
      ],
    ],
  },
  cut: { fields: ["bgp.type"], turns: [["client", OPEN, "1"]], captured: 24, faults: ["truncated"] },
  "a prefix of 33 bits": {
    fields: ["bgp.type"],
    turns: [["client", bytes(update("", "21 0a00000000"), bgp(4)), "2,4"]],
    faults: ["constraint"],
  },
});
