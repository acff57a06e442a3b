import { UsageError } from "../../api/errors.js";
import type { Options } from "../command.js";
import { SPEC_FLAGS } from "../spec-flags.js";

const SHARED_FLAGS = {
  machine: { value: "NAME", help: "the machine or process, if the spec has several" },
  address: { value: "NAME=HOST:PORT", repeat: true, help: "APT: give an address its first value" },
  in: { value: "PORT=FILE", repeat: true, help: "Vigor: the frames that came in on a port" },
  out: { value: "PORT=FILE", repeat: true, help: "Vigor: the frames that go out of a port" },
  param: {
    value: "NAME=VALUE",
    repeat: true,
    help: "set a parameter; for Vigor also a constant or TABLE.capacity",
  },
  state: { value: "FILE.json", help: "Vigor: fixed entries of its tables" },
} as const;

export const RUN_FLAGS = {
  call: { value: "MODULE.FUNCTION", help: "OPN: call a function and print its result as JSON" },
  trace: { help: "print each state and message as a line of JSON" },
  duration: { value: "S", help: "stop after this many seconds" },
  channel: {
    value: "NAME=udp:HOST:PORT|tcp:HOST:PORT|stdio",
    repeat: true,
    help: "machines: bind a channel",
  },
  input: { value: "NAME=HEX", repeat: true, help: "machines: script the next message on a channel" },
  "read-timeout": { value: "S", help: "RecordFlux: a read gives up after this many seconds" },
  listen: { value: "HOST:PORT", help: "APT: the process's socket (default: a free port on loopback)" },
  write: { short: "w", value: "FILE", help: "APT, Vigor: record the packets as a capture" },
  ...SHARED_FLAGS,
  ...SPEC_FLAGS,
} as const;

export const CONFORM_FLAGS = {
  format: {
    short: "T",
    choices: ["text", "json", "ndjson"],
    help: "how findings are printed (default: text)",
  },
  filter: {
    short: "Y",
    value: "FILTER",
    help: "machines: replay only the frames that pass this display filter",
  },
  channel: { value: "NAME", repeat: true, help: "RecordFlux: the channels that the capture shows" },
  side: {
    choices: ["initiator", "responder"],
    help: "machines: the side to play (default: the one that fits)",
  },
  type: { value: "TYPE", help: "wirespec: the type of the messages (default: the only frame or capsule)" },
  map: { value: "FILE", help: "wirespec: which event each message is (default: the one of its name)" },
  window: { value: "S", help: "Vigor: seconds that an output may come after its input (default: 0.1)" },
  skew: { value: "S", help: "Vigor: seconds that an output may seem to come before its input (default: 0)" },
  ...SHARED_FLAGS,
  ...SPEC_FLAGS,
} as const;

export type RunOptions = Options<typeof RUN_FLAGS>;
export type ConformOptions = Options<typeof CONFORM_FLAGS>;

export function parseSeconds(flag: string, text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)(e-?\d+)?$/.test(text))
    throw new UsageError(`${flag} takes a number of seconds, not "${text}"`);
  return Number(text);
}

export function parameterNames({ param }: RunOptions | ConformOptions): string[] {
  return param.map((text) => text.split("=")[0]);
}
