import { decodeRecord } from "../decode/decode-record.js";
import type { Shape, Shapes } from "../interpret/shape.js";
import type { RecordDef } from "../model/record.js";
import { BYTES } from "../model/type.js";
import type { Layer } from "./frame.js";
import type { Network } from "./network.js";

/** A payload that nothing claimed, or what is left of one after its message, such as Ethernet's padding. */
export type BytesLayerName = "data" | "trailer";

function define(name: BytesLayerName, title: string): RecordDef {
  return {
    id: `engine:Frame/${title}`,
    name: title,
    message: true,
    fields: [{ name: "Bytes", type: BYTES, wire: { kind: "bytes" }, at: "" }],
    steps: [{ kind: "read", field: "Bytes" }],
    display: { aliases: [name] },
    // Wireshark lists undecoded data among a frame's protocols, but no trailer.
    layer: {
      title,
      stack: { kind: "literal", type: { kind: "string" }, value: name === "data" ? name : "" },
    },
    at: "",
  };
}

const known = new WeakMap<Shapes, Record<BytesLayerName, Shape>>();

export function isBytesLayer({ def }: Shape): boolean {
  return def.id.startsWith("engine:");
}

export function addBytesLayer(
  network: Network,
  name: BytesLayerName,
  source: number,
  start: number,
  end: number,
): Layer {
  const { shapes, tape } = network;
  let own = known.get(shapes);
  if (!own)
    known.set(
      shapes,
      (own = { data: shapes.add(define("data", "Data")), trailer: shapes.add(define("trailer", "Trailer")) }),
    );
  const layout = network.layoutOf(own[name]);
  tape.select(source);
  tape.position = start;
  tape.limit = end;
  const at = layout.begin(tape, null);
  decodeRecord(layout, tape, at);
  return network.frame.addLayer(layout.shape, at, null, network.current.layer, network.current.quoted);
}
