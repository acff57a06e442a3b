import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Detail, TreeNode } from "../messages.js";
import { allPaths, endOf, type TreePath } from "./tree-paths.js";
import type { ViewProps } from "./viewer.js";
import { stepOfKey, VirtualRows } from "./virtual-rows.js";

const INDENT = 14;
const MOST_FRAME_LINKS = 40;

export function FieldTree({ viewer, detail }: ViewProps & { detail: Detail }): JSX.Element {
  const { expanded, nodeId } = viewer.state;
  const isOpen = ({ id }: TreeNode): boolean => expanded.get(id) ?? id === detail.topId;
  const paths = useMemo(() => allPaths(detail.tree, isOpen), [detail, expanded]);
  const index = paths.findIndex((path) => endOf(path).id === nodeId);
  const path: TreePath = paths[index] ?? [];
  const selected = path.at(-1);
  const setOpen = ({ id }: TreeNode, open: boolean): void =>
    viewer.set({ expanded: new Map(expanded).set(id, open) });
  const filterBy = (): unknown => selected?.filter && viewer.applyFilter(selected.filter);
  const showSpec = (): unknown => selected?.spec && viewer.shelf.jumpTo(selected.spec);

  const onKeyDown = (event: KeyboardEvent): void => {
    const step = stepOfKey(event);
    const isBranch = selected !== undefined && selected.children.length > 0;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step !== undefined) viewer.selectNode(paths[Math.max(0, Math.min(index + step, paths.length - 1))]);
    else if (event.key === "ArrowRight" && isBranch) setOpen(selected, true);
    else if (event.key === "ArrowLeft" && isBranch && isOpen(selected)) setOpen(selected, false);
    else if (event.key === "ArrowLeft" && path.length > 1) viewer.selectNode(path.slice(0, -1));
    else if (event.key === "f") filterBy();
    else if (event.key === "Enter") showSpec();
    else return;
    event.preventDefault();
  };
  const row = (at: number): JSX.Element => {
    const node = endOf(paths[at]);
    const level = paths[at].length;
    const isBranch = node.children.length > 0;
    return (
      <div
        key={node.id}
        class={`node ${level === 1 ? "layer" : node.range ? "" : "computed"}`}
        role="treeitem"
        aria-level={level}
        aria-selected={at === index}
        aria-expanded={isBranch ? isOpen(node) : undefined}
        style={{ paddingLeft: `${(level - 1) * INDENT + 4}px` }}
        title={node.value}
        onClick={() => viewer.selectNode(paths[at])}
        onDblClick={() => (isBranch ? setOpen(node, !isOpen(node)) : showSpec())}
      >
        <span class="twisty" onClick={() => isBranch && setOpen(node, !isOpen(node))} />
        <span class="name">{node.label}</span> <span class="value">{node.value}</span>
      </div>
    );
  };

  const frames = path[0]?.frames ?? detail.tree.find((layer) => layer.frames)?.frames;
  return (
    <section class="column fields">
      <div class="toolbar">
        <span class="grow faint clip">
          {detail.isPreview ? "Preview: reading the earlier frames…" : selected?.filter?.split(" ")[0]}
        </span>
        <button disabled={!selected?.filter} title={selected?.filter ?? "Select a field"} onClick={filterBy}>
          Filter by
        </button>
        <button disabled={!selected?.spec} title={selected?.spec ?? "Select a field"} onClick={showSpec}>
          Go to spec
        </button>
        <button
          disabled={!detail.conversation}
          title={detail.conversation?.filter}
          onClick={() => viewer.follow()}
        >
          Follow
        </button>
      </div>
      <VirtualRows
        count={paths.length}
        row={row}
        reveal={index}
        attributes={{ id: "fields", role: "tree", "aria-label": "Fields", onKeyDown }}
      />
      {frames && (
        <p class="footnote">
          Reassembled from frames{" "}
          {frames.slice(0, MOST_FRAME_LINKS).map((number) => (
            <button class="link" onClick={() => viewer.selectFrame(number)}>
              {number}
            </button>
          ))}
          {frames.length > MOST_FRAME_LINKS && `and ${frames.length - MOST_FRAME_LINKS} more`}
        </p>
      )}
      {detail.diagnostics.length > 0 && (
        <div class="problems">
          {detail.diagnostics.map((diagnostic) => (
            <button
              class={`link ${diagnostic.level}`}
              onClick={() => viewer.showDiagnostic(detail.number, diagnostic)}
            >
              {diagnostic.kind}: {diagnostic.path}: {diagnostic.message}
            </button>
          ))}
        </div>
      )}
    </section>
  );
}
