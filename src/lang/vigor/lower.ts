import type { BinaryOperator, Expr, Stmt } from "../../model/expression.js";
import { ITERATION_SLOT } from "../../model/network-function.js";
import { ANY, BOOL, EXACT_INT, STRING, toInteger, type Type, VOID } from "../../model/type.js";
import { placeOf, type Span } from "../../syntax/source.js";
import type * as ast from "./ast.js";
import { isDocstring } from "./declarations.js";
import { AMBIENT, type Callee, type Scope, TRUTH_VALUES } from "./scope.js";

export const ITERATION: Expr = {
  kind: "local",
  slot: ITERATION_SLOT,
  type: { kind: "extern", name: "iteration" },
};
const ARRAY: Type = { kind: "array", element: ANY };
const END: Stmt = { kind: "return" };

/** An upper-case name that the top level gives a number is a constant, which the user may override. */
export function constantsOf(statements: readonly ast.Statement[], scope: Scope): ast.Name[] {
  return statements.flatMap((statement) =>
    statement.kind === "assign" &&
    /^[A-Z][A-Z0-9_]*$/.test(statement.target.text) &&
    scope.types.get(statement.value)?.kind === "number"
      ? [statement.target]
      : [],
  );
}

export function lowerBody(statements: readonly ast.Statement[], scope: Scope): Stmt {
  return new BodyLowering(scope, new Set(constantsOf(statements, scope))).block(statements);
}

function text(value: string): Expr {
  return { kind: "literal", type: STRING, value };
}

function integer(value: bigint): Expr {
  return { kind: "literal", type: EXACT_INT, value: toInteger(value) };
}

function list(elements: Expr[]): Expr {
  return { kind: "collection", type: ARRAY, elements };
}

function intrinsic(name: string, type: Type, span: Span, ...args: Expr[]): Expr {
  return { kind: "intrinsic", name: `nf.${name}`, type, arguments: args, at: placeOf(span) };
}

function evaluate(value: Expr): Stmt {
  return { kind: "evaluate", value, at: value.at };
}

class BodyLowering {
  private readonly slots = new Map<string, number>();
  /** The variables that every path to here assigns; undefined where no path leads. */
  private assigned: Set<string> | undefined = new Set();

  constructor(
    private readonly scope: Scope,
    private readonly constants: ReadonlySet<ast.Name>,
  ) {}

  block(statements: readonly ast.Statement[]): Stmt {
    const body = statements.filter((statement) => statement.kind !== "from" && !isDocstring(statement));
    return { kind: "block", body: body.map((statement) => this.statement(statement)) };
  }

  private statement(statement: ast.Statement): Stmt {
    const { span } = statement;
    switch (statement.kind) {
      case "assign":
        return this.assignment(statement.target, statement.value);
      case "if": {
        const condition = this.condition(statement.condition);
        const before = this.assigned;
        const [[then, afterThen], [otherwise, afterOtherwise]] = [statement.then, statement.otherwise].map(
          (branch) => {
            this.assigned = before && new Set(before);
            return [this.block(branch), this.assigned] as const;
          },
        );
        this.assigned = afterThen
          ? new Set([...afterThen].filter((name) => afterOtherwise?.has(name) ?? true))
          : afterOtherwise;
        return { kind: "if", condition, then, otherwise, at: placeOf(span) };
      }
      case "assert": {
        const source = text(span.source.text.slice(statement.value.span.start, statement.value.span.end));
        const failed = evaluate(
          intrinsic("failAssertion", VOID, span, ITERATION, text(placeOf(span)), source),
        );
        const condition: Expr = {
          kind: "unary",
          type: BOOL,
          operator: "!",
          operand: this.condition(statement.value),
        };
        return { kind: "if", condition, then: { kind: "block", body: [failed, END] } };
      }
      case "return": {
        const result = this.result(statement.value, span);
        this.assigned = undefined;
        return result;
      }
      case "expression":
        return evaluate(this.value(statement.value));
      default:
        this.assigned = undefined;
        return END;
    }
  }

  private variable(name: string, type: Type): Expr {
    if (!this.slots.has(name)) this.slots.set(name, ITERATION_SLOT + 1 + this.slots.size);
    return { kind: "local", slot: this.slots.get(name) as number, type };
  }

  private assignment(name: ast.Name, expression: ast.Expression): Stmt {
    const { span } = expression;
    const pop = this.scope.pops.get(expression);
    const onMismatch = pop && this.result(pop.onMismatch, span);
    let value = pop
      ? intrinsic("pop", ANY, span, ITERATION, text(pop.header), {
          kind: "literal",
          type: BOOL,
          value: pop.again,
        })
      : this.value(expression);
    if (this.constants.has(name)) value = intrinsic("constant", EXACT_INT, span, text(name.text), value);
    const target = this.variable(name.text, value.type);
    this.assigned?.add(name.text);
    const store = evaluate({ kind: "assign", type: value.type, target, value, at: placeOf(name.span) });
    if (!onMismatch) return store;
    const mismatch: Stmt = {
      kind: "if",
      condition: intrinsic("isMissing", BOOL, span, target),
      then: onMismatch,
    };
    return { kind: "block", body: [store, mismatch] };
  }

  private result(result: ast.Expression, span: Span): Stmt {
    const [ports, headers] = (result as { items: readonly ast.Expression[] }).items.map((item) =>
      this.value(item),
    );
    return {
      kind: "block",
      body: [evaluate(intrinsic("finish", VOID, span, ITERATION, text(placeOf(span)), ports, headers)), END],
    };
  }

  private typeOf(expression: ast.Expression): Type {
    const kind = this.scope.types.get(expression)?.kind;
    return kind === "number" ? EXACT_INT : kind === "boolean" ? BOOL : ANY;
  }

  private number(expression: ast.Expression): Expr {
    const value = this.value(expression);
    return value.type === EXACT_INT ? value : intrinsic("number", EXACT_INT, expression.span, value);
  }

  private condition(expression: ast.Expression): Expr {
    const value = this.value(expression);
    return value.type === BOOL ? value : intrinsic("truth", BOOL, expression.span, value);
  }

  private value(expression: ast.Expression): Expr {
    const { span } = expression;
    const type = this.typeOf(expression);
    switch (expression.kind) {
      case "number":
        return integer(expression.value);
      case "boolean":
        return { kind: "literal", type: BOOL, value: expression.value };
      case "name":
        return this.name(expression.name, type, span);
      case "list":
        return list(expression.items.map((item) => this.value(item)));
      case "attribute":
        return intrinsic("field", type, span, this.value(expression.object), text(expression.name.text));
      case "call":
        return this.call(expression, this.scope.callees.get(expression) as Callee, type);
      case "unary":
        if (expression.operator === "not") {
          return { kind: "unary", type, operator: "!", operand: this.condition(expression.operand) };
        }
        return {
          kind: "unary",
          type,
          operator: expression.operator,
          operand: this.number(expression.operand),
        };
      case "binary":
        return this.binary(expression, type);
      default:
        return intrinsic("wildcard", ANY, span);
    }
  }

  private name(name: string, type: Type, span: Span): Expr {
    if (this.slots.has(name)) {
      const local = this.variable(name, type);
      return (this.assigned?.has(name) ?? true)
        ? local
        : intrinsic("assigned", type, span, local, text(name));
    }
    if (name === "the_index_allocated")
      return intrinsic("allocate", type, span, ITERATION, text(this.tableAfter(span)));
    if (name === "a_packet_received") return { kind: "literal", type, value: true };
    if (AMBIENT.has(name)) return intrinsic(name, type, span, ITERATION);
    if (TRUTH_VALUES.has(name)) return { kind: "literal", type, value: TRUTH_VALUES.get(name) };
    return intrinsic("parameter", type, span, text(name));
  }

  /** The index is read before the `add` that uses it, or within it, so that `add` names its table. */
  private tableAfter(span: Span): string {
    const adds = [...this.scope.callees].flatMap(([call, callee]) =>
      callee.kind === "method" && callee.method === "add" ? [{ span: call.span, state: callee.state }] : [],
    );
    const next =
      adds.find((add) => add.span.source === span.source && add.span.end >= span.end) ?? adds.at(-1);
    return next?.state ?? [...this.scope.states].find(([, { kind }]) => kind === "emap")?.[0] ?? "";
  }

  private binary({ operator, left, right, span }: ast.Expression & { kind: "binary" }, type: Type): Expr {
    if (operator === "and" || operator === "or") {
      const [first, second] = [this.condition(left), this.condition(right)];
      return { kind: "binary", type, operator: operator === "and" ? "&&" : "||", left: first, right: second };
    }
    const numbers = this.typeOf(left) === EXACT_INT && this.typeOf(right) === EXACT_INT;
    if ((operator === "==" || operator === "!=") && !numbers) {
      const equal = intrinsic("equal", BOOL, span, this.value(left), this.value(right));
      return operator === "==" ? equal : { kind: "unary", type, operator: "!", operand: equal };
    }
    const shared: BinaryOperator = operator;
    return {
      kind: "binary",
      type,
      operator: shared,
      left: this.number(left),
      right: this.number(right),
      at: placeOf(span),
    };
  }

  private call(call: ast.Call, callee: Callee, type: Type): Expr {
    const { span } = call;
    const values = (args: readonly ast.Expression[]): Expr[] => args.map((argument) => this.value(argument));
    switch (callee.kind) {
      case "hash":
      case "mem":
        return intrinsic(callee.kind, type, span, ...values(call.args));
      case "record":
        return intrinsic("record", type, span, text(callee.name), ...values(call.args));
      case "header": {
        const given = call.keywords.flatMap(({ name, value }) => [
          text(name.text),
          text(placeOf(name.span)),
          this.value(value),
        ]);
        const base: Expr = call.args.length > 0 ? this.value(call.args[0]) : { kind: "literal", type: ANY };
        return intrinsic("header", type, span, text(callee.name), base, ...given);
      }
      case "method": {
        const table = (name: string): Expr => intrinsic("table", ANY, span, text(name));
        const args = callee.args.map((argument) =>
          argument.kind === "name" && this.scope.states.get(argument.name)?.kind === "cht"
            ? table(argument.name)
            : this.value(argument),
        );
        const kind = this.scope.states.get(callee.state)?.kind;
        return intrinsic(`${kind}.${callee.method}`, type, span, table(callee.state), ...args);
      }
    }
  }
}
