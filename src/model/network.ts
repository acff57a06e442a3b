import type { Place } from "../syntax/source.js";
import type { Direction, Expr, Stmt } from "./expression.js";
import type { Id } from "./type.js";

/** An instance of an endpoint is a record with the same id, whose first `indices` fields are its index. */
export interface EndpointDef {
  id: Id;
  name: string;
  indices: number;
  /** The endpoints that it may lie over, each with the field that then holds that instance. */
  over?: { id: Id; field?: string }[];
  accepts: Id[];
  issues: Id[];
  /** For a client endpoint: the server, whose messages it sees in the other direction. */
  connectedTo?: { id: Id; field?: string };
  /** Drops what is dispatched to it. */
  stopsProcessing?: boolean;
  /**
   * Its instances are conversations: one for both directions between the addresses of the layer below
   * and these two ports of the message. Its indices are the two addresses, then the two ports, the
   * side with the lower port first.
   */
  flow?: { sourcePort?: Expr; destinationPort?: Expr; streams?: string };
  at: Place;
}

/** The slot of a rule's locals that holds the message. */
export const MESSAGE_SLOT = 0;

export interface RuleDef {
  mode: "observe" | "process";
  /** The field of the actor that holds the endpoint; none in an endpoint's own rules, where that is `self`. */
  parameter?: string;
  endpoint: Id;
  /** Both, if left out. */
  direction?: Direction;
  /** Any message, if left out. */
  message?: Id;
  /**
   * Shares its locals with `body`. Tests of the message's fields should be plain expressions on
   * `MESSAGE_SLOT` rather than patterns, so that they run on the tape and merge into a lookup table.
   */
  guard?: Expr;
  body: Stmt;
  at: Place;
}

/** The state of an actor is a record with the same id, whose first fields are its parameters. */
export interface ActorDef {
  id: Id;
  name: string;
  /** The rules in an endpoint's body. Its id, and its state, are then the endpoint's. */
  implicit?: boolean;
  autostart?: boolean;
  /** One instance serves all instances of its endpoints. */
  shared?: boolean;
  parameters: { name: string; endpoint?: Id }[];
  follows?: Id[];
  precedes?: Id[];
  /** After every other actor. */
  last?: boolean;
  rules: RuleDef[];
  /** Each has the endpoint instance in slot 0. */
  destructors?: { endpoint: Id; body: Stmt }[];
  at: Place;
}

/**
 * The lowest-priority rule of an endpoint: it looks the message's keys up in a table, and has the
 * attachment that it finds decode the payload. Its expressions have the message as `self`.
 */
export interface OfferDef {
  table: string;
  /** Without one, it holds for `message` on whichever endpoint that arrives. */
  endpoint?: Id;
  message: Id;
  /** One, or a destination's and a source's, of which the lower is tried first. */
  keys: Expr[];
  payload: Expr;
  when?: Expr;
  /** The payload is a quotation, as in an error report: it may be cut short, and belongs to no conversation. */
  quoted?: boolean;
  at: Place;
}

/** One entry of a table: which payloads a message type claims. */
export interface AttachmentDef {
  table: string;
  /** Inclusive ranges. With none, `when` is asked about every payload that no key claims. */
  keys: { low: number; high: number }[];
  /** Its subject is the payload. On a stream, `nothing` means that it is too early to tell. */
  when?: Expr;
  /** How many bytes at the start of the payload `when` would refuse as starts of a message, at least. */
  skip?: Expr;
  /** Where the message is dispatched; without one it is only a layer. */
  endpoint?: Id;
  /** What to decode towards the side that has the key, and, if it differs, away from it. */
  accepts: Id;
  issues?: Id;
  /** Value parameters by name, with the payload as subject. Others come from the endpoint's field of that name. */
  arguments?: { name: string; value: Expr }[];
  /** Messages follow each other until the payload is used up. */
  repeats?: boolean;
  /** It claims datagrams only in a conversation in which its endpoint has had a message. */
  established?: boolean;
  /** Higher goes first; 0 if left out. Among equals, what was loaded last. */
  priority?: number;
  at: Place;
}

/** One half of a pairing. Its expressions have the message in `MESSAGE_SLOT`. */
export interface PairedMessage {
  message: Id;
  direction?: Direction;
  when?: Expr;
  keys: Expr[];
}

/** An operation of two messages: a response belongs to the oldest open request with equal keys. */
export interface PairingDef {
  name: string;
  endpoint: Id;
  request: PairedMessage;
  response: PairedMessage;
  /** A request with the keys of an open one is a repeat within this many seconds, and later replaces it. */
  repeatSeconds?: number;
  /** Annotations that the response gets: the request's frame number, and the latency in nanoseconds. */
  requestFrame?: Id;
  latency?: Id;
  /** A function from the request and the response to the operation, which is dispatched if a rule wants it. */
  operation?: { record: Id; build: Id; direction?: Direction };
  at: Place;
}
