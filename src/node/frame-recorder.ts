import type { CapturedFrame } from "../capture/capture.js";
import { FramePacker } from "../capture/from-frames.js";
import { CaptureFile } from "./capture-file.js";

/** Writes frames that a running spec made: as pcap if the name ends so, else as pcapng. */
export class FrameRecorder {
  private readonly packer = new FramePacker();
  private readonly file: CaptureFile;

  /** `inputs` are files that must not be overwritten. */
  constructor(path: string, inputs: readonly string[] = []) {
    this.file = new CaptureFile(path, { format: /\.pcap$/i.test(path) ? "pcap" : "pcapng", inputs });
  }

  add(frame: CapturedFrame): void {
    this.packer.reset();
    this.packer.add(frame);
    this.file.add(this.packer.batch, 0);
  }

  flush(): void {
    this.file.flush();
  }

  close(): void {
    this.file.close();
  }
}
