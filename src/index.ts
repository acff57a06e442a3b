export { compile, type CompileOptions, type SpecText } from "./api/compile.js";
export { UsageError } from "./api/errors.js";
export type { SpecOptions, Specs } from "./api/specs.js";
export { CaptureError, type Capture, type CapturedFrame } from "./capture/capture.js";
export { fromCap, fromPcapParser } from "./capture/emitters.js";
export { readCapture } from "./capture/read-capture.js";
export { DEFAULT_LIMITS, type Limits } from "./limits.js";
export { SpecError, type Problem } from "./syntax/problem.js";
