import { closeSync, constants, fstatSync, openSync, read, readSync } from "node:fs";
import type { Readable } from "node:stream";
import { ReadFault, sourceOfChunks, type ByteSource } from "../capture/byte-source.js";
import { systemReason } from "./system-errors.js";

const STDIN = 0;
const TAIL_POLL_MILLISECONDS = 50;

export interface SourceOptions {
  /** At the end of the file, wait for more, until `signal` aborts. */
  readonly tail?: boolean;
  readonly signal?: AbortSignal;
  /** @internal Reads a regular file on this thread, which is quicker but keeps timers and signals waiting. */
  readonly blocking?: boolean;
  /** @internal Takes the file to end here, though it may have grown. */
  readonly end?: number;
}

export async function openFileSource(path: string | URL, options: SourceOptions): Promise<ByteSource> {
  const { signal } = options;
  try {
    if (path === "-" || path === "/dev/stdin") {
      if (fstatSync(STDIN).isFile()) return new FileSource(STDIN, options);
      if (process.stdin.isTTY) throw new ReadFault("it is a terminal; pipe a capture in, or name a file");
      return sourceOfStream(process.stdin, signal);
    }
    // Without O_NONBLOCK, opening a FIFO waits for its writer and cannot be interrupted.
    const descriptor = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) {
      closeSync(descriptor);
      throw new ReadFault("it is a folder; name the capture files in it");
    }
    if (!stats.isFIFO()) return new FileSource(descriptor, options);
    const { Socket } = await import("node:net");
    return sourceOfStream(new Socket({ fd: descriptor, readable: true, writable: false }), signal);
  } catch (error) {
    throw systemFault("cannot open it", error);
  }
}

function systemFault(action: string, error: unknown): ReadFault {
  return error instanceof ReadFault ? error : new ReadFault(`${action}: ${systemReason(error)}`);
}

function sourceOfStream(stream: Readable, signal: AbortSignal | undefined): ByteSource {
  const stop = (): void => void stream.destroy();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    signal?.addEventListener("abort", stop);
    if (signal?.aborted) stop();
    try {
      yield* stream as AsyncIterable<Uint8Array>;
    } catch (error) {
      throw systemFault("cannot read it", error);
    } finally {
      signal?.removeEventListener("abort", stop);
    }
  }
  return sourceOfChunks(chunks());
}

class FileSource implements ByteSource {
  readonly size: number | undefined;
  readonly readAt: ByteSource["readAt"];
  private position = 0;
  private readonly tail: boolean;
  private readonly signal: AbortSignal | undefined;
  private readonly blocks: boolean;
  private readonly end: number;

  constructor(
    private readonly descriptor: number,
    { tail = false, signal, blocking = false, end = Infinity }: SourceOptions,
  ) {
    const stats = fstatSync(descriptor);
    this.tail = tail;
    this.end = end;
    this.signal = signal;
    this.blocks = blocking && !tail && stats.isFile();
    if (!stats.isFile()) return;
    this.size = tail ? undefined : stats.size;
    this.readAt = (into: Uint8Array, position: number): Promise<number> => this.readOnce(into, position);
  }

  async read(into: Uint8Array): Promise<number> {
    while (!this.signal?.aborted) {
      const count = await this.readOnce(into.subarray(0, this.end - this.position), null);
      this.position += count;
      if (count > 0 || !this.tail) return count;
      const stats = fstatSync(this.descriptor);
      if (stats.isFile() && stats.size < this.position)
        throw new ReadFault("the file shrank while it was being followed");
      await new Promise((resolve) => setTimeout(resolve, TAIL_POLL_MILLISECONDS));
    }
    return 0;
  }

  close(): Promise<void> {
    if (this.descriptor !== STDIN) closeSync(this.descriptor);
    return Promise.resolve();
  }

  private readOnce(into: Uint8Array, position: number | null): Promise<number> {
    return new Promise((resolve, reject) => {
      if (this.blocks) {
        try {
          return resolve(readSync(this.descriptor, into, 0, into.length, position));
        } catch (error) {
          return reject(systemFault("cannot read it", error));
        }
      }
      read(this.descriptor, into, 0, into.length, position, (error, count) =>
        error ? reject(systemFault("cannot read it", error)) : resolve(count),
      );
    });
  }
}
