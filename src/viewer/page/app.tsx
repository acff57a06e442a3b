import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { formatCount } from "../../output/quantities.js";
import type { Status } from "../messages.js";
import { BytesPane } from "./bytes-pane.js";
import { ConversationPanel } from "./conversation-panel.js";
import { DiagnosticsPanel } from "./diagnostics-panel.js";
import { FieldTree } from "./field-tree.js";
import { FilterBar } from "./filter-bar.js";
import { KeysDialog } from "./keys.js";
import { PacketList } from "./packet-list.js";
import { ProtocolsPanel } from "./protocols-panel.js";
import { SpecPanel } from "./spec-panel.js";
import { Splitter } from "./splitter.js";
import { isSpecBroken, type Panel } from "./state.js";
import { switchTheme } from "./storage.js";
import { TrafficPanel } from "./traffic-panel.js";
import type { Viewer, ViewProps } from "./viewer.js";

const PANELS: Record<Panel, [title: string, content: (props: ViewProps) => JSX.Element]> = {
  spec: ["Spec", SpecPanel],
  diagnostics: ["Diagnostics", DiagnosticsPanel],
  protocols: ["Protocols", ProtocolsPanel],
  traffic: ["Traffic", TrafficPanel],
  stream: ["Stream", ConversationPanel],
  sequence: ["Sequence", ConversationPanel],
};

export function App({ viewer }: ViewProps): JSX.Element {
  const [, show] = useState(viewer.state);
  useLayoutEffect(() => {
    viewer.onChange = (): void => show(viewer.state);
  }, []);
  const { status, panel, notice, showsKeys } = viewer.state;
  const hasFrames = status !== null && (status.frames > 0 || status.failure === null);
  const Content = panel && PANELS[panel][1];
  useLayoutEffect(() => {
    document.title = status ? `${status.name} – wirelens` : "wirelens";
    if (document.activeElement === document.body) document.getElementById("packets")?.focus();
  }, [status?.name]);
  return (
    <>
      <Header viewer={viewer} />
      {notice && (
        <div class="banner warning" role="alert">
          <span class="grow">{notice}</span>
          <button onClick={() => viewer.set({ notice: null })}>Dismiss</button>
        </div>
      )}
      {hasFrames && status.failure && (
        <div class="banner error" role="alert">
          {status.failure}
        </div>
      )}
      <main class={Content ? "split across" : "column"}>
        {hasFrames ? <Panes viewer={viewer} status={status} /> : <Welcome viewer={viewer} />}
        {Content && <Splitter isVertical />}
        {Content && (
          <aside class="column" aria-label={PANELS[panel][0]}>
            <Content viewer={viewer} />
          </aside>
        )}
      </main>
      <Footer viewer={viewer} />
      {showsKeys && <KeysDialog viewer={viewer} />}
    </>
  );
}

function Header({ viewer }: ViewProps): JSX.Element {
  const { status, panel } = viewer.state;
  return (
    <header>
      <h1>
        wire<span>lens</span>
      </h1>
      <button onClick={() => chooseFiles(viewer)}>Open…</button>
      {status?.isLive && (
        <button
          class="pause"
          aria-pressed={status.isPaused}
          onClick={() => viewer.ask({ kind: "pause", isPaused: !status.isPaused })}
        >
          {status.isPaused ? "Resume" : "Pause"}
        </button>
      )}
      <FilterBar viewer={viewer} />
      <nav class="tabs" role="tablist" aria-label="Side panel">
        {(Object.keys(PANELS) as Panel[]).map((each) => (
          <button
            role="tab"
            aria-selected={each === panel}
            onClick={() => viewer.showPanel(each === panel ? null : each)}
          >
            {PANELS[each][0]}
          </button>
        ))}
      </nav>
    </header>
  );
}

function Panes({ viewer, status }: ViewProps & { status: Status }): JSX.Element {
  const { detail, selection } = viewer.state;
  return (
    <div class="split down">
      <PacketList key={status.name} viewer={viewer} status={status} />
      <Splitter />
      {detail ? (
        <div class={`split across detail ${detail.number === selection?.number ? "" : "stale"}`}>
          <FieldTree viewer={viewer} detail={detail} />
          <Splitter isVertical />
          <BytesPane viewer={viewer} detail={detail} />
        </div>
      ) : (
        <p class="empty">The fields and bytes of the selected frame show here.</p>
      )}
    </div>
  );
}

function Welcome({ viewer }: ViewProps): JSX.Element {
  const { status, isConnecting } = viewer.state;
  if (isConnecting && !status) return <p class="empty">Loading…</p>;
  return (
    <div class="welcome">
      <h2>Drop a capture here</h2>
      {status?.failure && (
        <p class="error" role="alert">
          {status.failure}
        </p>
      )}
      <p>pcap, pcapng, snoop or Network Monitor, also compressed with gzip or zstd.</p>
      <button class="primary" onClick={() => chooseFiles(viewer)}>
        Choose files
      </button>
      <p class="faint">Drop specs too: .opn, .rflx, .wspec or .ap. Nothing leaves your browser.</p>
    </div>
  );
}

function Footer({ viewer }: ViewProps): JSX.Element {
  const { status, filter } = viewer.state;
  return (
    <footer>
      {status && <b class={status.isLive && !status.isPaused ? "live" : ""}>{status.name}</b>}
      {status && <span id="counts">{countsOf(status, filter)}</span>}
      {status && status.progress !== null && <progress aria-label="Decoding" value={status.progress} />}
      {isSpecBroken(viewer.state) && (
        <button class="link error" onClick={() => viewer.showPanel("spec")}>
          The specs have errors
        </button>
      )}
      <span class="grow" />
      <button class="link" onClick={switchTheme}>
        Theme
      </button>
      <button class="link" onClick={() => viewer.set({ showsKeys: true })}>
        Keys
      </button>
    </footer>
  );
}

function countsOf({ frames, rows, waiting, missed }: Status, filter: string): string {
  return [
    `${filter ? `${formatCount(rows)} of ` : ""}${formatCount(frames)} ${frames === 1 ? "frame" : "frames"}`,
    waiting > 0 && `${formatCount(waiting)} waiting`,
    missed > 0 && `${formatCount(missed)} dropped while paused`,
  ]
    .filter(Boolean)
    .join(", ");
}

function chooseFiles(viewer: Viewer): void {
  const input = Object.assign(document.createElement("input"), {
    id: "chooser",
    type: "file",
    multiple: true,
    hidden: true,
  });
  input.onchange = (): void => void viewer.openFiles(input.files ?? []);
  // Outside the document, it could be collected while its dialog is open.
  document.getElementById("chooser")?.remove();
  document.body.appendChild(input).click();
}
