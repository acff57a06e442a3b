import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { sizeText } from "../../decode/diagnostic.js";
import type { BitRange, Detail } from "../messages.js";
import { BitDiagram } from "./bit-diagram.js";
import { hexOf, letterOf } from "./byte-text.js";
import { markedRange } from "./state.js";
import { endOf, fieldsAt, pathTo } from "./tree-paths.js";
import { useSize } from "./use-size.js";
import type { ViewProps } from "./viewer.js";
import { VirtualRows } from "./virtual-rows.js";

/** Pixels that 16 bytes a row need. */
const WIDE = 520;
const MOST_BYTES_AS_BITS = 4;

export function BytesPane({ viewer, detail }: ViewProps & { detail: Detail }): JSX.Element {
  const { nodeId, bytesView } = viewer.state;
  const pane = useRef<HTMLElement>(null);
  const perRow = useSize(pane).width >= WIDE ? 16 : 8;
  const path = pathTo(detail.tree, nodeId);
  const lit = markedRange(viewer.state) ?? path.at(-1)?.range;
  const layer = path[0] ?? pathTo(detail.tree, detail.topId)[0];
  const [chosen, choose] = useState(0);
  useLayoutEffect(() => choose(lit?.buffer ?? layer.range?.buffer ?? 0), [detail, nodeId, lit?.buffer]);
  const buffer = chosen < detail.buffers.length ? chosen : 0;
  const { bytes } = detail.buffers[buffer];
  const holds = (range: BitRange | undefined, at: number): boolean =>
    range?.buffer === buffer && range.start < at * 8 + 8 && range.end > at * 8;

  /** Another click on the same byte goes on to its next bit field. */
  const selectByte = (at: number): void => {
    const paths = fieldsAt(detail.tree, buffer, at * 8, at * 8 + 8);
    const current = paths.findIndex((each) => endOf(each).id === nodeId);
    if (paths.length > 0) viewer.selectNode(paths[(current + 1) % paths.length]);
  };
  const row = (index: number): JSX.Element => {
    const cells = (text: (byte: number) => string): JSX.Element[] =>
      Array.from(bytes.subarray(index * perRow, (index + 1) * perRow), (byte, column) => {
        const at = index * perRow + column;
        const look = holds(lit, at)
          ? "lit"
          : layer.id !== "frame" && holds(layer.range, at)
            ? "in-layer"
            : undefined;
        return (
          <span class={look} data-at={at} onClick={() => selectByte(at)}>
            {text(byte)}
          </span>
        );
      });
    return (
      <div key={index} class={`hex-row of-${perRow}`}>
        <span class="faint">{hexOf(index * perRow, bytes.length > 0xffff ? 6 : 4)}</span>
        <span class="octets">{cells(hexOf)}</span>
        <span class="letters">{cells(letterOf)}</span>
      </div>
    );
  };

  return (
    <section class="column bytes" ref={pane}>
      <div class="toolbar tabs" role="tablist">
        {(["hex", "diagram"] as const).map((view) => (
          <button
            role="tab"
            aria-selected={view === bytesView}
            onClick={() => viewer.set({ bytesView: view })}
          >
            {view === "hex" ? "Bytes" : "Diagram"}
          </button>
        ))}
        <span class="grow" />
        {bytesView === "hex" && detail.buffers.length > 1 && (
          <select
            aria-label="Buffer"
            value={buffer}
            onChange={({ currentTarget }) => choose(Number(currentTarget.value))}
          >
            {detail.buffers.map((each, index) => (
              <option value={index}>
                {each.label} ({sizeText(each.bytes.length * 8)})
              </option>
            ))}
          </select>
        )}
      </div>
      {bytesView === "diagram" ? (
        <BitDiagram viewer={viewer} layer={layer} />
      ) : (
        <VirtualRows
          count={Math.ceil(bytes.length / perRow)}
          row={row}
          reveal={lit?.buffer === buffer ? Math.floor(lit.start / 8 / perRow) : 0}
          revealKey={detail.number}
          attributes={{ id: "bytes", "aria-label": "Bytes" }}
        />
      )}
      {lit && <RangeNote range={lit} bytes={detail.buffers[lit.buffer].bytes} />}
    </section>
  );
}

/** Where the selection lies; a field that does not fill its bytes shows its bits. */
function RangeNote({ range: { start, end }, bytes }: { range: BitRange; bytes: Uint8Array }): JSX.Element {
  const first = start >> 3;
  const touched = bytes.subarray(first, (end + 7) >> 3);
  const showsBits = (start % 8 !== 0 || end % 8 !== 0) && touched.length <= MOST_BYTES_AS_BITS;
  return (
    <p class="footnote">
      {sizeText(end - start)} at byte {first}
      {first >= bytes.length && ", past the end"}
      {showsBits &&
        Array.from(touched, (byte, index) => (
          <span class="bits">
            {[...byte.toString(2).padStart(8, "0")].map((digit, place) => {
              const bit = (first + index) * 8 + place;
              return <span class={bit >= start && bit < end ? "lit" : undefined}>{digit}</span>;
            })}
          </span>
        ))}
    </p>
  );
}
