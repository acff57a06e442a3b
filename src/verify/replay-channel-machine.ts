import { Bytes } from "../interpret/bytes.js";
import { valuesEqual } from "../interpret/equality.js";
import { Framer } from "../runtime/channel-machine/framer.js";
import type { MessageValue } from "../runtime/channel-machine/message-value.js";
import type { MachineProgram, Request } from "../runtime/channel-machine/program.js";
import { Starvation } from "../runtime/channel-machine/starvation.js";
import { RunError } from "../runtime/run-error.js";
import { toHex } from "../primitives/hex.js";
import type { Conversation, Deviation, Payload, Side } from "./conversation.js";

const SHOWN_BYTES = 16;

/**
 * Plays one side of a conversation: the machine reads what the other side sent, and must write what this side sent.
 * Only `channels` are on the wire; the others have no input and are not checked.
 */
export class MachineReplay {
  private readonly theirs: Payload[];
  private readonly ours: Payload[];
  private readonly isStream: boolean;
  private readonly framer: Framer;
  /** Payloads that are used up, and on a stream the bytes of the next of `ours` that are. */
  private read = 0;
  private written = 0;
  private offset = 0;
  private lastFrame: number;

  constructor(
    private readonly program: MachineProgram,
    private readonly channels: ReadonlySet<string>,
    { payloads, transport }: Conversation,
    side: Side,
  ) {
    this.theirs = payloads.filter(({ from }) => from !== side);
    this.ours = payloads.filter(({ from }) => from === side);
    this.isStream = transport === "tcp";
    this.framer = new Framer(program.messages, Infinity);
    this.lastFrame = payloads[0]?.frame ?? 0;
    program.isPending = (channel) =>
      channels.has(channel) && (this.framer.length > 0 || this.read < this.theirs.length);
  }

  firstDeviation(): Deviation | undefined {
    const steps = this.program.start();
    const starvation = new Starvation();
    let answers: (MessageValue | undefined)[] | undefined;
    let fingerprint = (): string => "";
    let state = this.program.definition.states[0];
    const deviation = (frame: number, message: string, spec = state.at): Deviation => ({
      frame,
      message,
      state: state.name,
      spec,
    });
    try {
      for (let step = steps.next(); !step.done; step = steps.next(answers)) {
        const request = step.value;
        ({ state } = request);
        if (request.kind === "enter") ({ fingerprint } = request);
        if (this.isUsedUp) return undefined;
        if (request.kind === "write" && this.channels.has(request.channel)) {
          const difference = this.compare(request);
          if (difference) return deviation(this.lastFrame, difference, request.at);
          starvation.reset();
        } else if (request.kind === "read") {
          const index = request.reads.findIndex(({ channel }) => this.channels.has(channel));
          const message = index < 0 ? undefined : this.take(request.reads[index].like);
          answers = request.reads.map((_, each) => (each === index ? message : undefined));
          if (message?.flaw)
            return deviation(
              this.lastFrame,
              `the message is not a valid ${message.record.name}: ${message.flaw}`,
              request.reads[index].at,
            );
          if (message) starvation.reset();
          else if (!starvation.admits(fingerprint()))
            return this.leftOver(deviation, "the machine waits for input here, and sends nothing");
        } else if (request.kind === "write" && !starvation.admits(fingerprint())) {
          return this.leftOver(deviation, "the machine never comes back to the network");
        }
      }
    } catch (error) {
      if (error instanceof RunError && error.kind === "fault")
        return deviation(this.lastFrame, error.reason, error.at);
      throw error;
    }
    return this.leftOver(deviation, "the machine has ended before this message");
  }

  private get isUsedUp(): boolean {
    return this.read === this.theirs.length && this.written === this.ours.length && this.framer.length === 0;
  }

  private leftOver(
    deviation: (frame: number, message: string) => Deviation,
    message: string,
  ): Deviation | undefined {
    if (this.isUsedUp) return undefined;
    const frames = [this.theirs[this.read], this.ours[this.written]].flatMap(
      (payload) => payload?.frame ?? [],
    );
    return deviation(this.framer.length > 0 ? this.lastFrame : Math.min(...frames), message);
  }

  /** Input that the capture shows after this side's next message has not arrived yet, so the read finds nothing. */
  private take(like: MessageValue): MessageValue | undefined {
    for (;;) {
      const framed = this.framer.take(like, false);
      if (framed) return framed;
      const payload = this.theirs[this.read];
      if (!payload) {
        // The capture ends in the middle of a message, which breaks no rule.
        this.framer.take(like, true);
        return undefined;
      }
      if (payload.frame > (this.ours[this.written]?.frame ?? Infinity)) return undefined;
      this.read++;
      this.lastFrame = payload.frame;
      if (!this.isStream)
        return this.program.messages.parse(like.record.id, like.parameters, payload.bytes).message;
      this.framer.push(payload.bytes);
    }
  }

  /** Uses up what this side sent next, and says how that differs from the machine's message. */
  private compare({ message }: Extract<Request, { kind: "write" }>): string | undefined {
    const expected = message.bytes;
    if (this.written === this.ours.length) {
      // A peer may send on without waiting, and the capture may end before the answers.
      return undefined;
    }
    for (let done = 0; done < expected.length || !this.isStream;) {
      const payload = this.ours[this.written];
      if (!payload) break;
      this.lastFrame = payload.frame;
      const found = this.isStream
        ? payload.bytes.subarray(this.offset, this.offset + expected.length - done)
        : payload.bytes;
      const differs =
        found.some((byte, index) => byte !== expected[done + index]) ||
        (!this.isStream && found.length !== expected.length);
      if (differs) return this.describe(message, Uint8Array.from([...expected.subarray(0, done), ...found]));
      done += found.length;
      this.offset += found.length;
      if (this.offset === payload.bytes.length) [this.written, this.offset] = [this.written + 1, 0];
      if (!this.isStream) break;
    }
    return undefined;
  }

  private describe({ record, parameters, fields, bytes }: MessageValue, found: Uint8Array): string {
    const { messages } = this.program;
    const actual = messages.parse(record.id, parameters, found).message.fields;
    const field = record.fields.find(
      ({ name }) => fields.has(name) && !valuesEqual(fields.get(name)?.value, actual.get(name)?.value),
    );
    if (!field || !actual.has(field.name))
      return `expected the ${record.name} ${shorten(bytes)}, found ${shorten(found)}`;
    const { name, type } = field;
    const members =
      type.kind === "int" && type.enumeration ? messages.program.enumeration(type.enumeration).members : [];
    const [wanted, seen] = [fields.get(name)?.value, actual.get(name)?.value].map((value) =>
      value instanceof Bytes
        ? shorten(value.view())
        : (members.find((member) => member.value === value)?.name ?? String(value)),
    );
    return `expected ${wanted} in ${record.name}.${name}, found ${seen}`;
  }
}

function shorten(bytes: Uint8Array): string {
  if (bytes.length === 0) return "no bytes";
  return (
    toHex(bytes, 0, Math.min(bytes.length, SHOWN_BYTES)) +
    (bytes.length > SHOWN_BYTES ? `… (${bytes.length} bytes)` : "")
  );
}
