export { channelMachine, type ChannelMachine } from "./api/channel-machine.js";
export { compile, type CompileOptions, type SpecText } from "./api/compile.js";
export type { Encoder, EncoderOptions } from "./api/encoder.js";
export { UsageError } from "./api/errors.js";
export type { EventConformOptions } from "./api/event-conform.js";
export { eventMachine, type EventMachine } from "./api/event-machine.js";
export type { SpecOptions, Specs } from "./api/specs.js";
export { CaptureError, type Capture, type CapturedFrame } from "./capture/capture.js";
export { fromCap, fromPcapParser } from "./capture/emitters.js";
export { readCapture } from "./capture/read-capture.js";
export { EncodeError, type EncodeProblem } from "./encode/refusal.js";
export { DEFAULT_LIMITS, type Limits } from "./limits.js";
export { SpecError, type Problem } from "./syntax/problem.js";
export type { MachineEvent, MachineOutcome, MachineRunOptions } from "./runtime/channel-machine/run.js";
export { EventError } from "./runtime/events/machine-data.js";
export type { EventMachineRun } from "./runtime/events/machine-run.js";
export type { Counterexample } from "./verify/counterexample.js";
export type { PropertyResult, VerifyOptions, VerifyResult } from "./verify/verify-machine.js";
export type { Decoder, DecodeResult, DecoderOptions, MessageField } from "./api/decoder.js";
export type { DissectOptions } from "./api/frame-reader.js";
export type { CursorOptions, DissectedFrame, Field, FrameCursor } from "./api/frames.js";
export type { Diagnostic } from "./decode/diagnostic.js";
export type { PlainFrame, PlainLayer, PlainRecord, PlainValue } from "./output/plain.js";
export { FilterError } from "./filter/index.js";
export { readConversations } from "./api/conversations.js";
export {
  checkForwarding,
  forward,
  type ForwardingCheckOptions,
  type ForwardingOptions,
} from "./api/network-function.js";
export { checkProcess, startProcess } from "./api/process.js";
export { MemoryNetwork } from "./runtime/memory-network.js";
export type { ProcessEvent, ProcessResult, RunningProcess } from "./runtime/process/run.js";
export type { Violation } from "./verify/forwarding/violation.js";
export { type Clock, ManualClock } from "./runtime/clock.js";
export { RunError } from "./runtime/run-error.js";
export { type Channel, type DatagramSocket, ScriptedChannel } from "./runtime/transport.js";
export type { Conversation, Deviation, Verdict } from "./verify/conversation.js";
