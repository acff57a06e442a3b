import type { JSX } from "preact";
import { formatCount } from "../../output/quantities.js";
import type { ViewProps } from "./viewer.js";

export function DiagnosticsPanel({ viewer }: ViewProps): JSX.Element {
  const { diagnostics, mark } = viewer.state;
  if (diagnostics.length === 0) return <p class="empty">No frame has a diagnostic.</p>;
  return (
    <div class="scrolls">
      {diagnostics.map(({ key, count, cases }, index) => {
        const { level, kind, spec, path } = cases[0].diagnostic;
        return (
          <details key={key} class="group" open={index === 0}>
            <summary>
              <b class={`flag ${level}`}>{kind}</b>
              <span class="grow clip">{path}</span>
              {spec && (
                <button class="link mono" title={spec} onClick={() => viewer.shelf.jumpTo(spec)}>
                  {spec.replace(/^.*\/|:\d+$/g, "")}
                </button>
              )}
              <span class="count">{formatCount(count)}</span>
            </summary>
            {cases.map(({ frame, diagnostic }) => (
              <button
                class="case"
                aria-current={mark?.frame === frame && mark.bit === diagnostic.bitOffset}
                onClick={() => viewer.showDiagnostic(frame, diagnostic)}
              >
                <span class="faint">Frame {frame}</span> {diagnostic.message}
              </button>
            ))}
            {count > cases.length && (
              <button
                class="case link"
                onClick={() => viewer.applyFilter(`diagnostic.kind == ${JSON.stringify(kind)}`)}
              >
                List all frames of this kind
              </button>
            )}
          </details>
        );
      })}
    </div>
  );
}
