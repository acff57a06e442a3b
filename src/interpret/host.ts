import type { ActorStmt, EndpointExpr, Expr, Stmt, WireExpr } from "../model/expression.js";
import type { Id } from "../model/type.js";
import type { DiagnosticLevel } from "../model/wire.js";
import type { Place } from "../syntax/source.js";
import type { Struct } from "./struct.js";
import type { Value } from "./value.js";

/** What a closure sees. `locals` grows as slots are written. */
export class Env {
  subject: Value = undefined;
  result: Value = undefined;

  constructor(
    public self: Struct | null,
    public locals: Value[],
  ) {}
}

export type Evaluate = (env: Env) => Value;

/** How a statement ended. After `RETURN` the value is in `env.result`. */
export const NEXT = 0;
export const BREAK = 1;
export const CONTINUE = 2;
export const RETURN = 3;
export const REJECT = 4;
export type Execute = (env: Env) => number;

/** A spec went wrong at run time. Not an Error, because a stack trace costs more than a packet. */
export class SpecFault {
  constructor(
    readonly message: string,
    public at: Place | undefined,
    /** `thrown` carries `value`; `truncated` is a read past the end of bytes; `limit` cannot be caught by a spec. */
    readonly kind: "spec" | "thrown" | "assertion" | "truncated" | "limit" = "spec",
    readonly value: Value = undefined,
  ) {}
}

/**
 * Where a chain of fields lies in a decoded record. A `number` (big-endian and unsigned, or a boolean, of up to
 * 32 bits) and a `record` lie in its head, which is its first run of fixed-size fields. `bytes` have a cell,
 * and so has `text` whose ASCII characters are single bytes. Their `offset` says which number of it is their end.
 */
export interface FieldPlace {
  readonly kind: "number" | "record" | "bytes" | "text";
  readonly cell: number;
  /** In bits. */
  readonly offset: number;
  readonly width: number;
}

/** What the interpreter leaves to the decoder and the runtime above it. */
export interface Host {
  wireExpression(expr: Expr & WireExpr): Evaluate;
  endpointExpression(expr: Expr & EndpointExpr): Evaluate;
  actorStatement(stmt: Stmt & ActorStmt): Execute;
  /** The runtime's own intrinsics; asked before the standard ones. */
  intrinsic(expr: Expr & { kind: "intrinsic" }): Evaluate | undefined;
  /** The fastest way to read `path`, a chain of fields that are not derived, from a record of this type. */
  reader(record: Id, path: readonly string[]): (record: Struct) => Value;
  placeOf(record: Id, path: readonly string[]): FieldPlace | undefined;
  /** Whether what a method without parameters returns depends on nothing but the record's fixed-size fields. */
  followsFromBits(record: Id, method: Id): boolean;
  /** Whether an intrinsic of the runtime gives the same value all through a run, if its arguments do. */
  isSteady?(name: string): boolean;
  /** The index in the machine's `variables` of an intrinsic that has no arguments and no effect. */
  variableOf?(name: string): number | undefined;
  /** Adds a diagnostic to `about`, or to the record being decoded, or else to the current message. */
  report(
    level: DiagnosticLevel,
    kind: string,
    message: string,
    at: Place | undefined,
    about: Struct | null,
  ): void;
  /** Whether anybody reads diagnostics; if not, their text need not be built. */
  readonly diagnosing: boolean;
  log(level: DiagnosticLevel, text: string): void;
  /** A function of the `--host` module, already wrapped to take and return values of the interpreter. */
  hostFunction(expr: Expr & { kind: "host" }): (values: Value[]) => Value;
}
