import { compileBuiltin } from "../interpret/builtin.js";
import { SpecFault, type Evaluate, type Execute, type FieldPlace, type Host } from "../interpret/host.js";
import { Interpreter } from "../interpret/interpreter.js";
import { wrapHostFunction } from "../interpret/plain.js";
import { Shapes, type Shape } from "../interpret/shape.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { DEFAULT_LIMITS, type Limits } from "../limits.js";
import type { ActorStmt, EndpointExpr, Expr, Stmt, WireExpr } from "../model/expression.js";
import type { Program } from "../model/program.js";
import type { Id } from "../model/type.js";
import type { ChecksumAlgorithm, DiagnosticLevel } from "../model/wire.js";
import type { Place } from "../syntax/source.js";
import { decidingBits } from "./deciding-bits.js";
import { Layout } from "./layout.js";
import { fieldBits, wireBytes } from "./places.js";
import { fieldReader, placeOf } from "./readers.js";
import { FixedSizes } from "./sizes.js";
import { Slabs } from "./slabs.js";
import { Tape } from "./tape.js";
import { compileWireExpression } from "./wire-expressions.js";

export interface EngineOptions {
  readonly limits?: Readonly<Limits>;
  /** False when nobody reads diagnostics: advisory checks are skipped, and contained regions decoded on demand. */
  readonly diagnosing?: boolean;
  /** With `diagnosing`: contained regions are still decoded only on demand, and report their faults then. */
  readonly skimming?: boolean;
  readonly host?: Readonly<Record<string, unknown>>;
  readonly log?: (level: DiagnosticLevel, text: string) => void;
  /** Algorithms for the checksums whose spec names none, by `ChecksumDef.name` in any letter case. */
  readonly checksums?: ReadonlyMap<string, ChecksumAlgorithm>;
  /** Told the place of each link or case that decoding takes. */
  readonly onBranch?: (at: Place | undefined) => void;
  /** Intrinsics of the caller's own. */
  readonly intrinsic?: (expr: Expr & { kind: "intrinsic" }, interpreter: Interpreter) => Evaluate | undefined;
}

const FIRST_TAPE_SIZE = 2048;
const sharedShapes = new WeakMap<Program, Shapes>();

/** One numbering of shapes for a program, so that field handles serve every engine. */
export function shapesOf(program: Program): Shapes {
  let shapes = sharedShapes.get(program);
  if (!shapes) sharedShapes.set(program, (shapes = new Shapes(program)));
  return shapes;
}

/** The decoder DAG of a program and the interpreter beside it, both built as they are used. */
export class Engine implements Host {
  readonly limits: Readonly<Limits>;
  readonly diagnosing: boolean;
  readonly shapes: Shapes;
  readonly interpreter: Interpreter;
  readonly sizes: FixedSizes;
  tape: Tape;
  /** The record whose derived field is being computed, which may be long after its frame was dissected. */
  reading: Struct | null = null;
  /** False for a frame that nobody will read, which is dissected only for the state that it leaves. */
  isWatched = true;
  private readonly layouts: Layout[] = [];
  private readonly closures = new Map<Expr | Stmt, Evaluate | Execute>();
  private readonly loggedLimits = new Set<Place | undefined>();
  private spare: Int32Array | null = null;
  private readonly slabs = new Slabs();

  constructor(
    readonly program: Program,
    readonly options: EngineOptions = {},
  ) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.diagnosing = options.diagnosing ?? true;
    this.shapes = shapesOf(program);
    this.sizes = new FixedSizes(program, this.diagnosing);
    this.tape = new Tape(new Int32Array(FIRST_TAPE_SIZE), this.layouts, this.diagnosing);
    this.interpreter = new Interpreter(program, this.shapes, this, this.limits);
  }

  layout(id: Id): Layout {
    return this.layoutOf(this.shapes.of(id));
  }

  hasLayout({ number }: Shape): boolean {
    return this.layouts[number] !== undefined;
  }

  layoutOf(shape: Shape): Layout {
    let layout = this.layouts[shape.number] as Layout | undefined;
    if (!layout) {
      this.layouts[shape.number] = layout = new Layout(shape, this);
      layout.build();
    }
    return layout;
  }

  /** The closure of an expression that is evaluated from many places. */
  compiled(expr: Expr): Evaluate {
    let evaluate = this.closures.get(expr) as Evaluate | undefined;
    if (!evaluate) this.closures.set(expr, (evaluate = this.interpreter.expression(expr)));
    return evaluate;
  }

  compiledStatement(stmt: Stmt): Execute {
    let execute = this.closures.get(stmt) as Execute | undefined;
    if (!execute) this.closures.set(stmt, (execute = this.interpreter.statement(stmt)));
    return execute;
  }

  /** Says whose derived field or text is being computed. */
  read(record: Struct | null): void {
    this.reading = record;
  }

  /** A field of any record, derived ones included; undefined where it is absent or the spec fails at it. */
  fieldOf(record: Struct, index: number): Value {
    if (record.backing !== null) return index < 0 ? undefined : record.get(index);
    try {
      return this.interpreter.field(record, index);
    } catch (thrown) {
      return this.leaveOut(thrown);
    }
  }

  /** A derived field that faults is absent. Its frame is done by then, so a limit goes to the log, once. */
  leaveOut(thrown: unknown): undefined {
    if (!(thrown instanceof SpecFault) || thrown.kind !== "limit" || this.loggedLimits.has(thrown.at)) return;
    this.loggedLimits.add(thrown.at);
    this.log("warning", `a field is left out: ${thrown.message}`);
  }

  /** An empty tape for the next frame or message: the last one, unless something on it is still in use. */
  freshTape(): Tape {
    this.interpreter.resetBudget();
    if (!this.tape.pinned) this.tape.reset();
    else {
      this.sealTape();
      this.tape = new Tape(this.spare ?? new Int32Array(FIRST_TAPE_SIZE), this.layouts, this.diagnosing);
      this.spare = null;
    }
    return this.tape;
  }

  /** Must be called before the input's buffer changes; it costs nothing unless the tape was pinned. */
  sealTape(): void {
    if (this.tape.pinned && !this.tape.sealed) this.spare = this.tape.seal(null);
  }

  /** Makes the tape stay valid for as long as a caller holds it. */
  keepTape(): void {
    this.tape.pin();
    if (!this.tape.sealed) this.spare = this.tape.seal(this.slabs);
  }

  /** A `decode` expression outside any record has ended; its diagnostics start at `mark`. */
  decoded(tape: Tape, _entry: number, succeeded: boolean, mark: number): void {
    if (!succeeded) tape.diagnostics.length = mark;
  }

  wireExpression(expr: Expr & WireExpr): Evaluate {
    return compileWireExpression(expr, this);
  }

  endpointExpression(expr: Expr & EndpointExpr): Evaluate {
    return () => outsideRule(expr.at);
  }

  actorStatement(stmt: Stmt & ActorStmt): Execute {
    return () => outsideRule(stmt.at);
  }

  intrinsic(expr: Expr & { kind: "intrinsic" }): Evaluate | undefined {
    if (expr.name === "FieldBits") {
      const [holder, name] = expr.arguments.map((each) => this.interpreter.expression(each));
      return (env) => fieldBits(holder(env) as Struct, name(env) as string) ?? null;
    }
    if (expr.name !== "WireBytes") return this.options.intrinsic?.(expr, this.interpreter);
    const run = (record: Struct): Value => {
      const bytes = wireBytes(record);
      if (!bytes) throw new SpecFault("this record was not decoded from bytes", expr.at);
      return bytes;
    };
    return compileBuiltin(this.interpreter, { name: expr.name, operands: expr.arguments, run, at: expr.at });
  }

  reader(record: Id, path: readonly string[]): (record: Struct) => Value {
    return fieldReader(this, record, path);
  }

  placeOf(record: Id, path: readonly string[]): FieldPlace | undefined {
    return placeOf(this, record, path);
  }

  followsFromBits(record: Id, method: Id): boolean {
    return decidingBits(this.layout(record), method) !== null;
  }

  report(
    level: DiagnosticLevel,
    kind: string,
    message: string,
    at: Place | undefined,
    _about: Struct | null,
  ): void {
    if (this.diagnosing && !this.tape.sealed)
      this.tape.report(level, kind, message, this.tape.position, at ?? null);
  }

  log(level: DiagnosticLevel, text: string): void {
    this.options.log?.(level, text);
  }

  hostFunction({ name, type, at }: Expr & { kind: "host" }): (values: Value[]) => Value {
    const { host } = this.options;
    const target = host && Object.hasOwn(host, name) ? host[name] : undefined;
    if (typeof target === "function")
      return wrapHostFunction(this.interpreter, name, target as () => unknown, type);
    return () => {
      throw new SpecFault(`no host function ${name}; name its module with --host`, at);
    };
  }
}

function outsideRule(at: Place | undefined): never {
  throw new SpecFault("endpoints can be used only while a capture is dissected", at);
}
