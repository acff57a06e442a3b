import { GCProfiler, getHeapStatistics } from "node:v8";
import type { FrameReader } from "../api/frame-reader.js";
import type { Printer } from "../api/printer.js";
import { FRAME_CAPTURED, FRAME_STRIDE, type FrameBatch } from "../capture/batch.js";
import { TextBuffer } from "../output/text-buffer.js";
import { CostMeter, type Cost } from "../runtime/cost-meter.js";
import type { Frame } from "../runtime/frame.js";

/** A small capture is repeated within a pass, to give the clock something to measure. */
const LEAST_PASS_FRAMES = 5000;
const WARM_UP_SHARE = 0.5;

/** What `bench --json` prints. */
export interface Throughput {
  frames: number;
  bytes: number;
  passes: number;
  packetsPerSecond: number;
  megabytesPerSecond: number;
  nanosecondsPerPacket: number;
  /** Of the passes' times: the slowest less the fastest, over the median. */
  spread: number;
  /** On the JavaScript heap. */
  allocatedBytesPerPacket: number;
  protocols: { protocol: string; share: number }[];
  parts: (Pick<Cost, "protocol" | "work" | "spec" | "calls"> & { nanosecondsEach: number; share: number })[];
}

/** Times plain passes over the frames, then one pass under a meter, which says how that time divides. */
export function measureThroughput(
  batch: FrameBatch,
  reader: FrameReader,
  printer: Printer | undefined,
  seconds: number,
): Throughput {
  const { dissector } = reader;
  const out = new TextBuffer();
  const rounds = Math.ceil(LEAST_PASS_FRAMES / batch.count);
  const present = (frame: Frame): void => {
    if (reader.matches(frame)) printer?.print(out, frame);
    out.length = 0;
  };
  const pass = (visit: (frame: Frame) => void): number => {
    const started = performance.now();
    for (let round = 0; round < rounds; round++) {
      for (let index = 0; index < batch.count; index++) visit(dissector.dissect(batch, index));
      dissector.network.instances.clear();
    }
    return ((performance.now() - started) * 1e6) / (rounds * batch.count);
  };
  const passesFor = (duration: number): number[] => {
    const deadline = performance.now() + duration * 1000;
    const times = [pass(present)];
    while (performance.now() < deadline) times.push(pass(present));
    return times.sort((a, b) => a - b);
  };

  passesFor(seconds * WARM_UP_SHARE);
  const [times, allocated] = withAllocation(() => passesFor(seconds));
  const meter = new CostMeter();
  const costs = meter.measure(dissector.network, () =>
    pass((frame) =>
      meter.time(
        present,
        () => ["output", "filter and print", null],
        () => present(frame),
      ),
    ),
  );

  let bytes = 0;
  for (let index = 0; index < batch.count; index++)
    bytes += batch.table[index * FRAME_STRIDE + FRAME_CAPTURED];
  const median = times[times.length >> 1];
  return {
    frames: batch.count,
    bytes,
    passes: times.length,
    packetsPerSecond: Math.round(1e9 / median),
    megabytesPerSecond: rounded((bytes / batch.count / median) * 1000, 1),
    nanosecondsPerPacket: Math.round(median),
    spread: rounded((times[times.length - 1] - times[0]) / median, 3),
    allocatedBytesPerPacket: Math.round(allocated / (times.length * rounds * batch.count)),
    ...divide(costs, median * batch.count, rounds),
  };
}

function withAllocation<Result>(run: () => Result): [result: Result, bytes: number] {
  const profiler = new GCProfiler();
  profiler.start();
  let bytes = -getHeapStatistics().used_heap_size;
  const result = run();
  bytes += getHeapStatistics().used_heap_size;
  for (const { beforeGC, afterGC } of profiler.stop().statistics)
    bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  return [result, bytes];
}

function divide(
  costs: readonly Cost[],
  nanoseconds: number,
  rounds: number,
): Pick<Throughput, "protocols" | "parts"> {
  const total = costs.reduce((sum, cost) => sum + cost.nanoseconds, 0) || 1;
  const byProtocol = new Map<string, number>();
  for (const cost of costs)
    byProtocol.set(cost.protocol, (byProtocol.get(cost.protocol) ?? 0) + cost.nanoseconds / total);
  return {
    protocols: [...byProtocol]
      .sort((a, b) => b[1] - a[1])
      .map(([protocol, share]) => ({ protocol, share: rounded(share, 4) })),
    parts: costs
      .filter(({ calls }) => calls > 0)
      .map(({ protocol, work, spec, calls, nanoseconds: own }) => ({
        protocol,
        work,
        spec,
        calls: Math.round(calls / rounds),
        nanosecondsEach: Math.round(((own / total) * nanoseconds * rounds) / calls),
        share: rounded(own / total, 4),
      })),
  };
}

function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}
