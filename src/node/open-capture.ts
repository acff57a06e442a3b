import type { Capture } from "../capture/capture.js";
import { StoredCapture, type ReadOptions } from "../capture/read-capture.js";
import { openFileSource } from "./file-source.js";
import { nativeGunzip } from "./gunzip.js";

export interface OpenOptions extends ReadOptions {
  /** At the end of the file, wait for more, until `signal` aborts. */
  readonly tail?: boolean;
}

/** A capture file, FIFO or (`-`) standard input. Nothing is opened until the first frame is asked for. */
export function openCapture(path: string | URL, options: OpenOptions = {}): Capture {
  const name = path === "-" ? "standard input" : String(path);
  const capture = new StoredCapture(
    name,
    () => openFileSource(path, options.tail ?? false, options.signal),
    options,
    nativeGunzip,
  );
  return Object.assign(capture, { live: options.tail });
}
