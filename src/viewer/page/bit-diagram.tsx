import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { TreeNode } from "../messages.js";
import { allPaths, endOf, type TreePath } from "./tree-paths.js";
import type { ViewProps } from "./viewer.js";

const ROW_BITS = 32;
const MOST_FIELDS = 400;

/** A field's part of one row, or many whole rows drawn as one. Bits of no field have no path. */
interface Box {
  readonly path: TreePath | undefined;
  readonly bits: number;
  /** Only a field's widest box has its name. */
  readonly isNamed: boolean;
}

/** A layer as the RFCs draw it: 32 bits a row. */
export function BitDiagram({ viewer, layer }: ViewProps & { layer: TreeNode }): JSX.Element {
  const boxes = useMemo(() => boxesOf(layer), [layer]);
  if (boxes.length === 0) return <p class="empty">Select a layer that has fields on the wire.</p>;
  return (
    <div class="scrolls">
      <div class="diagram" aria-label={`Bits of ${layer.label}`}>
        {Array.from({ length: ROW_BITS / 4 }, (_, index) => (
          <span class="ruler">{index * 4}</span>
        ))}
        {boxes.map(({ path, bits, isNamed }) => {
          const style = { gridColumn: `span ${Math.min(bits, ROW_BITS)}` };
          if (!path) return <span class="gap" style={style} />;
          const { id, label, value } = endOf(path);
          const shape = bits > ROW_BITS ? "long" : bits < 4 ? "narrow" : "";
          return (
            <button
              class={`${shape} ${id === viewer.state.nodeId ? "lit" : ""}`}
              style={style}
              title={`${label}: ${value}`}
              onClick={() => viewer.selectNode(path)}
            >
              {isNamed && <span>{label}</span>}
              {isNamed && bits >= 4 && <span class="value">{value}</span>}
            </button>
          );
        })}
      </div>
    </div>
  );
}

function boxesOf(layer: TreeNode): Box[] {
  const whole = layer.range;
  if (!whole) return [];
  const isInside = ({ range }: TreeNode): boolean =>
    range?.buffer === whole.buffer && range.end > range.start && range.start >= whole.start;
  const fields = allPaths(layer.children, isInside, [layer])
    .flatMap((path) => {
      const node = endOf(path);
      return node.range && isInside(node) && !node.children.some(isInside) ? [{ path, ...node.range }] : [];
    })
    .sort((a, b) => a.start - b.start);
  const boxes: Box[] = [];
  let position = whole.start;
  const drawUpTo = (end: number, path?: TreePath): void => {
    const head = Math.min(end - position, (ROW_BITS - ((position - whole.start) % ROW_BITS)) % ROW_BITS);
    const tail = (end - position - head) % ROW_BITS;
    const parts = [head, end - position - head - tail, tail].filter((bits) => bits > 0);
    const widest = parts.indexOf(Math.max(...parts));
    boxes.push(...parts.map((bits, index) => ({ path, bits, isNamed: index === widest })));
    position = end;
  };
  for (const { path, start, end } of fields.slice(0, MOST_FIELDS)) {
    if (start < position) continue;
    drawUpTo(start);
    drawUpTo(end, path);
  }
  if (fields.length > MOST_FIELDS) drawUpTo(whole.end);
  return boxes;
}
