import type { FrameSource } from "../capture/from-frames.js";
import type { Conversation } from "../verify/conversation.js";
import { ConversationSplitter, type Segment } from "../verify/conversation-splitter.js";
import { UsageError } from "./errors.js";
import type { DissectedFrame } from "./frames.js";
import type { Specs } from "./specs.js";

const [SYN, ACK] = [0x02, 0x10];
const UDP_HEADER = 8;

/** A capture's UDP and TCP conversations. If it is cut short, those so far come before the error. */
export async function* readConversations(
  specs: Specs,
  source: FrameSource,
  options: { readonly filter?: string } = {},
): AsyncGenerator<Conversation> {
  const splitter = new ConversationSplitter(specs.limits);
  try {
    for await (const frame of specs.dissect(source, options)) {
      const segment = segmentOf(frame);
      if (segment) splitter.add(segment);
      if (splitter.heldBytes <= specs.limits.totalBytes) continue;
      const message = `by frame ${frame.number} the conversations hold more than ${specs.limits.totalBytes} bytes`;
      throw new UsageError(message, "choose some with -Y, or raise --max-total-bytes");
    }
  } catch (error) {
    yield* splitter.finish();
    throw error;
  }
  yield* splitter.finish();
}

function segmentOf(frame: DissectedFrame): Segment | undefined {
  const transport = ["tcp", "udp"].find((name) => frame.get(`${name}.srcport`) !== undefined);
  if (!transport) return undefined;
  const [source, destination] = ["src", "dst"].map((end) => {
    const host = frame.get(`ip.${end}`) ?? `[${String(frame.get(`ipv6.${end}`))}]`;
    return `${String(host)}:${String(frame.get(`${transport}.${end}port`))}`;
  });
  const bytes = (frame.get(`${transport}.payload`) as Uint8Array | undefined) ?? new Uint8Array();
  const common = {
    frame: frame.number,
    time: Math.round(Number(frame.time) * 1e6),
    source,
    destination,
    bytes,
  };
  if (transport === "udp")
    return { ...common, missing: Number(frame.get("udp.length")) - UDP_HEADER - bytes.length };
  const flags = Number(frame.get("tcp.flags"));
  const opens = (flags & SYN) !== 0;
  const stream = {
    sequence: Number(frame.get("tcp.seq_raw")) + Number(opens),
    opens,
    answers: (flags & ACK) !== 0,
  };
  return { ...common, missing: Number(frame.get("tcp.len")) - bytes.length, stream };
}
