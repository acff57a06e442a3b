import { StreamFollower } from "../../api/stream-follower.js";
import type { Bytes } from "../../interpret/bytes.js";
import { PeerFinder } from "../../output/peers.js";
import { Summary } from "../../output/summary.js";
import { TextBuffer } from "../../output/text-buffer.js";
import type { Frame } from "../../runtime/frame.js";
import type { ConversationKey, ConversationReport } from "../messages.js";
import type { Decoding } from "./decoding.js";
import type { FrameStore } from "./frame-store.js";
import { Pass } from "./pass.js";

const MOST_ARROWS = 20_000;
const MOST_PAYLOADS = 2000;
const MOST_PAYLOAD_BYTES = 2 ** 19;

/** Collects the frames of one conversation, and what its two sides sent. */
export class ConversationTrace {
  readonly pass: Pass;
  private readonly peers: string[] = [];
  private readonly arrows: ConversationReport["arrows"][number][] = [];
  private readonly payloads: ConversationReport["payloads"][number][] = [];
  private readonly finder: PeerFinder;
  private readonly summary: Summary;
  private readonly text = new TextBuffer();
  private payloadBytes = 0;
  private isCut = false;

  constructor(
    store: FrameStore,
    decoding: Decoding,
    readonly key: ConversationKey,
  ) {
    const { specs } = decoding;
    this.finder = new PeerFinder(specs.program);
    this.summary = new Summary(specs.program);
    const follower =
      key.stream &&
      new StreamFollower(specs, key.stream.protocol, key.stream.number, this.addPayload.bind(this));
    const reader = decoding.reader({}, key.filter, { onStream: follower?.onStream });
    this.pass = new Pass(store, reader, (frame) => {
      if (!reader.matches(frame)) return;
      const peers = follower
        ? follower.take(frame)
        : this.finder.of(frame, frame.addressedLayer(this.summary.top(frame)));
      if (peers) this.addArrow(frame, this.isForward(peers.source, peers.destination));
    });
  }

  report(): ConversationReport {
    const { key, peers, arrows, payloads, isCut } = this;
    return { key, peers, arrows, payloads, isCut, isDone: this.pass.isDone };
  }

  private isForward(source: string, destination: string): boolean {
    if (this.peers.length === 0) this.peers.push(source, destination);
    return source === this.peers[0];
  }

  private addArrow(frame: Frame, isForward: boolean): void {
    if (this.arrows.length === MOST_ARROWS) return void (this.isCut = true);
    this.summary.info(this.text, frame, this.summary.top(frame));
    this.arrows.push({
      frame: frame.number,
      isForward,
      time: frame.sinceFirst / 1e9,
      text: this.text.takeString(),
    });
  }

  private addPayload(source: string, destination: string, frame: number, sent: Bytes | number): void {
    if (this.payloads.length === MOST_PAYLOADS || this.payloadBytes > MOST_PAYLOAD_BYTES)
      return void (this.isCut = true);
    const data = typeof sent === "number" ? sent : sent.view().slice();
    if (typeof data !== "number") this.payloadBytes += data.length;
    this.payloads.push({ frame, isForward: this.isForward(source, destination), data });
  }
}
