import { describeConversations } from "./conversations.js";
import { bytes, type Bytes, closedAfter, sized, talk, u16, u32 } from "./packets.js";

const le16 = (value: number) => u16(value).reverse();
const le32 = (value: number) => u32(value).reverse();
const wide = (value: string) => Buffer.from(value, "utf16le");
const session = (...messages: Bytes[]) => bytes("00", sized(3, ...messages));

function message(
  command: number,
  id: number,
  body: Bytes,
  { flags = 0, status = 0, tree = 0, isFollowed = false } = {},
) {
  const size = Math.ceil((64 + bytes(body).length) / 8) * 8;
  const start = bytes(
    "fe534d42 4000 0100",
    le32(status),
    le16(command),
    "0100",
    le32(flags),
    le32(isFollowed ? size : 0),
  );
  const whole = bytes(
    start,
    le32(id),
    "00000000 00000000",
    le32(tree),
    "0900000000000000",
    "00".repeat(16),
    body,
  );
  return isFollowed ? Buffer.concat([whole], size) : whole;
}

const SHARE = wide("\\\\files\\docs");
const CONNECT = message(3, 1, bytes("0900 0000 4800", le16(SHARE.length), SHARE));
const CONNECTED = message(3, 1, "1000 01 00 00000000 00000000 ff011f00", { flags: 1, tree: 5 });
const create = (name: string, length = name.length * 2) =>
  bytes(
    "3900 00 00 02000000",
    "00".repeat(16),
    "89001200 00000000 07000000 01000000 00000000 7800",
    le16(length),
    "00".repeat(8),
    wide(name),
  );
const READ = bytes("3100 50 00", le32(4096), "0010000000000000", "ff".repeat(16), "00".repeat(17));
const ERROR = "0900 00 00 00000000 00";

describeConversations("SMB2", {
  "a share's name follows its number into a compound": {
    frames: talk(
      445,
      50001,
      [">", session(CONNECT)],
      ["<", session(CONNECTED)],
      [
        ">",
        session(
          message(5, 2, create("a.txt"), { tree: 5, isFollowed: true }),
          message(8, 3, READ, { tree: 5, flags: 4 }),
        ),
      ],
      ["<", session(message(5, 2, ERROR, { flags: 1, tree: 5, status: 0xc0000034 }))],
    ),
    fields: ["smb2.cmd", "smb2.msg_id", "smb2.nt_status", "smb2.tree", "smb2.read_length"],
    rows: [
      "3|1||\\\\files\\docs|",
      "3|1|0x00000000||",
      "5,8|2,3||\\\\files\\docs,\\\\files\\docs|4096",
      "5|2|0xc0000034|\\\\files\\docs|",
    ],
    summary: "Create response, ObjectNameNotFound",
  },
  "a negotiation on the NetBIOS port": {
    frames: talk(
      139,
      50002,
      ["<", "82000000"],
      [">", session(message(0, 0, bytes("2400 0200 0100 0000", "00".repeat(28), "0202 0003")))],
    ),
    fields: ["nbss.type", "smb2.dialect"],
    rows: ["0x82|", "0x00|0x0202,0x0300"],
  },
  "the final response is paired, not the interim one": {
    frames: talk(
      445,
      50003,
      [">", session(message(8, 7, READ))],
      ["<", session(message(8, 7, ERROR, { flags: 3, status: 0x103 }))],
      ["<", session(message(8, 7, "1100 50 00 02000000 00000000 00000000 6869", { flags: 3 }))],
    ),
    fields: ["smb2.response_to", "SMB2Commands.ReadResponse.Data"],
    rows: ["4|6869"],
    differs: "frame numbers depend on the file",
  },
  "a cut message": {
    frames: closedAfter(445, 50004, session(CONNECT).subarray(0, 40)),
    fields: ["smb2.cmd"],
    rows: [],
    faults: ["truncated"],
  },
  "a name longer than its message": {
    frames: talk(445, 50005, [">", session(message(5, 2, create("a", 200)))]),
    fields: ["smb2.cmd"],
    rows: ["5"],
    faults: ["malformed"],
  },
});
