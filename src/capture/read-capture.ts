import { FIXED_LIMITS, limitsWith, type Limits } from "../limits.js";
import type { FrameBatch } from "./batch.js";
import { ReadFault, sourceOfBytes, sourceOfChunks, type ByteSource } from "./byte-source.js";
import { CaptureError, copyFrames, type Capture, type CapturedFrame } from "./capture.js";
import { gunzip, unzstd, type Decompressor } from "./decompress.js";
import { readNetmon } from "./formats/netmon.js";
import { readPcap } from "./formats/pcap.js";
import { readPcapng } from "./formats/pcapng.js";
import { recognize, type Compression } from "./formats/recognize.js";
import { readSnoop } from "./formats/snoop.js";
import { BLOCK_BYTES, ReadWindow } from "./read-window.js";

export interface ReadOptions {
  readonly limits?: Partial<Limits>;
  /** Ends the capture early, without an error. */
  readonly signal?: AbortSignal;
}

export type CaptureBytes =
  | Uint8Array
  | ArrayBuffer
  | Blob
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>
  | Iterable<Uint8Array>;

/** Reads a capture in any supported format from memory, a browser's `File`, or a stream of chunks. */
export function readCapture(
  input: CaptureBytes,
  options: ReadOptions & { readonly name?: string } = {},
): Capture {
  const name = options.name ?? ("name" in input && typeof input.name === "string" ? input.name : "capture");
  return new StoredCapture(name, () => Promise.resolve(sourceOf(input)), options);
}

function sourceOf(input: CaptureBytes): ByteSource {
  if (ArrayBuffer.isView(input)) return sourceOfBytes(input);
  if (input instanceof ArrayBuffer) return sourceOfBytes(new Uint8Array(input));
  if (input instanceof Blob) return { ...sourceOf(input.stream()), size: input.size };
  return sourceOfChunks("getReader" in input ? chunksOfStream(input) : input);
}

/** Not every browser's streams are async iterables. */
async function* chunksOfStream(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}

const READERS = { pcap: readPcap, pcapng: readPcapng, netmon: readNetmon, snoop: readSnoop };

/** A capture in a file format. Each pass opens the source anew, and closes it however the pass ends. */
export class StoredCapture implements Capture {
  size: number | undefined = undefined;
  bytesRead = 0;
  private readonly limits: Limits;
  private readonly signal: AbortSignal | undefined;
  private readonly decompressors: Record<Compression, Decompressor>;

  constructor(
    readonly name: string,
    private readonly open: () => Promise<ByteSource>,
    options: ReadOptions,
    gzip: Decompressor = gunzip,
  ) {
    this.limits = limitsWith(options.limits);
    this.signal = options.signal;
    this.decompressors = { gzip, zstd: unzstd };
  }

  [Symbol.asyncIterator](): AsyncIterator<CapturedFrame> {
    return copyFrames(this.batches());
  }

  async *batches(): AsyncGenerator<FrameBatch> {
    const windows: ReadWindow[] = [];
    try {
      let window = new ReadWindow(this.counted(await this.open()));
      windows.push(window);
      let format = await recognize(window);
      while (format === "gzip" || format === "zstd") {
        if (windows.length > FIXED_LIMITS.compressions)
          throw new ReadFault(`compressed more than ${FIXED_LIMITS.compressions} times over`);
        window = new ReadWindow(sourceOfChunks(this.decompressors[format](window.rest(), this.limits)));
        windows.push(window);
        format = await recognize(window);
      }
      for await (const batch of READERS[format](window, this.limits)) {
        if (this.signal?.aborted) return;
        yield batch;
      }
    } catch (fault) {
      // Stopping cuts the input wherever it happens to be, which is no fault of the file.
      if (this.signal?.aborted) return;
      if (!(fault instanceof ReadFault)) throw fault;
      throw new CaptureError(this.name, fault.offset ?? windows.at(-1)?.position, fault.message);
    } finally {
      for (const window of windows.reverse()) await window.source.close();
    }
  }

  private counted(source: ByteSource): ByteSource {
    this.size = source.size;
    this.bytesRead = 0;
    const readAt = source.readAt?.bind(source);
    return {
      read: async (into: Uint8Array): Promise<number> => {
        const count = await source.read(into);
        this.bytesRead += count;
        return count;
      },
      readAt:
        readAt &&
        (async (into: Uint8Array, position: number): Promise<number> => {
          const count = await readAt(into, position);
          // Smaller reads fetch an index, which says nothing of progress.
          if (into.length >= BLOCK_BYTES) this.bytesRead = Math.max(this.bytesRead, position + count);
          return count;
        }),
      close: (): Promise<void> => source.close(),
    };
  }
}
