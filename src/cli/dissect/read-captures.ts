import type { FrameReader } from "../../api/frame-reader.js";
import { CaptureError, type Capture } from "../../capture/capture.js";
import { stderr } from "../../node/output-file.js";
import { evictionWarnings } from "../../output/evictions.js";
import type { Frame } from "../../runtime/frame.js";
import { Progress } from "../progress.js";
import { reportError } from "../run-command.js";
import { tuneEngine, TUNING_FRAMES } from "./engine-tuning.js";

/** What a command does with the frames of one capture. */
export interface FrameConsumer {
  readonly reader: FrameReader;
  /** Gets every frame, whether or not it passes the filter. */
  take(frame: Frame): void;
  /** Called before more input is waited for, and at the end. */
  flush?(): void;
  /** No more frames will come. */
  end?(): void | Promise<void>;
}

export interface ReadingPlan {
  /** Frames to read, of all captures together. */
  readonly count: number;
  /** Frames come as they happen, so none is held back and no progress is shown. */
  readonly live?: boolean;
  readonly showsProgress: boolean;
  /** Another thread reads the same capture, reports on it, and tunes the engine. */
  readonly isQuiet?: boolean;
}

/** Reads the captures in turn. One that cannot be read is reported, and the result is then false. */
export async function readCaptures(
  captures: readonly Capture[],
  plan: ReadingPlan,
  consumerOf: (capture: Capture) => FrameConsumer,
): Promise<boolean> {
  let left = plan.count;
  let allRead = true;
  for (const capture of captures) {
    const consumer = consumerOf(capture);
    const { reader } = consumer;
    const progress = plan.showsProgress && !plan.live ? new Progress(capture) : undefined;
    const visit = (frame: Frame): boolean => {
      consumer.take(frame);
      if (frame.number % TUNING_FRAMES === 0 && !plan.isQuiet) tuneEngine();
      return frame.number < left;
    };
    let fault: CaptureError | undefined;
    try {
      for await (const frames of reader.read(capture, visit, plan.live)) {
        consumer.flush?.();
        progress?.update(frames);
      }
    } catch (error) {
      if (!(error instanceof CaptureError) || error.file !== capture.name) throw error;
      fault = error;
    } finally {
      progress?.clear();
      consumer.flush?.();
    }
    await consumer.end?.();
    if (plan.isQuiet) continue;
    for (const warning of evictionWarnings(reader.dissector.evictions))
      stderr.line(`wirelens: warning: ${warning}`);
    if (fault) reportError(fault);
    allRead &&= !fault;
    left -= reader.dissector.network.frame.number;
    if (left <= 0) break;
  }
  return allRead;
}
