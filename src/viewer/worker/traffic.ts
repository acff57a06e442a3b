import type { Traffic, TrafficBin } from "../messages.js";
import type { Analysis } from "./analysis.js";

const MOST_BINS = 80;
const SHORTEST_SPAN = 1e-4;

/** Frames and bytes over time, in bins of a round length. Null if no frame has a time. */
export function trafficOf({ listing, matches, position }: Analysis): Traffic | null {
  const { times, lengths, first } = listing;
  let [earliest, latest] = [Infinity, -Infinity];
  for (const time of times) {
    if (time < earliest) earliest = time;
    if (time > latest) latest = time;
  }
  if (earliest > latest) return null;
  const least = Math.max(latest - earliest, SHORTEST_SPAN) / MOST_BINS;
  const unit = 10 ** Math.floor(Math.log10(least));
  const binSeconds = unit * ([1, 2, 5].find((factor) => unit * factor >= least) ?? 10);
  const firstBin = Math.floor(earliest / binSeconds);
  const bins = Array.from({ length: Math.floor(latest / binSeconds) - firstBin + 1 }, (): TrafficBin => ({
    frames: 0,
    bytes: 0,
    matchedFrames: 0,
    matchedBytes: 0,
    firstFrame: 0,
  }));
  for (let index = 0, match = 0; first + index <= position; index++) {
    const isMatched = !matches || matches[match] === first + index;
    if (isMatched) match++;
    if (Number.isNaN(times[index])) continue;
    const bin = bins[Math.floor(times[index] / binSeconds) - firstBin];
    bin.frames++;
    bin.bytes += lengths[index];
    if (!isMatched) continue;
    bin.matchedFrames++;
    bin.matchedBytes += lengths[index];
    bin.firstFrame ||= first + index;
  }
  return { start: firstBin * binSeconds, binSeconds, bins };
}
