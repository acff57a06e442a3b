import type { JSX } from "preact";
import { formatBytes, formatCount } from "../../output/quantities.js";
import type { ViewProps } from "./viewer.js";

export function ProtocolsPanel({ viewer }: ViewProps): JSX.Element {
  const { protocols } = viewer.state;
  if (protocols.length === 0) return <p class="empty">No frame has been decoded.</p>;
  const total = protocols.reduce((sum, { depth, frames }) => sum + (depth === 0 ? frames : 0), 0);
  return (
    <div class="scrolls">
      <table class="hierarchy">
        <thead>
          <tr>
            <th>Protocol</th>
            <th>Frames</th>
            <th>Bytes</th>
            <th colSpan={2}>Share of all frames</th>
          </tr>
        </thead>
        <tbody>
          {protocols.map(({ protocol, path, depth, frames, bytes }) => (
            <tr key={path}>
              <td style={{ paddingLeft: `${depth * 14 + 10}px` }}>
                <button
                  class="link"
                  title="Filter by it"
                  onClick={() => viewer.applyFilter([...new Set(path.split(":"))].join(" && "))}
                >
                  {protocol}
                </button>
              </td>
              <td>{formatCount(frames)}</td>
              <td>{formatBytes(bytes)}</td>
              <td>{((100 * frames) / total).toFixed(1)}%</td>
              <td class="share">
                <div style={{ width: `${(100 * frames) / total}%` }} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
