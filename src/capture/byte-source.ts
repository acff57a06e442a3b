/** Where the bytes of a capture come from. */
export interface ByteSource {
  readonly size?: number;
  /** Puts the next bytes at the start of `into`, as soon as there are any, and says how many; 0 is the end. */
  read(into: Uint8Array): Promise<number>;
  /** Only sources that can seek have this. It fills `into` unless the source ends first. */
  readAt?(into: Uint8Array, position: number): Promise<number>;
  close(): Promise<void>;
}

/** Thrown by sources and formats, which do not know the file's name; it reaches users as a `CaptureError`. */
export class ReadFault extends Error {
  constructor(
    message: string,
    readonly offset?: number,
  ) {
    super(message);
  }
}

export function sourceOfBytes(bytes: Uint8Array): Required<ByteSource> {
  let next = 0;
  const copy = (into: Uint8Array, position: number): number => {
    const part = bytes.subarray(position, position + into.length);
    into.set(part);
    return part.length;
  };
  return {
    size: bytes.length,
    read(into: Uint8Array): Promise<number> {
      const count = copy(into, next);
      next += count;
      return Promise.resolve(count);
    },
    readAt: (into: Uint8Array, position: number): Promise<number> => Promise.resolve(copy(into, position)),
    close: (): Promise<void> => Promise.resolve(),
  };
}

export function sourceOfChunks(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): ByteSource {
  const iterator =
    Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(into: Uint8Array): Promise<number> {
      while (rest.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        if (!ArrayBuffer.isView(next.value))
          throw new ReadFault(`expected chunks of bytes, found a ${typeof next.value}`);
        rest = next.value;
      }
      const count = Math.min(rest.length, into.length);
      into.set(rest.subarray(0, count));
      rest = rest.subarray(count);
      return count;
    },
    async close(): Promise<void> {
      await iterator.return?.();
    },
  };
}
