import type { Problems } from "../../syntax/problem.js";
import { didYouMean } from "../../syntax/suggest.js";
import type * as ast from "./ast.js";
import { ExpressionChecker } from "./check-expression.js";
import { type Declarations, isDocstring } from "./declarations.js";
import {
  AMBIENT,
  BOOLEAN,
  headerNamed,
  NUMBER,
  sameType,
  type Scope,
  UNDECLARED_PARAMETERS,
  UNKNOWN,
} from "./scope.js";

export interface Surroundings {
  readonly headers: Scope["headers"];
  readonly configuration: Scope["configuration"];
  /** Undefined if no file declares the state; its kinds then follow from how the spec uses it. */
  readonly declarations: Declarations | undefined;
}

/** Checks a spec whose imports are spliced in. */
export function check(
  statements: readonly ast.Statement[],
  surroundings: Surroundings,
  problems: Problems,
): Scope {
  const scope: Scope = {
    headers: surroundings.headers,
    configuration: [...UNDECLARED_PARAMETERS, ...surroundings.configuration],
    declarations: surroundings.declarations ?? { states: new Map(), records: new Map() },
    states: new Map(),
    arities: new Map(),
    types: new Map(),
    callees: new Map(),
    pops: new Map(),
    variables: new Map(),
  };
  new Checker(scope, problems, surroundings.declarations !== undefined).block(statements);
  return scope;
}

class Checker {
  private readonly expressions: ExpressionChecker;
  /** The file that popped each header. */
  private readonly popped = new Map<string, string>();

  constructor(
    private readonly scope: Scope,
    private readonly problems: Problems,
    private readonly declared: boolean,
  ) {
    this.expressions = new ExpressionChecker(scope, problems);
  }

  /** Whether control can reach the end of the block. */
  block(statements: readonly ast.Statement[]): boolean {
    let open = true;
    let warned = false;
    for (const statement of statements) {
      if (!open && !warned && statement.kind !== "pass") {
        this.problems.warning(
          statement.span,
          "this statement is never reached",
          '"pass" and "return" end a spec',
        );
        warned = true;
      }
      open = this.statement(statement) && open;
    }
    return open;
  }

  private statement(statement: ast.Statement): boolean {
    switch (statement.kind) {
      case "import":
        this.problems.error(statement.span, "an import belongs at the top level");
        return true;
      case "from":
        this.importState(statement.module, statement.names);
        return true;
      case "assign":
        this.assign(statement.target, statement.value);
        return true;
      case "if":
        return this.conditional(statement);
      case "assert":
        this.expressions.expect(statement.value, BOOLEAN);
        return true;
      case "expression":
        if (statement.value.kind === "call") this.expressions.typeOf(statement.value);
        else if (!isDocstring(statement)) this.problems.error(statement.span, "this expression does nothing");
        return true;
      case "return":
        this.result(statement.value);
        return false;
      case "pass":
        return false;
    }
  }

  private importState(module: ast.Name, names: readonly ast.Name[]): void {
    if (module.text !== "state") {
      return this.problems.error(
        module.span,
        'only "state" has names to import',
        `write "import ${module.text}"`,
      );
    }
    const { states } = this.scope.declarations;
    for (const { text, span } of names) {
      if (this.declared && !states.has(text) && !this.scope.configuration.includes(text)) {
        this.problems.error(span, `the state has no variable ${text}`, didYouMean(text, states.keys()));
      }
      if (!this.scope.states.has(text))
        this.scope.states.set(text, { kind: "opaque", ...states.get(text), span });
    }
  }

  private assign({ text, span }: ast.Name, value: ast.Expression): void {
    if (AMBIENT.has(text) || this.scope.states.has(text) || this.scope.headers.has(text)) {
      this.problems.error(span, `${text} cannot be assigned to`, "choose another name");
    }
    const isPop = value.kind === "call" && value.callee.kind === "name" && value.callee.name === "pop_header";
    const header = isPop ? this.pop(value) : undefined;
    if (isPop) this.scope.variables.set(text, header ? { kind: "header", name: header } : UNKNOWN);
    else this.scope.variables.set(text, this.expressions.valueOf(value));
  }

  private pop(call: ast.Call): string | undefined {
    const [protocol] = call.args;
    const [keyword] = call.keywords;
    if (call.args.length !== 1 || call.keywords.length !== 1 || keyword.name.text !== "on_mismatch") {
      this.problems.error(call.span, "expected pop_header(HEADER, on_mismatch=([], []))");
      return undefined;
    }
    this.result(keyword.value);
    const header = protocol.kind === "name" ? headerNamed(protocol.name, this.scope) : undefined;
    const headers = [...this.scope.headers.keys()];
    if (!header) {
      this.problems.error(protocol.span, "unknown header", `the headers are ${headers.join(", ")}`);
      return undefined;
    }
    const file = call.span.source.name;
    const again = (this.popped.get(header) ?? file) !== file;
    const outer = headers.slice(0, headers.indexOf(header)).find((name) => this.popped.get(name) === file);
    if (outer && !this.popped.has(header)) {
      this.problems.warning(
        protocol.span,
        `${header} is popped after ${outer}`,
        "pop the innermost header first",
      );
    }
    this.popped.set(header, file);
    this.scope.pops.set(call, { header, again, onMismatch: keyword.value });
    return header;
  }

  private conditional({ condition, then, otherwise }: ast.Statement & { kind: "if" }): boolean {
    this.expressions.expect(condition, BOOLEAN);
    const before = this.scope.variables;
    const ends = [then, otherwise].flatMap((branch) => {
      this.scope.variables = new Map(before);
      return this.block(branch) ? [this.scope.variables] : [];
    });
    const [merged = before, other = []] = ends;
    for (const [name, type] of other)
      merged.set(name, sameType(merged.get(name) ?? type, type) ? type : UNKNOWN);
    this.scope.variables = merged;
    return ends.length > 0;
  }

  private result(result: ast.Expression): void {
    if (result.kind !== "tuple" || result.items.length !== 2) {
      return this.problems.error(result.span, "expected ([PORTS], [HEADERS])", "([], []) drops the packet");
    }
    const [ports, headers] = result.items;
    if (ports.kind !== "list") this.expressions.expect(ports, { kind: "list" });
    else for (const port of ports.items) if (port.kind !== "ellipsis") this.expressions.expect(port, NUMBER);
    if (headers.kind !== "list") return this.expressions.expect(headers, { kind: "list" });

    const order = [...this.scope.headers.keys()];
    let last = -1;
    for (const header of headers.items) {
      const type = this.expressions.valueOf(header);
      if (type.kind === "unknown") continue;
      if (type.kind !== "header") this.problems.error(header.span, `expected a header: ${order.join(", ")}`);
      else if (order.indexOf(type.name) <= last) {
        this.problems.error(header.span, `${type.name} is out of place`, `the order is ${order.join(", ")}`);
      } else last = order.indexOf(type.name);
    }
  }
}
