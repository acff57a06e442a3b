import { loadXml } from "../../packages.js";

export const ELEMENT = 1;
export const ATTRIBUTE = 2;
export const TEXT = 3;
export const CDATA = 4;
export const DOCUMENT = 9;
export const XMLNS = "http://www.w3.org/2000/xmlns/";

export function newDocument(): Document {
  return new (loadXml().DOMImplementation)().createDocument(null, "") as unknown as Document;
}

export function childNodes(node: Node): Node[] {
  const children: Node[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

export function childElements(node: Node): Element[] {
  return childNodes(node).filter((child): child is Element => child.nodeType === ELEMENT);
}

export function attributesOf(node: Node): Attr[] {
  return node.nodeType === ELEMENT ? Array.from((node as Element).attributes) : [];
}

export function xmlText(node: Node): string {
  return new (loadXml().XMLSerializer)().serializeToString(node as never).trim();
}

/** The root element, or `undefined` if the text is not well formed or nests deeper than `depth`. */
export function parseXml(text: string, depth: number): Element | undefined {
  const onError = (): never => {
    throw new SyntaxError();
  };
  let root: Element;
  try {
    const parser = new (loadXml().DOMParser)({ onError });
    root = parser.parseFromString(text.replace(/^\ufeff/, "").trim(), "text/xml")
      .documentElement as unknown as Element;
  } catch {
    return undefined;
  }
  let level = [root];
  for (let left = depth; left > 0 && level.length > 0; left--) level = level.flatMap(childElements);
  return level.length === 0 ? root : undefined;
}

export function isXPath(path: string): boolean {
  try {
    (loadXml().xpath as unknown as { parse(path: string): unknown }).parse(path);
    return true;
  } catch {
    return false;
  }
}
