import type { Check, Wire } from "../../model/wire.js";
import { Env } from "../host.js";
import type { Interpreter } from "../interpreter.js";
import type { Shape } from "../shape.js";
import type { Struct } from "../struct.js";

const compiled = new WeakMap<Interpreter, Map<Shape, ((record: Struct) => boolean)[]>>();

/** Whether a record that came from a document passes the checks that decoding it from bytes would make. */
export function meetsConstraints(interpreter: Interpreter, record: Struct): boolean {
  const { shape } = record;
  const byShape = compiled.get(interpreter) ?? new Map<Shape, ((record: Struct) => boolean)[]>();
  compiled.set(interpreter, byShape);
  let tests = byShape.get(shape);
  if (!tests) {
    const ofFields = shape.fields.flatMap(({ wire }, index) =>
      checksOn(wire).map((check) => compileCheck(interpreter, check, index)),
    );
    const ofRecord = (shape.def.steps ?? []).flatMap((step) =>
      step.kind === "check" ? compileCheck(interpreter, step.check) : [],
    );
    byShape.set(shape, (tests = [...ofFields, ...ofRecord]));
  }
  return tests.every((test) => test(record));
}

function checksOn(wire: Wire | undefined): Check[] {
  if (!wire || !("inner" in wire) || wire.kind === "mapped") return [];
  return [...checksOn(wire.inner), ...(wire.kind === "checked" ? wire.checks : [])];
}

function compileCheck(
  interpreter: Interpreter,
  { condition, advisory, level, message, at }: Check,
  field?: number,
): (record: Struct) => boolean {
  const holds = interpreter.expression(condition);
  const text = typeof message === "string" ? () => message : interpreter.expression(message);
  return (record) => {
    const env = new Env(record, []);
    if (field !== undefined) env.subject = record.get(field);
    if ((field !== undefined && (env.subject === undefined || env.subject === null)) || holds(env))
      return true;
    if (advisory)
      interpreter.host.report(level ?? "error", "constraint", interpreter.toText(text(env)), at, null);
    return advisory === true;
  };
}
