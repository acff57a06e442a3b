import type { FrameBatch } from "../../capture/batch.js";
import { ownBatch } from "../../capture/own-batch.js";
import { readCapture } from "../../capture/read-capture.js";
import type { Capture } from "../../capture/capture.js";
import type { Limits } from "../../limits.js";
import { formatBytes } from "../../output/quantities.js";
import { LIVE_BYTES, MOST_FILE_BYTES } from "../bounds.js";
import type { Request } from "../messages.js";
import { FrameStore } from "./frame-store.js";

type Source = Extract<Request, { kind: "open" }>["source"];

/** A full history is cut to this share, so that the passes over it need not start again for every frame. */
const KEPT_SHARE = 0.75;

/** Reads one capture, from a file or the server, into its store. */
export class Intake {
  readonly store: FrameStore;
  isPaused = false;
  waiting = 0;
  missed = 0;
  failure: string | null = null;
  private readonly history: number | undefined;
  private readonly held: FrameBatch[] = [];
  private heldBytes = 0;
  private readonly stop = new AbortController();
  private capture: Capture | undefined;

  constructor(
    readonly source: Source,
    private readonly onChange: () => void,
  ) {
    this.history = source instanceof File ? undefined : source.history;
    this.store = new FrameStore(this.history !== undefined);
  }

  get shareRead(): number {
    const { size } = this.source;
    return this.store.isComplete || !size ? 1 : Math.min(1, (this.capture?.bytesRead ?? 0) / size);
  }

  async read(limits: Partial<Limits> | undefined): Promise<void> {
    const { source, store } = this;
    const { signal } = this.stop;
    try {
      const bytes = source instanceof File ? source : await bodyOf(source.url, signal);
      this.capture = readCapture(bytes, { name: source.name, limits, signal });
      for await (const batch of this.capture.batches()) {
        if (batch.count > 0) this.take(ownBatch(batch));
        if (store.bytes > MOST_FILE_BYTES)
          throw new Error(
            `Only the first ${formatBytes(store.bytes)} are shown. Cut the capture with: wirelens dissect -Y FILTER -w FILE`,
          );
        this.onChange();
      }
    } catch (error) {
      this.failure = (error as Error).message;
    }
    store.isComplete = true;
    this.onChange();
  }

  close(): void {
    this.stop.abort();
  }

  pause(isPaused: boolean): void {
    this.isPaused = isPaused;
    if (isPaused) return;
    this.waiting = this.heldBytes = 0;
    for (const batch of this.held.splice(0)) this.take(batch);
  }

  private take(batch: FrameBatch): void {
    const { store, history } = this;
    if (history === undefined) return store.add(batch);
    if (!this.isPaused) {
      store.add(batch);
      if (store.count > history || store.bytes > LIVE_BYTES)
        store.trim(Math.ceil(history * KEPT_SHARE), LIVE_BYTES * KEPT_SHARE);
    } else if (this.waiting >= history || this.heldBytes >= LIVE_BYTES) this.missed += batch.count;
    else {
      this.held.push(batch);
      this.waiting += batch.count;
      this.heldBytes += batch.data.length;
    }
  }
}

async function bodyOf(url: string, signal: AbortSignal): Promise<ReadableStream<Uint8Array>> {
  const response = await fetch(url, { signal });
  if (!response.ok || !response.body) throw new Error(await response.text());
  return response.body;
}
