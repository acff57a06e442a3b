import type { Expr, FunctionDef, Stmt } from "../../model/expression.js";
import { PROCESS_SLOT, type ProcessDef } from "../../model/process.js";
import { ANY, BOOL, BYTES, type Id, STRING, toInteger, type Type, VOID } from "../../model/type.js";
import { placeOf, type Span } from "../../syntax/source.js";
import type * as ast from "./ast.js";
import type { Program } from "./check.js";
import { TRUTH_VALUES } from "./constants.js";
import { numberLiteral, OperatorLowering, textLiteral, ULONG } from "./lower-expression.js";

const LIST: Type = { kind: "array", element: ANY };
const PROCESS: Expr = { kind: "local", slot: PROCESS_SLOT, type: { kind: "extern", name: "process" } };
const FIRST_FREE_SLOT = PROCESS_SLOT + 1;

/** Where a variable, an element or a field stands among the cells. */
interface Location {
  readonly cell: Expr;
  readonly type: ast.Type | { readonly kind: "data" | "integer" };
}

export function lowerProcess(
  process: ast.Process,
  program: Program,
  module: Id,
  recordOf: (message: ast.Message) => Id,
): { definition: ProcessDef; functions: FunctionDef[] } {
  const lowering = new ProcessLowering(process, program, module, recordOf);
  return { definition: lowering.definition, functions: lowering.functions };
}

function intrinsic(name: string, type: Type, span: Span, ...args: Expr[]): Expr {
  return { kind: "intrinsic", name: `process.${name}`, type, arguments: args, at: placeOf(span) };
}

function cellCount(type: ast.Type): number {
  return type.kind === "array" ? Number(type.size) * cellCount(type.element) : 1;
}

function sourceOf({ source, start, end }: Span): Expr {
  return textLiteral(source.text.slice(start, end));
}

class ProcessLowering extends OperatorLowering {
  readonly definition: ProcessDef;
  readonly functions: FunctionDef[] = [];
  private readonly variables = new Map<string, { cell: number; type: ast.Type }>();
  private readonly timeouts: string[];
  private cells = 0;
  /** While a message's own sizes and values are lowered, a bare name is first one of its fields. */
  private layout: { message: ast.Name; fields: Set<string> } | undefined;

  constructor(
    process: ast.Process,
    private readonly program: Program,
    module: Id,
    recordOf: (message: ast.Message) => Id,
  ) {
    super();
    const name = process.name.text;
    const at = placeOf(process.name.span);
    const empty = {
      cells: [],
      addresses: [],
      messages: [],
      locals: [],
      receives: [],
      timeouts: [],
      externals: [],
    };
    this.definition = { kind: "process", id: `${module}/process ${name}`, name, at, ...empty };
    this.timeouts = process.actions.flatMap((action) =>
      action.kind === "timeout" ? [action.name.text] : [],
    );
    for (const declaration of process.declarations) this.declare(declaration);
    for (const message of program.messages.values()) {
      const fields = message.fields.map((field) => field.name.text);
      this.definition.messages.push({
        name: message.name.text,
        record: recordOf(message),
        firstCell: this.cells,
        fields,
      });
      for (const { unit } of message.fields) this.allocate(1, unit === "bits" ? 0 : null);
    }
    for (const action of process.actions) this.action(action);
  }

  private allocate(count: number, initial: ProcessDef["cells"][number]["initial"]): void {
    this.definition.cells.push({ count, initial });
    this.cells += count;
  }

  private declare({ name, type, initial, constant }: ast.Declaration): void {
    this.variables.set(name.text, { cell: this.cells, type });
    let leaf = type;
    const sizes: bigint[] = [];
    for (; leaf.kind === "array"; leaf = leaf.element) sizes.push(leaf.size);
    if (leaf.kind !== "address") {
      return this.allocate(
        cellCount(type),
        toInteger(initial?.value ?? (leaf.kind === "range" ? leaf.low : 0n)),
      );
    }
    const names = sizes.reduce(
      (outer, size) =>
        outer.flatMap((prefix) => Array.from({ length: Number(size) }, (_, index) => `${prefix}[${index}]`)),
      [name.text],
    );
    const at = placeOf(name.span);
    names.forEach((element, index) =>
      this.definition.addresses.push({ name: element, cell: this.cells + index, constant, at }),
    );
    this.allocate(names.length, null);
  }

  private action(action: ast.Action): void {
    const { locals, receives, timeouts, addresses } = this.definition;
    const at = placeOf(action.span);
    const body = this.define(this.block(action.body), VOID, action.span);
    if (action.kind === "local") {
      const guard = this.define(
        { kind: "return", value: this.condition(action.condition) },
        BOOL,
        action.span,
      );
      locals.push({ guard, body, at });
    } else if (action.kind === "receive") {
      const from = addresses.findIndex(({ name }) => name === action.from.text);
      this.needCodec(action.message, "read");
      receives.push({ message: this.messageIndex(action.message), from, body, at });
    } else timeouts.push({ name: action.name.text, body, at });
  }

  private define(body: Stmt, result: Type, span: Span): Id {
    const id = `${this.definition.id} ${this.functions.length}`;
    const parameters = [{ name: "process", type: PROCESS.type }];
    this.functions.push({
      id,
      name: `action of ${this.definition.name}`,
      parameters,
      result,
      body,
      at: placeOf(span),
    });
    return id;
  }

  private messageIndex({ text }: ast.Name): number {
    return this.definition.messages.findIndex(({ name }) => name === text);
  }

  private block(statements: readonly ast.Statement[]): Stmt {
    return {
      kind: "block",
      body: statements.map((each) => ({ ...this.statement(each), at: placeOf(each.span) })),
    };
  }

  private statement(statement: ast.Statement): Stmt {
    const { span } = statement;
    switch (statement.kind) {
      case "skip":
        return { kind: "block", body: [] };
      case "assign":
        return this.assignment(statement.targets, statement.values);
      case "send":
        return this.send(statement.message, statement.to, span);
      case "if":
        return statement.branches.reduceRight<Stmt>(
          (otherwise, { condition, body }) => ({
            kind: "if",
            condition: this.condition(condition),
            then: this.block(body),
            otherwise,
          }),
          { kind: "block", body: [] },
        );
      case "do":
        return {
          kind: "loop",
          condition: this.condition(statement.loop.condition),
          body: this.block(statement.loop.body),
        };
      case "act": {
        const timeout = numberLiteral(this.timeouts.indexOf(statement.timeout.text));
        return {
          kind: "evaluate",
          value: intrinsic("act", VOID, span, PROCESS, timeout, this.number(statement.delay)),
        };
      }
      case "call":
        return { kind: "evaluate", value: this.external(statement.call, false) };
    }
  }

  /** All values and all positions are worked out before the first store. */
  private assignment(targets: readonly ast.Expression[], values: readonly ast.Expression[]): Stmt {
    const before: Stmt[] = [];
    const hold = (value: Expr): Expr => {
      if (targets.length === 1) return value;
      const target: Expr = { kind: "local", slot: FIRST_FREE_SLOT + before.length, type: value.type };
      before.push({ kind: "evaluate", value: { kind: "assign", type: value.type, target, value } });
      return target;
    };
    const stores = targets.map((target, index) => {
      const { cell, type } = this.locate(target);
      const value = hold(this.valueFor(type, values[index], target.span));
      return store(hold(cell), value);
    });
    return { kind: "block", body: [...before, ...stores] };
  }

  private valueFor(type: Location["type"], expression: ast.Expression, target: Span): Expr {
    if (type.kind === "address") return this.typed(expression, "address", STRING);
    if (type.kind === "data") return this.typed(expression, "data", BYTES);
    const value = this.number(expression);
    if (type.kind !== "range") return value;
    return intrinsic(
      "inRange",
      ULONG,
      target,
      value,
      numberLiteral(type.low),
      numberLiteral(type.high),
      sourceOf(target),
    );
  }

  private send(name: ast.Name, to: ast.Expression, span: Span): Stmt {
    const message = this.program.messages.get(name.text) as ast.Message;
    const { firstCell } = this.definition.messages[this.messageIndex(name)];
    const body: Stmt[] = [];
    const sizes: Expr[] = [];
    this.needCodec(name, "write");
    const destination = this.typed(to, "address", STRING);
    this.layout = { message: name, fields: new Set() };
    for (const [index, { name: field, value, size, unit }] of message.fields.entries()) {
      const constant = value && (unit === "bits" ? this.number(value) : this.typed(value, "data", BYTES));
      if (constant) body.push(store(numberLiteral(firstCell + index), constant));
      sizes.push(
        unit === "bytes" && !message.external
          ? this.number(size)
          : { kind: "literal", type: ANY, value: null },
      );
      this.layout.fields.add(field.text);
    }
    this.layout = undefined;
    const lengths: Expr = { kind: "collection", type: LIST, elements: sizes };
    const index = numberLiteral(this.messageIndex(name));
    body.push({
      kind: "evaluate",
      value: intrinsic("send", VOID, span, PROCESS, index, lengths, destination, sourceOf(to.span)),
    });
    return { kind: "block", body };
  }

  private locate(reference: ast.Expression): Location {
    if (reference.kind === "field") {
      const fields = this.program.messages.get(reference.message.text)?.fields ?? [];
      const index = fields.findIndex(({ name }) => name.text === reference.field.text);
      const { firstCell } = this.definition.messages[this.messageIndex(reference.message)];
      return {
        cell: numberLiteral(firstCell + index),
        type: { kind: fields[index].unit === "bits" ? "integer" : "data" },
      };
    }
    if (reference.kind === "element") {
      const array = this.locate(reference.array);
      const { size, element } = array.type as ast.Type & { kind: "array" };
      const { index, span } = reference;
      const checked = intrinsic(
        "inBounds",
        ULONG,
        span,
        this.number(index),
        numberLiteral(size),
        sourceOf(reference.array.span),
      );
      const offset: Expr = {
        kind: "binary",
        type: ULONG,
        operator: "*",
        left: checked,
        right: numberLiteral(cellCount(element)),
      };
      return {
        cell: { kind: "binary", type: ULONG, operator: "+", left: array.cell, right: offset },
        type: element,
      };
    }
    const { name, span } = reference as ast.Expression & { kind: "name" };
    if (this.layout?.fields.has(name)) {
      return this.locate({ kind: "field", message: this.layout.message, field: { text: name, span }, span });
    }
    const { cell, type } = this.variables.get(name) as { cell: number; type: ast.Type };
    return { cell: numberLiteral(cell), type };
  }

  private isStored(expression: ast.Expression): boolean {
    if (expression.kind === "element") return this.isStored(expression.array);
    if (expression.kind !== "name") return expression.kind === "field";
    return this.variables.has(expression.name) || (this.layout?.fields.has(expression.name) ?? false);
  }

  protected operand(expression: ast.Expression): Expr {
    const truth =
      expression.kind === "name" && !this.isStored(expression)
        ? TRUTH_VALUES.get(expression.name)
        : undefined;
    return truth === undefined ? this.typed(expression, "number", ULONG) : numberLiteral(truth);
  }

  protected override equality(left: ast.Expression, right: ast.Expression): [Expr, Expr] {
    const addresses = [left, right].some(
      (side) => this.isStored(side) && this.locate(side).type.kind === "address",
    );
    return addresses
      ? [this.typed(left, "address", ANY), this.typed(right, "address", ANY)]
      : super.equality(left, right);
  }

  /** A stored value has its type already; a string or the host's value is converted. */
  private typed(expression: ast.Expression, conversion: "number" | "data" | "address", type: Type): Expr {
    if (this.isStored(expression)) return cellAt(this.locate(expression).cell, type);
    const value =
      expression.kind === "string" ? textLiteral(expression.value) : this.external(expression, true);
    return intrinsic(conversion, type, expression.span, value, sourceOf(expression.span));
  }

  private external(expression: ast.Expression, used: boolean): Expr {
    const { span } = expression;
    if (expression.kind === "element") {
      return intrinsic(
        "element",
        ANY,
        span,
        this.external(expression.array, true),
        this.number(expression.index),
      );
    }
    const call = expression.kind === "call" ? expression : undefined;
    const name = call?.callee.text ?? (expression as { name: string }).name;
    this.need(name, call ? "function" : "value", used, span);
    const elements = call?.args.map((argument) => this.argument(argument)) ?? [];
    return intrinsic("host", ANY, span, PROCESS, textLiteral(name), {
      kind: "collection",
      type: LIST,
      elements,
    });
  }

  private need(name: string, kind: "function" | "value", used: boolean, span: Span): void {
    const { externals } = this.definition;
    const known = externals.find((external) => external.name === name);
    if (known) known.used ||= used;
    else externals.push({ name, kind, used, at: placeOf(span) });
  }

  private needCodec({ text }: ast.Name, way: "read" | "write"): void {
    const { external, functions, name } = this.program.messages.get(text) as ast.Message;
    const hook = way === "read" ? functions?.in : functions?.out;
    if (external) this.need(`${way}_${text}`, "function", true, name.span);
    if (hook) this.need(hook.text, "function", true, hook.span);
  }

  private argument(argument: ast.Expression): Expr {
    if (argument.kind === "string") return textLiteral(argument.value);
    if (this.isStored(argument)) {
      const { cell, type } = this.locate(argument);
      if (type.kind !== "array") return cellAt(cell, ANY);
      return intrinsic("slice", ANY, argument.span, PROCESS, cell, numberLiteral(cellCount(type)));
    }
    const fromHost =
      argument.kind === "name"
        ? !TRUTH_VALUES.has(argument.name)
        : ["call", "element"].includes(argument.kind);
    return fromHost ? this.external(argument, true) : this.number(argument);
  }
}

function cellAt(index: Expr, type: Type): Expr {
  return { kind: "intrinsic", name: "process.load", type, arguments: [PROCESS, index] };
}

function store(index: Expr, value: Expr): Stmt {
  return {
    kind: "evaluate",
    value: { kind: "intrinsic", name: "process.store", type: VOID, arguments: [PROCESS, index, value] },
  };
}
