import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { sizeText } from "../../decode/diagnostic.js";
import type { ConversationReport } from "../messages.js";
import { hexOf, printableText } from "./byte-text.js";
import type { ViewProps } from "./viewer.js";
import { VirtualRows } from "./virtual-rows.js";

type ReportProps = ViewProps & { readonly report: ConversationReport };

/** One conversation, as what was sent or as a sequence diagram. */
export function ConversationPanel({ viewer }: ViewProps): JSX.Element {
  const { conversation: report, detail, panel } = viewer.state;
  const [isHex, setHex] = useState(false);
  const isOther = detail?.conversation && detail.conversation.filter !== report?.key.filter;
  const followButton = isOther && (
    <button onClick={() => viewer.follow()}>Follow frame {detail.number}</button>
  );
  if (!report) return <p class="empty">Select a frame that belongs to a conversation. {followButton}</p>;
  return (
    <div class="column">
      <div class="toolbar">
        <button
          class="link mono grow clip"
          title="Filter by it"
          onClick={() => viewer.applyFilter(report.key.filter)}
        >
          {report.key.filter}
        </button>
        {followButton}
        {panel === "stream" && (
          <button aria-pressed={isHex} onClick={() => setHex(!isHex)}>
            Hex
          </button>
        )}
      </div>
      <div class={`peers mono ${panel}`}>
        <span class="forward">{report.peers[0]}</span>
        <span class="backward">{report.peers[1]}</span>
      </div>
      {panel === "stream" ? (
        <Transcript viewer={viewer} report={report} isHex={isHex} />
      ) : (
        <Sequence viewer={viewer} report={report} />
      )}
      {!report.isDone && <p class="footnote">Reading the capture…</p>}
      {report.isCut && (
        <p class="footnote">
          Only the start of this long conversation is shown. dissect --follow prints all of it.
        </p>
      )}
    </div>
  );
}

function Transcript({ viewer, report, isHex }: ReportProps & { isHex: boolean }): JSX.Element {
  const { payloads, key, isDone } = report;
  const turns = useMemo(
    () =>
      payloads.map(({ frame, isForward, data }) => (
        <div class={`turn ${isForward ? "forward" : "backward"}`}>
          <button class="link" onClick={() => viewer.selectFrame(frame)}>
            {isForward ? "→" : "←"} Frame {frame},{" "}
            {typeof data === "number"
              ? `${sizeText(data * 8)} missing from the capture`
              : sizeText(data.length * 8)}
          </button>
          {typeof data !== "number" && (
            <pre>{isHex ? Array.from(data, (byte) => hexOf(byte)).join(" ") : printableText(data)}</pre>
          )}
        </div>
      )),
    [payloads, isHex],
  );
  if (payloads.length > 0 || !isDone) return <div class="scrolls transcript">{turns}</div>;
  return (
    <p class="empty">
      {key.stream ? "Neither side sent any data." : "These frames are not a stream. Sequence shows them."}
    </p>
  );
}

function Sequence({ viewer, report: { arrows } }: ReportProps): JSX.Element {
  const selected = viewer.state.selection?.number;
  const row = (index: number): JSX.Element => {
    const { frame, isForward, time, text } = arrows[index];
    return (
      <div
        key={frame}
        class="exchange"
        role="option"
        aria-selected={frame === selected}
        title={`Frame ${frame}: ${text}`}
        onClick={() => viewer.selectFrame(frame)}
      >
        <span class="faint">{time.toFixed(6)}</span>
        <span class={`arrow ${isForward ? "forward" : "backward"}`}>
          <span class="clip">{text}</span>
        </span>
      </div>
    );
  };
  const reveal = arrows.findIndex(({ frame }) => frame === selected);
  return (
    <VirtualRows
      count={arrows.length}
      row={row}
      reveal={reveal}
      attributes={{ role: "listbox", "aria-label": "Sequence" }}
    />
  );
}
