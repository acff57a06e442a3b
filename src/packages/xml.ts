export { DOMImplementation, DOMParser, XMLSerializer } from "@xmldom/xmldom";
export { default as xpath } from "xpath";
