/** Positions `start` up to, not including, `end`. */
export interface Piece {
  readonly start: number;
  readonly end: number;
}

/** What the engine charges for keeping a piece, on top of its bytes, so that tiny pieces cannot evade a limit. */
export const PIECE_OVERHEAD_BYTES = 256;

interface Node<T> {
  readonly piece: T;
  readonly priority: number;
  left: Node<T> | undefined;
  right: Node<T> | undefined;
}

/** Pieces ordered by start. A treap: random priorities keep it shallow whatever order a sender picks. */
export class PieceTree<T extends Piece> {
  private root: Node<T> | undefined = undefined;

  insert(piece: T): void {
    this.root = insert(this.root, { piece, priority: Math.random(), left: undefined, right: undefined });
  }

  first(): T | undefined {
    let node = this.root;
    while (node?.left) node = node.left;
    return node?.piece;
  }

  removeFirst(): void {
    let parent: Node<T> | undefined;
    let node = this.root;
    while (node?.left) [parent, node] = [node, node.left];
    if (parent) parent.left = node?.right;
    else this.root = node?.right;
  }

  /** The first piece that ends after `position`, in a tree whose pieces do not overlap. */
  endingAfter(position: number): T | undefined {
    let found: T | undefined;
    for (let node = this.root; node;) {
      if (node.piece.end > position) {
        found = node.piece;
        node = node.left;
      } else {
        node = node.right;
      }
    }
    return found;
  }
}

function insert<T extends Piece>(root: Node<T> | undefined, added: Node<T>): Node<T> {
  if (!root) return added;
  if (added.piece.start < root.piece.start) {
    const child = (root.left = insert(root.left, added));
    if (child.priority <= root.priority) return root;
    root.left = child.right;
    child.right = root;
    return child;
  }
  const child = (root.right = insert(root.right, added));
  if (child.priority <= root.priority) return root;
  root.right = child.left;
  child.left = root;
  return child;
}
