import type { JSX } from "preact";
import { formatBytes, formatCount, formatDuration } from "../../output/quantities.js";
import type { Traffic, TrafficBin } from "../messages.js";
import type { ViewProps } from "./viewer.js";

interface Measure {
  readonly title: string;
  readonly format: (amount: number) => string;
  /** Of all frames, and of those that match the filter. */
  readonly amounts: (bin: TrafficBin) => [number, number];
}

const MEASURES: Measure[] = [
  { title: "Frames", format: formatCount, amounts: (bin) => [bin.frames, bin.matchedFrames] },
  { title: "Bytes", format: formatBytes, amounts: (bin) => [bin.bytes, bin.matchedBytes] },
];

export function TrafficPanel({ viewer }: ViewProps): JSX.Element {
  const { traffic, filter } = viewer.state;
  if (!traffic) return <p class="empty">There are no frames with a time to chart.</p>;
  return (
    <div class="scrolls charts">
      {MEASURES.map((measure) => (
        <Chart viewer={viewer} traffic={traffic} measure={measure} />
      ))}
      <p class="faint">
        {filter && "Grey is what the filter leaves out. "}Click a bar to go to its first frame.
      </p>
    </div>
  );
}

function Chart({
  viewer,
  traffic,
  measure,
}: ViewProps & { traffic: Traffic; measure: Measure }): JSX.Element {
  const { bins, start, binSeconds } = traffic;
  const { title, format, amounts } = measure;
  const peak = Math.max(1, ...bins.map((bin) => amounts(bin)[0]));
  const timeAt = (index: number): string => `${Number((start + index * binSeconds).toPrecision(9))} s`;
  return (
    <figure>
      <figcaption>
        <b>
          {title} per {formatDuration(binSeconds).replace(/\.0+ /, " ")}
        </b>
        <span class="faint">peak {format(peak)}</span>
      </figcaption>
      <div class="bars">
        {bins.map((bin, index) => {
          const [all, matched] = amounts(bin);
          return (
            <div
              title={`${timeAt(index)}: ${format(matched)} of ${format(all)}`}
              onClick={() => bin.firstFrame > 0 && viewer.selectFrame(bin.firstFrame)}
            >
              {all > matched && (
                <div class="unmatched" style={{ height: `${(100 * (all - matched)) / peak}%` }} />
              )}
              {matched > 0 && <div class="matched" style={{ height: `${(100 * matched) / peak}%` }} />}
            </div>
          );
        })}
      </div>
      <div class="axis faint">
        {[0, bins.length / 2, bins.length].map((index) => (
          <span>{timeAt(index)}</span>
        ))}
      </div>
    </figure>
  );
}
