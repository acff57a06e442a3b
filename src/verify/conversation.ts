import type { Place } from "../syntax/source.js";

/** The side that sent a conversation's first packet is its initiator. */
export type Side = "initiator" | "responder";

/** One datagram, or the next bytes of a stream in order. */
export interface Payload {
  readonly frame: number;
  /** Microseconds since 1970. */
  readonly time: number;
  readonly from: Side;
  readonly bytes: Uint8Array;
}

export interface Conversation {
  readonly transport: "udp" | "tcp";
  /** `host:port` */
  readonly initiator: string;
  readonly responder: string;
  readonly payloads: readonly Payload[];
  /** The frame at which a stream was cut off because the capture lacks some of its bytes. */
  readonly gapAt?: number;
}

/** The first message of a conversation that a spec does not allow. */
export interface Deviation {
  readonly frame: number;
  readonly message: string;
  readonly state?: string;
  readonly spec?: Place;
}

/** Plays one side of a conversation on a fresh machine. */
export type Replay = (
  conversation: Conversation,
  side: Side,
) => Deviation | undefined | Promise<Deviation | undefined>;

export interface Verdict {
  readonly conversation: Conversation;
  /** The side that the machine played. */
  readonly side: Side;
  readonly deviation: Deviation | undefined;
}

/** With no side given, the machine plays the side that it can follow further. */
export async function judgeConversation(
  conversation: Conversation,
  replay: Replay,
  side?: Side,
): Promise<Verdict> {
  const play = async (played: Side): Promise<Verdict> => ({
    conversation,
    side: played,
    deviation: await replay(conversation, played),
  });
  if (side) return play(side);
  const responder = await play("responder");
  if (!responder.deviation) return responder;
  const initiator = await play("initiator");
  return !initiator.deviation || initiator.deviation.frame > responder.deviation.frame
    ? initiator
    : responder;
}
