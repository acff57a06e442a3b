/** A machine's line to one peer. */
export interface Channel {
  /** Whether message boundaries are lost, as on TCP: a chunk may then hold part of a message, or several. */
  readonly stream: boolean;
  /** Whether all input is taken and no more can come. */
  readonly ended: boolean;
  /** Takes the next chunk, if one is there. Throws if the transport has failed. */
  poll(): Uint8Array | undefined;
  /** Settles once `poll` has something to give or the channel has ended. Race these to serve several. */
  wait(): Promise<void>;
  send(bytes: Uint8Array): void;
  /** Ends the input, and settles when all that was sent has left. */
  close(): Promise<void>;
}

/** An APT process's socket. Addresses are `host:port` in one canonical spelling, so they compare as text. */
export interface DatagramSocket {
  readonly address: string;
  send(bytes: Uint8Array, to: string): void;
  /** Starts delivery. `fail` hears of a fault in the socket itself. */
  listen(receive: (bytes: Uint8Array, from: string) => void, fail: (error: Error) => void): void;
}

/** The receiving half of a channel: a queue that its transport fills. */
export abstract class QueuedChannel implements Channel {
  abstract readonly stream: boolean;
  protected readonly chunks: Uint8Array[] = [];
  private finished = false;
  private failure: Error | undefined;
  private waiting: Promise<void> | undefined;
  private wake: (() => void) | undefined;

  get ended(): boolean {
    return this.finished && this.chunks.length === 0 && !this.failure;
  }

  poll(): Uint8Array | undefined {
    if (this.failure && this.chunks.length === 0) throw this.failure;
    return this.chunks.shift();
  }

  wait(): Promise<void> {
    if (this.finished || this.chunks.length > 0) return Promise.resolve();
    return (this.waiting ??= new Promise((resolve) => (this.wake = resolve)));
  }

  abstract send(bytes: Uint8Array): void;

  close(): Promise<void> {
    this.finish();
    return this.failure ? Promise.reject(this.failure) : Promise.resolve();
  }

  protected deliver(bytes: Uint8Array): void {
    if (this.finished) return;
    this.chunks.push(bytes);
    this.notify();
  }

  protected finish(failure?: Error): void {
    this.finished = true;
    this.failure ??= failure;
    this.notify();
  }

  private notify(): void {
    this.wake?.();
    this.waiting = this.wake = undefined;
  }
}

/** Gives the listed messages and then ends; keeps what is sent. */
export class ScriptedChannel extends QueuedChannel {
  readonly stream = false;
  readonly sent: Uint8Array[] = [];

  constructor(inputs: Iterable<Uint8Array> = []) {
    super();
    for (const input of inputs) this.deliver(input);
    this.finish();
  }

  send(bytes: Uint8Array): void {
    this.sent.push(bytes.slice());
  }
}
