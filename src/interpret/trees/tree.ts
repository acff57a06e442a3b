import { jsonText } from "../../syntax/embedded/json.js";
import { xmlText } from "../../syntax/embedded/xml.js";
import { Opaque } from "../value.js";

const trees = new WeakMap<Node, Tree>();

/** An `xml` or `json` value. Both are DOM nodes, so that one XPath engine serves them. */
export class Tree extends Opaque {
  private constructor(
    readonly node: Node,
    readonly typeName: "xml" | "json",
  ) {
    super();
  }

  /** The same value for the same node, because trees have identity. */
  static of(node: Node, typeName: "xml" | "json"): Tree {
    let tree = trees.get(node);
    if (!tree) trees.set(node, (tree = new Tree(node, typeName)));
    return tree;
  }

  override isA(typeName: string): boolean {
    return typeName === this.typeName || typeName === "treedata";
  }

  override toText(): string {
    return this.typeName === "json" ? jsonText(this.node) : xmlText(this.node);
  }

  toPlain(): string {
    return this.toText();
  }
}
