export { loadSpecs, type LoadOptions } from "./load-specs.js";
export { openCapture, type OpenOptions } from "./open-capture.js";
