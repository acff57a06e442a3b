import {
  FRAME_CAPTURED,
  FRAME_INTERFACE,
  FRAME_LENGTH,
  FRAME_LINK,
  FRAME_NANOSECONDS,
  FRAME_START,
  FRAME_STRIDE,
  NONE,
  type FrameBatch,
  type FrameExtras,
} from "./batch.js";

/** One frame as a plain object. Only `data` is needed to dissect it. */
export interface CapturedFrame extends FrameExtras {
  readonly data: Uint8Array;
  /** Length on the wire; by default that of `data`. */
  readonly length?: number;
  /** LINKTYPE number; by default 1, Ethernet. */
  readonly link?: number;
  /** Seconds since 1970; absent if the frame has no time. */
  readonly seconds?: number;
  readonly nanoseconds?: number;
  readonly interfaceId?: number;
  readonly interfaceName?: string;
}

/** A source of frames. Iterating over it gives copies that the caller may keep. */
export interface Capture extends AsyncIterable<CapturedFrame> {
  readonly name: string;
  /** Bytes in the file, known once reading has begun; undefined for a pipe or a growing file. */
  readonly size: number | undefined;
  /** Bytes taken from the file so far, before decompression. */
  readonly bytesRead: number;
  /** Frames come as they happen, so none should wait for the next. */
  readonly live?: boolean;
  /** The fast form: each batch is valid until the next is asked for. */
  batches(): AsyncIterable<FrameBatch>;
}

/** A capture that cannot be read, or read further. Every whole frame before the fault has been delivered. */
export class CaptureError extends Error {
  override readonly name = "CaptureError";

  constructor(
    readonly file: string,
    /** In the decompressed bytes; undefined if the fault has no place in the file. */
    readonly offset: number | undefined,
    override readonly cause: string,
  ) {
    super(offset === undefined ? `${file}: ${cause}` : `${file}: at byte ${offset}: ${cause}`);
  }
}

export function copyFrame(batch: FrameBatch, index: number): CapturedFrame {
  const { table } = batch;
  const row = index * FRAME_STRIDE;
  const start = table[row + FRAME_START];
  const nanoseconds = table[row + FRAME_NANOSECONDS];
  const interfaceId = table[row + FRAME_INTERFACE];
  const interfaceName = batch.interfaceNames?.[interfaceId];
  return {
    data: new Uint8Array(batch.data.subarray(start, start + table[row + FRAME_CAPTURED])),
    length: table[row + FRAME_LENGTH],
    link: table[row + FRAME_LINK],
    ...(nanoseconds !== NONE && { seconds: batch.seconds[index], nanoseconds }),
    ...(interfaceId !== NONE && { interfaceId }),
    ...(interfaceName !== undefined && { interfaceName }),
    ...batch.extras?.get(index),
  };
}

export async function* copyFrames(batches: AsyncIterable<FrameBatch>): AsyncGenerator<CapturedFrame> {
  for await (const batch of batches) {
    for (let index = 0; index < batch.count; index++) yield copyFrame(batch, index);
  }
}
