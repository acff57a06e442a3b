import type { Limits } from "../limits.js";
import { StreamReassembler } from "../primitives/stream-reassembler.js";
import type { Conversation, Payload, Side } from "./conversation.js";

/** What one frame carries between two sockets. */
export interface Segment {
  readonly frame: number;
  readonly time: number;
  readonly source: string;
  readonly destination: string;
  readonly bytes: Uint8Array;
  /** Bytes that were sent but that the capture cut off. */
  readonly missing: number;
  /** For a stream: the number of its first byte, and whether it opens or answers a connection. */
  readonly stream?: { readonly sequence: number; readonly opens: boolean; readonly answers: boolean };
}

/** What a payload costs beside its bytes. */
const PAYLOAD_OVERHEAD = 200;

class Draft implements Conversation {
  readonly payloads: Payload[] = [];
  gapAt: number | undefined = undefined;
  readonly streams = new Map<Side, StreamReassembler>();
  /** The sequence number with which the initiator opened it. */
  opening: number | undefined;
  last: Pick<Segment, "frame" | "time"> = { frame: 0, time: 0 };

  constructor(
    readonly transport: Conversation["transport"],
    readonly initiator: string,
    readonly responder: string,
  ) {}
}

/** Sorts segments into conversations, and puts each stream in order. */
export class ConversationSplitter {
  heldBytes = 0;
  private readonly drafts: Draft[] = [];
  private readonly open = new Map<string, Draft>();

  constructor(private readonly limits: Limits) {}

  add(segment: Segment): void {
    const { stream, bytes, missing, frame, time } = segment;
    const draft = this.draftFor(segment);
    const from = segment.source === draft.initiator ? "initiator" : "responder";
    draft.last = { frame, time };
    if (!stream) return missing > 0 ? void (draft.gapAt ??= frame) : this.keep(draft, from, bytes);
    const reassembler = this.streamOf(draft, from);
    const held = reassembler.memoryBytes;
    if (stream.opens) reassembler.start(stream.sequence);
    reassembler.write(stream.sequence, bytes, 0, bytes.length, frame, time / 1e6);
    reassembler.skip(stream.sequence + bytes.length, missing);
    this.heldBytes += reassembler.memoryBytes - held;
  }

  /** Those that carried anything, in the order in which they began. */
  finish(): Conversation[] {
    for (const draft of this.drafts) for (const stream of draft.streams.values()) stream.flush();
    return this.drafts
      .filter(({ payloads, gapAt }) => payloads.length > 0 || gapAt !== undefined)
      .map(({ transport, initiator, responder, payloads, gapAt }) => ({
        transport,
        initiator,
        responder,
        // What the other side sent after a hole may answer bytes that we lack.
        payloads: payloads.filter(({ frame }) => frame < (gapAt ?? Infinity)),
        ...(gapAt !== undefined && { gapAt }),
      }));
  }

  private draftFor({ source, destination, stream }: Segment): Draft {
    const transport = stream ? "tcp" : "udp";
    const key = `${transport} ${[source, destination].sort().join(" ")}`;
    let draft = this.open.get(key);
    const opening = stream?.opens && !stream.answers ? stream.sequence : undefined;
    if (!draft || (opening !== undefined && opening !== draft.opening)) {
      const answer = stream?.opens && stream.answers;
      draft = answer ? new Draft(transport, destination, source) : new Draft(transport, source, destination);
      draft.opening = opening;
      this.open.set(key, draft);
      this.drafts.push(draft);
      this.heldBytes += PAYLOAD_OVERHEAD;
    }
    return draft;
  }

  private streamOf(draft: Draft, from: Side): StreamReassembler {
    let stream = draft.streams.get(from);
    if (stream) return stream;
    let holeAt: number | undefined;
    const data = (bytes: Uint8Array, start: number, end: number, frame: number): void => {
      if (holeAt === undefined) this.keep(draft, from, bytes.subarray(start, end));
      else draft.gapAt = Math.min(draft.gapAt ?? frame, frame);
    };
    const gap = (): void => {
      holeAt = draft.last.frame;
      draft.gapAt ??= holeAt;
    };
    draft.streams.set(from, (stream = new StreamReassembler({ data, gap }, this.limits)));
    return stream;
  }

  /** Bytes that waited behind a hole count from the frame that filled it. */
  private keep(draft: Draft, from: Side, bytes: Uint8Array): void {
    if (draft.gapAt !== undefined) return;
    draft.payloads.push({ ...draft.last, from, bytes: new Uint8Array(bytes) });
    this.heldBytes += bytes.length + PAYLOAD_OVERHEAD;
  }
}
