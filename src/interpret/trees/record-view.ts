import type { Interpreter } from "../interpreter.js";
import { Struct } from "../struct.js";
import { ValueMap } from "../value-map.js";
import type { Value } from "../value.js";
import { newDocument } from "../../syntax/embedded/xml.js";
import { Tree } from "./tree.js";

/** A record that contains itself is unfolded this many times. */
const UNFOLDINGS = 4;

/** A record as XML, for XPath: an element for each field, and one for each element of a collection. */
export function recordAsXml(interpreter: Interpreter, root: Struct): Element {
  const document = newDocument();
  const path: Struct[] = [];
  const child = (parent: Node, name: string): Element => {
    interpreter.budget.spend(1, undefined);
    return parent.appendChild(document.createElement(name.replace(/^(?![A-Za-z_])|[^\w.-]/g, "_")));
  };
  const isCollection = (value: Value): value is Value[] | ValueMap =>
    Array.isArray(value) || value instanceof ValueMap;

  const addField = (parent: Element, name: string, value: Value): void => {
    if (value instanceof ValueMap && value.typeName === "map") {
      for (const pair of value.pairs()) {
        const entry = child(parent, name);
        fill(child(entry, "Key"), name, pair.first);
        fill(child(entry, "Value"), name, pair.second);
      }
    } else if (isCollection(value)) {
      for (const each of Array.isArray(value) ? value : value.keys()) fill(child(parent, name), name, each);
    } else if (value !== undefined) fill(child(parent, name), name, value);
  };

  const fill = (element: Element, name: string, value: Value): void => {
    if (value === null || value === undefined) return;
    if (isCollection(value)) addField(element, name, value);
    else if (value instanceof Tree) element.appendChild(document.importNode(value.node, true));
    else if (!(value instanceof Struct))
      element.appendChild(document.createTextNode(interpreter.toText(value)));
    else if (
      path.length < interpreter.limits.depth &&
      path.filter((each) => each === value).length < UNFOLDINGS
    ) {
      path.push(value);
      value.shape.fields.forEach(
        (field, index) => field.derived || field.parameter || addField(element, field.name, value.get(index)),
      );
      path.pop();
    }
  };

  const element = child(document, root.shape.def.name.replace(/^[^<]*\./, ""));
  fill(element, "", root);
  return element;
}
