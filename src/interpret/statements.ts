import type { Binding, Expr, Stmt } from "../model/expression.js";
import { ANY } from "../model/type.js";
import { compileAssignmentStatement } from "./assignment.js";
import { BREAK, CONTINUE, NEXT, REJECT, RETURN, SpecFault, type Evaluate, type Execute } from "./host.js";
import type { Interpreter } from "./interpreter.js";
import { compileSearch } from "./scenario-search.js";
import { elementsOf } from "./sequences.js";
import { ValueMap } from "./value-map.js";
import type { Value } from "./value.js";

export function compileStatement(interpreter: Interpreter, stmt: Stmt): Execute {
  switch (stmt.kind) {
    case "block":
      return compileBlock(flattened(stmt).map((each) => interpreter.statement(each)));
    case "evaluate": {
      if (stmt.value.kind === "assign") return compileAssignmentStatement(interpreter, stmt.value);
      const value = interpreter.expression(stmt.value);
      return (env) => {
        value(env);
        return NEXT;
      };
    }
    case "if":
      return compileIf(interpreter, stmt);
    case "breakable": {
      const body = interpreter.statement(stmt.body);
      return (env) => {
        const ending = body(env);
        return ending === BREAK ? NEXT : ending;
      };
    }
    case "loop":
      return compileLoop(interpreter, stmt);
    case "each": {
      const loop = compileBindings(interpreter, stmt.bindings, interpreter.statement(stmt.body));
      return (env) => {
        const ending = loop(env);
        return ending === BREAK || ending === CONTINUE ? NEXT : ending;
      };
    }
    case "break":
      return () => BREAK;
    case "continue":
      return () => CONTINUE;
    case "reject":
      return () => REJECT;
    case "return": {
      const value: Evaluate = stmt.value ? interpreter.expression(stmt.value) : () => undefined;
      return (env) => {
        env.result = value(env);
        return RETURN;
      };
    }
    case "throw": {
      const value = interpreter.expression(stmt.value);
      return (env) => {
        const thrown = value(env);
        throw new SpecFault(interpreter.toText(thrown, stmt.value.type), stmt.at, "thrown", thrown);
      };
    }
    case "assert":
      return compileAssert(interpreter, stmt);
    case "try":
      return compileTry(interpreter, stmt);
    case "search":
      return compileSearch(interpreter, stmt);
    default:
      return interpreter.host.actorStatement(stmt);
  }
}

function flattened(stmt: Stmt): Stmt[] {
  return stmt.kind === "block" ? stmt.body.flatMap(flattened) : [stmt];
}

/** `NEXT` is 0, so `||` runs statements until one ends otherwise. */
function compileBlock(body: Execute[]): Execute {
  const [a, b, c, d] = body;
  switch (body.length) {
    case 0:
      return () => NEXT;
    case 1:
      return a;
    case 2:
      return (env) => a(env) || b(env);
    case 3:
      return (env) => a(env) || b(env) || c(env);
    case 4:
      return (env) => a(env) || b(env) || c(env) || d(env);
    default:
      return (env) => {
        for (let each = 0; each < body.length; each++) {
          const ending = body[each](env);
          if (ending !== NEXT) return ending;
        }
        return NEXT;
      };
  }
}

/** A branch is compiled when it is first taken: most of a large spec never runs on a given capture. */
function compileIf(interpreter: Interpreter, stmt: Stmt & { kind: "if" }): Execute {
  const condition = interpreter.expression(stmt.condition);
  let then: Execute = (env) => (then = interpreter.statement(stmt.then))(env);
  const alternative = stmt.otherwise;
  if (!alternative) return (env) => (condition(env) ? then(env) : NEXT);
  let otherwise: Execute = (env) => (otherwise = interpreter.statement(alternative))(env);
  return (env) => (condition(env) ? then(env) : otherwise(env));
}

function compileLoop(interpreter: Interpreter, stmt: Stmt & { kind: "loop" }): Execute {
  const condition: Evaluate = stmt.condition ? interpreter.expression(stmt.condition) : () => true;
  const step = stmt.step && interpreter.statement(stmt.step);
  const body = interpreter.statement(stmt.body);
  const { budget } = interpreter;
  const { bodyFirst, at } = stmt;
  return (env) => {
    if (!bodyFirst && !condition(env)) return NEXT;
    do {
      if (--budget.steps < 0) throw budget.exhausted(at);
      const ending = body(env);
      if (ending === BREAK) break;
      if (ending !== NEXT && ending !== CONTINUE) return ending;
      step?.(env);
    } while (condition(env));
    return NEXT;
  };
}

/** Runs `body` for each combination of values, until it ends other than by `NEXT` or `CONTINUE`. */
function compileBindings(interpreter: Interpreter, bindings: Binding[], body: Execute): Execute {
  const { budget } = interpreter;
  return bindings.reduceRight((inner, { slot, source, single, when }): Execute => {
    const values = interpreter.expression(source);
    const condition = when && interpreter.expression(when);
    return (env) => {
      const elements = single ? [values(env)] : elementsOf(values(env));
      for (let each = 0; each < elements.length; each++) {
        if (--budget.steps < 0) throw budget.exhausted(source.at);
        env.locals[slot] = elements[each];
        if (condition && !condition(env)) continue;
        const ending = inner(env);
        if (ending !== NEXT && ending !== CONTINUE) return ending;
      }
      return NEXT;
    };
  }, body);
}

export function compileQuantifier(interpreter: Interpreter, expr: Expr & { kind: "quantifier" }): Evaluate {
  const body = interpreter.expression(expr.body);
  if (expr.mode !== "collect") {
    const wanted = expr.mode === "some";
    const search = compileBindings(interpreter, expr.bindings, (env) =>
      Boolean(body(env)) === wanted ? BREAK : NEXT,
    );
    return (env) => (search(env) === BREAK) === wanted;
  }
  let collected: Value[] = [];
  const collect = compileBindings(interpreter, expr.bindings, (env) => {
    const element = body(env);
    collected.push(element);
    return NEXT;
  });
  return (env) => {
    const outer = collected;
    collected = [];
    try {
      collect(env);
      return expr.type.kind === "set" ? ValueMap.setOf(collected) : collected;
    } finally {
      collected = outer;
    }
  };
}

function compileAssert(interpreter: Interpreter, stmt: Stmt & { kind: "assert" }): Execute {
  const condition = interpreter.expression(stmt.condition);
  const message = stmt.message && interpreter.expression(stmt.message);
  return (env) => {
    if (condition(env)) return NEXT;
    const detail = message ? `: ${interpreter.toText(message(env), ANY)}` : "";
    throw new SpecFault(`an assertion failed${detail}`, stmt.at, "assertion");
  };
}

function compileTry(interpreter: Interpreter, stmt: Stmt & { kind: "try" }): Execute {
  const body = interpreter.statement(stmt.body);
  const handlers = stmt.handlers.map((handler) => ({
    matches: interpreter.pattern(handler.pattern),
    body: interpreter.statement(handler.body),
  }));
  const guarded: Execute = (env) => {
    const { subject } = env;
    try {
      return body(env);
    } catch (error) {
      if (!isCatchable(error)) throw error;
      env.subject = subject;
      const thrown = error.kind === "thrown" ? error.value : error.message;
      const handler = handlers.find(({ matches }) => matches(env, thrown));
      if (!handler) throw error;
      return handler.body(env);
    }
  };
  if (!stmt.always) return guarded;
  const always = interpreter.statement(stmt.always);
  return (env) => {
    let ending: number;
    try {
      ending = guarded(env);
    } catch (error) {
      if (isCatchable(error)) always(env);
      throw error;
    }
    return always(env) || ending;
  };
}

function isCatchable(error: unknown): error is SpecFault {
  return error instanceof SpecFault && error.kind !== "limit";
}
