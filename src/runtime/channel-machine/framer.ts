import type { MessageValue } from "./message-value.js";
import type { Messages } from "./messages.js";

/** Cuts the chunks of a stream into the messages that a machine asks for. */
export class Framer {
  private held: Uint8Array = new Uint8Array();

  constructor(
    private readonly messages: Messages,
    private readonly mostBytes: number,
  ) {}

  get length(): number {
    return this.held.length;
  }

  push(chunk: Uint8Array): void {
    const joined = new Uint8Array(this.held.length + chunk.length);
    joined.set(this.held);
    joined.set(chunk, this.held.length);
    this.held = joined;
  }

  /** None while more bytes could complete the message. An invalid message takes all that is held, as nothing says where it ends. */
  take({ record, parameters }: MessageValue, ended: boolean): MessageValue | undefined {
    if (this.held.length === 0) return undefined;
    const { message, isShort } = this.messages.parse(record.id, parameters, this.held);
    if (isShort && !ended && this.held.length < this.mostBytes) return undefined;
    this.held = this.held.subarray(message.bytes.length);
    return message;
  }
}
