import type { ServerResponse } from "node:http";
import type { FrameBatch } from "../../capture/batch.js";
import { ownBatch } from "../../capture/own-batch.js";
import { PcapngWriter } from "../../capture/write/pcapng-writer.js";
import type { LiveCapture } from "../../node/live/sniff.js";
import { LIVE_BYTES } from "../../viewer/bounds.js";
import type { Handler } from "./server.js";

/** Hands live frames to every open page as an endless pcapng file, starting with the recent ones. */
export class LiveFeed {
  private readonly recent: FrameBatch[] = [];
  private recentFrames = 0;
  private recentBytes = 0;
  private readonly pages = new Map<ServerResponse, PcapngWriter>();
  private unsent = 0;
  private hasEnded = false;

  constructor(
    private readonly capture: LiveCapture,
    private readonly history: number,
  ) {}

  readonly subscribe: Handler = (_request, response) => {
    const writer = new PcapngWriter(this.capture.name);
    response.writeHead(200, { "Content-Type": "application/octet-stream" }).write(writer.take());
    for (const batch of this.recent) send(batch, writer, response);
    if (this.hasEnded) response.end();
    else
      this.pages.set(
        response.on("close", () => this.pages.delete(response)),
        writer,
      );
  };

  /** Runs until the capture ends. `onLoss` gets the number of frames dropped so far. */
  async run(onLoss: (frames: number) => void): Promise<void> {
    let reported = 0;
    try {
      for await (const batch of this.capture.batches()) {
        this.remember(ownBatch(batch));
        for (const [page, writer] of this.pages) {
          if (page.writableLength > LIVE_BYTES) this.unsent += batch.count;
          else send(batch, writer, page);
        }
        const lost = this.unsent + this.capture.statistics.dropped;
        if (lost > reported * 1.1) onLoss((reported = lost));
      }
    } finally {
      this.hasEnded = true;
      for (const page of this.pages.keys()) page.end();
    }
  }

  private remember(batch: FrameBatch): void {
    const { recent } = this;
    recent.push(batch);
    this.recentFrames += batch.count;
    this.recentBytes += batch.data.length;
    while (this.recentFrames - recent[0].count >= this.history || this.recentBytes > LIVE_BYTES) {
      const [oldest] = recent.splice(0, 1);
      this.recentFrames -= oldest.count;
      this.recentBytes -= oldest.data.length;
    }
  }
}

function send(batch: FrameBatch, writer: PcapngWriter, page: ServerResponse): void {
  for (let index = 0; index < batch.count; index++) writer.add(batch, index);
  page.write(writer.take());
}
