import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { Status } from "../messages.js";
import type { ViewProps } from "./viewer.js";
import { stepOfKey, VirtualRows } from "./virtual-rows.js";

/** Rows fetched beyond those in sight, so that scrolling seldom waits for the worker. */
const MARGIN = 120;
const HEADINGS = ["No.", "Time", "Source", "Destination", "Protocol", "Length", "Info"];
/** Each protocol takes the next hue as it first shows, which keeps the common ones far apart. */
const hues = new Map<string, number>();
const GOLDEN_RATIO = 0.618;
/** Red and amber are left to diagnostics. */
const LOWEST_HUE = 100;
const HUE_RANGE = 220;

export function PacketList({ viewer, status }: ViewProps & { status: Status }): JSX.Element {
  const { window, selection, filter } = viewer.state;
  const asked = useRef({ first: 0, count: 0 });
  // Columns only grow, so that they hold still while the list scrolls.
  const widest = useRef({ digits: 4, time: 8 });
  for (const { number, time } of window.rows) {
    widest.current.digits = Math.max(widest.current.digits, String(number).length);
    widest.current.time = Math.max(widest.current.time, time.length);
  }

  const onRange = (first: number, end: number): void => {
    const held = asked.current;
    if ((held.first === 0 || first >= held.first + MARGIN / 2) && end <= held.first + held.count - MARGIN / 2)
      return;
    asked.current = { first: Math.max(0, first - MARGIN), count: end - first + 2 * MARGIN };
    viewer.ask({ kind: "window", ...asked.current });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const rows = stepOfKey(event);
    if (rows === undefined) return;
    event.preventDefault();
    viewer.ask({ kind: "step", rows });
  };
  const row = (index: number): JSX.Element => {
    const packet = window.rows[index - window.first];
    if (!packet) return <div key={index} class="packet" />;
    const { number, time, source, destination, protocol, length, info, level, flag } = packet;
    return (
      <div
        key={index}
        class="packet"
        role="option"
        aria-selected={number === selection?.number}
        onMouseDown={() => viewer.selectFrame(number)}
      >
        <span>{number}</span>
        <span>{time}</span>
        <span title={source}>{source}</span>
        <span title={destination}>{destination}</span>
        <span class="protocol" style={{ "--hue": hueOf(protocol) }}>
          {protocol}
        </span>
        <span>{length}</span>
        <span title={info}>
          {level && <b class={`flag ${level}`}>{flag}</b>}
          {info}
        </span>
      </div>
    );
  };

  return (
    <section
      class={`packets column ${status.isStale && !status.isLive ? "stale" : ""}`}
      style={{ "--digits": widest.current.digits, "--time": widest.current.time }}
    >
      <div class="packet heading">
        {HEADINGS.map((heading) => (
          <span>{heading}</span>
        ))}
      </div>
      <VirtualRows
        count={status.rows}
        row={row}
        reveal={selection?.row}
        revealKey={filter}
        followsEnd={status.isLive && !status.isPaused}
        onRange={onRange}
        attributes={{ id: "packets", role: "listbox", "aria-label": "Packets", onKeyDown }}
      />
      {status.rows === 0 && (
        <p class="empty over">
          {whyEmpty(status, filter)}{" "}
          {filter && <button onClick={() => viewer.applyFilter("")}>Clear the filter</button>}
        </p>
      )}
    </section>
  );
}

function whyEmpty({ progress, isLive, frames, name }: Status, filter: string): string {
  if (progress !== null) return filter ? "Looking for matches…" : `Reading ${name}…`;
  if (frames > 0) return "No frame matches the filter.";
  return isLive ? `Waiting for traffic on ${name}…` : "The capture holds no frames.";
}

function hueOf(protocol: string): number {
  if (!hues.has(protocol))
    hues.set(protocol, LOWEST_HUE + HUE_RANGE * ((0.5 + hues.size * GOLDEN_RATIO) % 1));
  return hues.get(protocol) as number;
}
