import type { Place } from "../syntax/source.js";
import type { BehaviourDef } from "./module.js";
import type { Id, Integer } from "./type.js";

/**
 * Guarded actions on datagrams. All state is one flat array of cells (variables, array elements and
 * message fields), so a copy of it is a snapshot. Each function takes the running process.
 */
export interface ProcessDef extends BehaviourDef {
  kind: "process";
  /** Runs of cells with their first value; `null` is an address or data that is not set. */
  cells: { count: number; initial: Integer | null }[];
  addresses: AddressDef[];
  messages: ProcessMessage[];
  locals: { guard: Id; body: Id; at: Place }[];
  /** `message` indexes `messages`, and `from` `addresses`. */
  receives: { message: number; from: number; body: Id; at: Place }[];
  timeouts: { name: string; body: Id; at: Place }[];
  /** What it needs from the host. `used` if some call's result is. */
  externals: { name: string; kind: "function" | "value"; used: boolean; at: Place }[];
  at: Place;
}

export interface AddressDef {
  /** `peer`, or `peers[2]` for an element. */
  name: string;
  cell: number;
  /** A receive action tests a constant address, and assigns to a variable one. */
  constant: boolean;
  at: Place;
}

export interface ProcessMessage {
  name: string;
  record: Id;
  /** Its fields stand in consecutive cells from here. */
  firstCell: number;
  fields: string[];
}

export const PROCESS_SLOT = 0;

export function isProcess(behaviour: BehaviourDef): behaviour is ProcessDef {
  return behaviour.kind === "process";
}
