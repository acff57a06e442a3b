import { captureOf, type FrameSource } from "../capture/from-frames.js";
import { compileFilter } from "../filter/index.js";
import { Bytes } from "../interpret/bytes.js";
import type { Value } from "../interpret/value.js";
import { ipv4Text, ipv6Text } from "../primitives/address-text.js";
import { Dissector } from "../runtime/dissector.js";
import { FieldCatalog, type FieldHandle } from "../runtime/fields.js";
import type { Frame } from "../runtime/frame.js";
import { ConversationSplitter, type Segment } from "../verify/conversation-splitter.js";
import type { Conversation } from "../verify/conversation.js";
import { UsageError } from "./errors.js";
import type { Specs } from "./specs.js";

const FIELDS = (
  "ip.src ip.dst ipv6.src ipv6.dst udp.srcport udp.dstport udp.length udp.payload " +
  "tcp.srcport tcp.dstport tcp.seq_raw tcp.flags.syn tcp.flags.ack tcp.len tcp.payload"
).split(" ");
const UDP_HEADER = 8;

/** A capture's UDP and TCP conversations. If it is cut short, those so far come before the error. */
export async function* readConversations(
  specs: Specs,
  source: FrameSource,
  options: { readonly filter?: string } = {},
): AsyncGenerator<Conversation> {
  const { program, limits } = specs;
  const catalog = new FieldCatalog(program);
  const handles = new Map<string, FieldHandle>();
  for (const name of FIELDS) {
    const handle = catalog.resolve(name);
    if (!handle)
      throw new UsageError(`conversations need the field ${name}`, "keep the bundled IP, UDP and TCP specs");
    handles.set(name, handle);
  }
  const filter = options.filter === undefined ? undefined : compileFilter(options.filter, catalog);
  const demand = { fields: [...handles.values(), ...(filter?.fields ?? [])] };
  const dissector = new Dissector(program, { limits, host: specs.options.host, demand });
  const splitter = new ConversationSplitter(limits);
  try {
    for await (const batch of captureOf(source).batches()) {
      for (let index = 0; index < batch.count; index++) {
        const frame = dissector.dissect(batch, index);
        const segment = !filter || filter.matches(frame) ? segmentOf(frame, handles) : undefined;
        if (segment) splitter.add(segment);
        if (splitter.heldBytes <= limits.totalBytes) continue;
        const message = `by frame ${frame.number} the conversations hold more than ${limits.totalBytes} bytes`;
        throw new UsageError(message, "choose some with -Y, or raise --max-total-bytes");
      }
    }
  } catch (error) {
    yield* splitter.finish();
    throw error;
  }
  yield* splitter.finish();
}

/** In a tunnel the innermost packet counts. A packet that an error report quotes does not. */
function segmentOf(frame: Frame, handles: ReadonlyMap<string, FieldHandle>): Segment | undefined {
  frame.unfold();
  const layers = frame.layers.slice(0, frame.layerCount);
  const top = layers.findLastIndex((_, index) => ["tcp", "udp"].includes(frame.layerName(index)));
  if (top < 0 || layers[top].quoted || frame.addressedLayer(top) < 0) return undefined;
  const transport = frame.layerName(top);
  const network = frame.layerName(frame.addressedLayer(top));
  const innermost = (name: string): Value => {
    const values: Value[] = [];
    handles.get(name)?.each(frame, (value) => values.push(value));
    const protocol = name.split(".")[0];
    return values[
      layers.filter((_, index) => index <= top && frame.layerName(index) === protocol).length - 1
    ];
  };
  const [source, destination] = ["src", "dst"].map((end) => {
    const [address, port] = [innermost(`${network}.${end}`), innermost(`${transport}.${end}port`)];
    if (!(address instanceof Bytes) || port === undefined) return undefined;
    const { data, start, length } = address;
    return `${length === 4 ? ipv4Text(data, start) : `[${ipv6Text(data, start)}]`}:${Number(port)}`;
  });
  if (!source || !destination) return undefined;

  const payload = innermost(`${transport}.payload`);
  const bytes = payload instanceof Bytes ? payload.view() : new Uint8Array();
  const common = { frame: frame.number, time: Math.round(frame.clock * 1e6), source, destination, bytes };
  if (transport === "udp")
    return { ...common, missing: Number(innermost("udp.length")) - UDP_HEADER - bytes.length };
  const [opens, answers] = ["syn", "ack"].map((flag) => Boolean(innermost(`tcp.flags.${flag}`)));
  const stream = { sequence: Number(innermost("tcp.seq_raw")) + Number(opens), opens, answers };
  return { ...common, missing: Number(innermost("tcp.len") ?? 0) - bytes.length, stream };
}
