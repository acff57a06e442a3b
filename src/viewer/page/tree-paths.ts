import type { TreeNode } from "../messages.js";

/** A node and its ancestors, from its layer down. */
export type TreePath = readonly TreeNode[];

export function pathTo(nodes: readonly TreeNode[], id: string | null): TreePath {
  const node = nodes.find((each) => id === each.id || id?.startsWith(`${each.id}/`));
  if (!node || node.id === id) return node ? [node] : [];
  const rest = pathTo(node.children, id);
  return rest.length > 0 ? [node, ...rest] : [];
}

/** Every node in tree order, but for those inside one that `isOpen` refuses. */
export function allPaths(
  nodes: readonly TreeNode[],
  isOpen: (node: TreeNode) => boolean = () => true,
  above: TreePath = [],
): TreePath[] {
  return nodes.flatMap((node) => {
    const path = [...above, node];
    return isOpen(node) ? [path, ...allPaths(node.children, isOpen, path)] : [path];
  });
}

export function endOf(path: TreePath): TreeNode {
  return path[path.length - 1];
}

/** The narrowest fields that hold any of these bits: one, or the bit fields that share them. */
export function fieldsAt(tree: readonly TreeNode[], buffer: number, start: number, end: number): TreePath[] {
  const hits = allPaths(tree).flatMap((path) => {
    const { range } = endOf(path);
    return range?.buffer === buffer && range.start < end && range.end > start ? [{ path, range }] : [];
  });
  // Of nodes on the same bits, the deepest says most.
  hits.sort(
    (a, b) => a.range.end - a.range.start - (b.range.end - b.range.start) || b.path.length - a.path.length,
  );
  const narrowest: typeof hits = [];
  for (const hit of hits)
    if (narrowest.every(({ range }) => range.end <= hit.range.start || range.start >= hit.range.end))
      narrowest.push(hit);
  return narrowest.sort((a, b) => a.range.start - b.range.start).map(({ path }) => path);
}
