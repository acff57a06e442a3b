import type { Place } from "../syntax/source.js";
import type { Expr } from "./expression.js";
import type { BehaviourDef } from "./module.js";
import type { Id, Integer } from "./type.js";

/*
 * A machine that reacts to named events with arguments. To its expressions, a machine is an array: the
 * index of its state, then that state's fields in order. A record is an array of its fields. Nothing changes
 * such an array once a step has made it, so states share their parts.
 */

/** The local that holds the machine before the step. */
export const SOURCE_SLOT = 0;
/** The local that holds the machine that the assignments are building. */
export const TARGET_SLOT = 1;
/** The event's arguments follow; after them come the variables of quantifiers. */
export const FIRST_ARGUMENT_SLOT = 2;

export type DataType =
  | { kind: "int"; bits: number; signed: boolean; enumeration?: Id }
  | { kind: "bool" }
  | { kind: "bytes"; length?: number }
  | { kind: "array"; element: DataType; count: number }
  | { kind: "record"; fields: DataField[] }
  | { kind: "machine"; id: Id };

export interface DataField {
  name: string;
  type: DataType;
}

export interface StateField extends DataField {
  /** A constant expression. */
  initial?: Expr;
  /** The largest magnitude among the constants that can end up in the field. */
  largestConstant?: Integer;
}

export interface StateDef {
  name: string;
  terminal?: boolean;
  fields: StateField[];
}

export interface EventDef {
  name: string;
  /** `choices` is set for an argument that picks a child or a child's event: how many there are to pick. */
  parameters: (DataField & { choices?: number })[];
  /** Raised by a child's change of state, never from outside. */
  internal?: boolean;
}

/** A field of a state, by its position in the state, or an element of that field. */
export interface DataPlace {
  field: number;
  indexes: Expr[];
}

/** States and events are given by index. Of those that share both, the first whose guard holds is taken. */
export interface TransitionDef {
  from: number;
  to: number;
  event: number;
  guard?: Expr;
  /** The guard as the spec writes it. */
  guardText?: string;
  /** For each field of `to`, its value before the assignments; `null` for its type's zero. */
  start: (Expr | null)[];
  assignments: (DataPlace & { value: Expr })[];
  /** Sends the child at this place the event of that index. */
  delegate?: DataPlace & { child: Id; event: Expr };
  at: Place;
}

/** Linear temporal logic without "next". Predicates see the machine in `SOURCE_SLOT`. */
export type Formula =
  | { kind: "predicate"; holds: Expr }
  | { kind: "not" | "always" | "eventually"; operand: Formula }
  | { kind: "and" | "or"; parts: Formula[] };

export type PropertyDef = { name: string; at: Place } & (
  { kind: "noDeadlock" | "exclusiveGuards" } | { kind: "formula"; formula: Formula }
);

export interface EventMachineDef extends BehaviourDef {
  kind: "eventMachine";
  states: StateDef[];
  initial: number;
  events: EventDef[];
  transitions: TransitionDef[];
  properties: PropertyDef[];
  /** How many values of each integer the model checker tries. */
  bound: number;
  /** It was loaded only because another spec imports its file. */
  imported?: boolean;
  at: Place;
}

export function isEventMachine(behaviour: BehaviourDef): behaviour is EventMachineDef {
  return behaviour.kind === "eventMachine";
}
