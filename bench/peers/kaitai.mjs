// The JavaScript that Kaitai Struct's compiler generates for the same headers as specs/headers.opn.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { scratch } from "../measure.mjs";
import { fold } from "./digest.mjs";

const require = createRequire(import.meta.url);

/** `"a u2, b b4"` as the fields of a type. */
const fields = (text) =>
  text.split(", ").map((field) => ({ id: field.split(" ")[0], type: field.split(" ")[1] }));
const several = (id, type, count) => ({ id, type, repeat: "expr", "repeat-expr": count });
const switched = (id, on, cases) => ({ id, type: { "switch-on": on, cases } });
const transport = switched("transport", "protocol", { 6: "tcp", 17: "udp" });

const FORMAT = {
  meta: { id: "frame", endian: "be" },
  seq: [
    several("destination", "u2", 3),
    several("source", "u2", 3),
    ...fields("ether_type u2"),
    switched("packet", "ether_type", { 0x0800: "ipv4", 0x86dd: "ipv6" }),
  ],
  types: {
    ipv4: {
      seq: [
        ...fields(
          "version b4, header_length b4, service u1, length u2, identification u2, flags b3, offset b13",
        ),
        ...fields("hops u1, protocol u1, checksum u2, source u4, destination u4"),
        { id: "options", size: "header_length * 4 - 20", if: "header_length > 5" },
        transport,
      ],
    },
    ipv6: {
      seq: [
        ...fields("version b4, service b8, flow b20, length u2, protocol u1, hops u1"),
        several("source", "u4", 4),
        several("destination", "u4", 4),
        transport,
      ],
    },
    tcp: {
      seq: fields(
        "source_port u2, destination_port u2, sequence u4, acknowledgement u4, data_offset b4, flags b12, window u2, checksum u2, urgent u2",
      ),
    },
    udp: { seq: fields("source_port u2, destination_port u2, length u2, checksum u2") },
  },
};

async function generate() {
  const files = await require("kaitai-struct-compiler").compile("javascript", FORMAT, null, false);
  const file = path.join(scratch, "frame.cjs");
  const runtime = JSON.stringify(require.resolve("kaitai-struct/KaitaiStream"));
  fs.writeFileSync(
    file,
    files["Frame.js"].replace("require('kaitai-struct/KaitaiStream')", `require(${runtime})`),
  );
  return require(file).Frame;
}

export async function objects({ data, starts, count }) {
  const Frame = await generate();
  const KaitaiStream = require("kaitai-struct/KaitaiStream");
  // One stream over the whole capture spares it a DataView for each frame.
  const stream = new KaitaiStream(data.buffer, data.byteOffset);
  return () => {
    let digest = 0;
    for (let index = 0; index < count; index++) {
      stream.seek(starts[index]);
      const { etherType, source, packet } = new Frame(stream);
      digest = fold(fold(digest, etherType), source[2]);
      if (packet)
        digest = fold(fold(fold(digest, packet.hops), packet.length), packet.transport?.checksum ?? 0);
    }
    return digest;
  };
}
