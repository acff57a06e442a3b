import { systemClock, type Clock } from "../clock.js";
import { RunError } from "../run-error.js";
import { ScriptedChannel, type Channel } from "../transport.js";
import { Framer } from "./framer.js";
import type { MessageValue } from "./message-value.js";
import type { MachineProgram, Read } from "./program.js";
import { Starvation } from "./starvation.js";

export type MachineEvent =
  | { readonly state: string }
  | { readonly channel: string; readonly sent: Uint8Array }
  | { readonly exception: string; readonly spec: string };

export interface MachineRunOptions {
  /** By name. One that is left out has no input, and what is written to it goes nowhere. */
  readonly channels?: ReadonlyMap<string, Channel> | Readonly<Record<string, Channel>>;
  /** Seconds after which a read gives up and leaves an empty message. Without it, a read waits for input or its end. */
  readonly readTimeout?: number;
  readonly clock?: Clock;
  readonly signal?: AbortSignal;
  readonly trace?: (event: MachineEvent) => void;
}

export interface MachineOutcome {
  /** `final`: it took a transition to `null`. `input`: it would wait for ever, as its input has ended. `signal`: it was stopped. */
  readonly ended: "final" | "input" | "signal";
  /** The last state that it was in. */
  readonly state: string;
}

/** States between two turns of the event loop, which timers and sockets need. */
const STATES_PER_TURN = 4096;

/** One channel, with what has been taken from it but not yet read by the machine. */
class Inlet {
  private next: Uint8Array | undefined;
  private wake: (() => void) | undefined;

  constructor(
    readonly channel: Channel,
    private readonly framer: Framer,
  ) {}

  get isExhausted(): boolean {
    return this.channel.ended && !this.next && this.framer.length === 0;
  }

  peek(): Uint8Array | undefined {
    try {
      return (this.next ??= this.channel.poll());
    } catch (error) {
      throw new RunError("setup", error instanceof Error ? error.message : String(error));
    }
  }

  get isPending(): boolean {
    return this.framer.length > 0 || this.peek() !== undefined;
  }

  /** Waits on the channel only once, so that a silent one does not collect a callback for each read. */
  wakeOnInput(wake: () => void): void {
    const isWaiting = this.wake !== undefined;
    this.wake = wake;
    if (isWaiting) return;
    void this.channel.wait().then(() => {
      this.wake?.();
      this.wake = undefined;
    });
  }

  take(like: MessageValue, program: MachineProgram): MessageValue | undefined {
    for (;;) {
      const framed = this.framer.take(like, this.channel.ended && !this.next);
      const chunk = framed ? undefined : this.peek();
      if (!chunk) return framed;
      this.next = undefined;
      if (!this.channel.stream) return program.messages.parse(like.record.id, like.parameters, chunk).message;
      this.framer.push(chunk);
    }
  }
}

export class MachineRun {
  private readonly inlets = new Map<string, Inlet>();

  constructor(
    private readonly program: MachineProgram,
    private readonly options: MachineRunOptions,
    mostBytes: number,
  ) {
    const { channels = {} } = options;
    const given = new Map<string, Channel>(channels instanceof Map ? channels : Object.entries(channels));
    for (const { name } of program.definition.channels) {
      this.inlets.set(
        name,
        new Inlet(given.get(name) ?? new ScriptedChannel(), new Framer(program.messages, mostBytes)),
      );
    }
    const unknown = [...given.keys()].find((name) => !this.inlets.has(name));
    if (unknown !== undefined)
      throw new RunError("setup", `${program.definition.name} has no channel ${unknown}`);
    program.isPending = (name) => this.inlet(name).isPending;
  }

  private inlet(name: string): Inlet {
    return this.inlets.get(name) as Inlet;
  }

  async run(): Promise<MachineOutcome> {
    const { signal, trace } = this.options;
    const starvation = new Starvation();
    const steps = this.program.start();
    let state = this.program.definition.states[0].name;
    let entered = 0;
    let answers: (MessageValue | undefined)[] | undefined;
    for (let step = steps.next(); !step.done; step = steps.next(answers)) {
      const request = step.value;
      state = request.state.name;
      if (request.kind === "enter") {
        if (++entered % STATES_PER_TURN === 0) await new Promise((resolve) => setTimeout(resolve));
        const { reads } = request.state;
        const starves = reads.length > 0 && reads.every(({ channel }) => this.inlet(channel).isExhausted);
        if (starves && !starvation.admits(request.fingerprint())) return { ended: "input", state };
        if (!signal?.aborted) trace?.({ state });
      } else if (request.kind === "write") {
        const sent = request.message.bytes.slice();
        this.inlet(request.channel).channel.send(sent);
        trace?.({ channel: request.channel, sent });
      } else if (request.kind === "read") {
        answers = await this.read(request.reads);
        if (answers.some(Boolean)) starvation.reset();
      } else {
        trace?.({ exception: request.reason, spec: request.at });
      }
      if (signal?.aborted) return { ended: "signal", state };
    }
    return { ended: "final", state };
  }

  /** Takes what each channel has, after waiting until one has something, all have ended or the time is up. */
  private async read(reads: readonly Read[]): Promise<(MessageValue | undefined)[]> {
    const { clock = systemClock, readTimeout, signal } = this.options;
    let isOver = false;
    let wake = (): void => undefined;
    const giveUp = (): void => {
      isOver = true;
      wake();
    };
    const cancel = readTimeout === undefined ? undefined : clock.at(clock.now() + readTimeout * 1e6, giveUp);
    signal?.addEventListener("abort", giveUp);
    try {
      for (;;) {
        const answers = reads.map(({ channel, like }) => this.inlet(channel).take(like, this.program));
        const open = reads.map(({ channel }) => this.inlet(channel)).filter((inlet) => !inlet.isExhausted);
        if (isOver || open.length === 0 || answers.some(Boolean)) return answers;
        await new Promise<void>((resolve) => {
          wake = resolve;
          for (const inlet of open) inlet.wakeOnInput(resolve);
        });
      }
    } finally {
      cancel?.();
      signal?.removeEventListener("abort", giveUp);
    }
  }
}
