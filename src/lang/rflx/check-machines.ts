import type { Problems } from "../../syntax/problem.js";
import { didYouMean } from "../../syntax/suggest.js";
import type * as ast from "./ast.js";
import { keyOf } from "./ast.js";
import { checkArguments } from "./check-arguments.js";
import { MachineTermChecker } from "./check-machine-terms.js";
import { checkStateRules, checkStatesReached } from "./check-states.js";
import {
  BOOLEAN,
  UNKNOWN,
  hasImplicitSize,
  isScalar,
  type Action,
  type Channel,
  type HostFunction,
  type Machine,
  type State,
  type Transition,
  type Type,
  type Variable,
} from "./checked.js";
import { describeType, type PackageScope } from "./scope.js";

export function checkMachine(syntax: ast.Machine, scope: PackageScope): Machine {
  return new MachineChecker(syntax, scope).check();
}

class MachineChecker {
  private readonly problems: Problems;
  private readonly terms: MachineTermChecker;
  private readonly stateNames = new Map<string, string>();

  constructor(
    private readonly syntax: ast.Machine,
    private readonly scope: PackageScope,
  ) {
    this.problems = scope.problems;
    this.terms = new MachineTermChecker(scope);
  }

  check(): Machine {
    const { syntax, scope, problems } = this;
    for (const { name } of syntax.states) {
      scope.checkNewName(name);
      if (this.stateNames.has(keyOf(name)))
        problems.error(name.span, `the state "${name.text}" is declared twice`, "rename one");
      else this.stateNames.set(keyOf(name), name.text);
    }
    const machine = this.terms.block(() => ({
      package: scope.name,
      name: syntax.name.text,
      span: syntax.name.span,
      channels: syntax.channels.map((channel) => this.declareChannel(channel)),
      functions: syntax.functions.map((declaration) => this.declareFunction(declaration)),
      declarations: syntax.declarations.flatMap((declaration) => this.declareVariable(declaration)),
      states: syntax.states.map((state) => this.terms.block(() => this.state(state))),
    }));
    checkStatesReached(machine, problems);
    return machine;
  }

  private declareChannel({ name, readable, writable }: ast.Channel): Channel {
    const channel = { name: name.text, readable, writable, span: name.span };
    this.terms.declare({ kind: "channel", name, channel });
    return channel;
  }

  private declareFunction({ name, ...signature }: ast.FunctionDeclaration): HostFunction {
    const resolve = (typeName: ast.QualifiedName, isResult: boolean): Type => {
      const type = this.scope.resolveType(typeName);
      if (
        !isScalar(type) &&
        !isDefinite(type) &&
        type.kind !== "unknown" &&
        (isResult || type.kind !== "opaque")
      ) {
        const hint = `use a scalar${isResult ? "" : ", Opaque"} or a message with no optional field and no implicit size`;
        this.problems.error(
          typeName.span,
          `a function cannot ${isResult ? "return" : "take"} ${describeType(type)}`,
          hint,
        );
      }
      return type;
    };
    const parameters = signature.parameters.map((parameter) => ({
      name: parameter.name.text,
      type: resolve(parameter.type, false),
      span: parameter.name.span,
    }));
    const callee = { name: name.text, parameters, result: resolve(signature.result, true), span: name.span };
    this.terms.declare({ kind: "function", name, callee });
    return callee;
  }

  private declareVariable({ name, type: typeName, initial, renames }: ast.VariableDeclaration): Action[] {
    const { terms } = this;
    const type = this.scope.resolveType(typeName);
    if (renames) {
      terms.declare({ kind: "renaming", name, term: terms.convert(terms.term(renames), type, renames.span) });
      return [];
    }
    if (type.kind === "opaque")
      this.problems.error(typeName.span, "a variable cannot be Opaque", "use a message with an Opaque field");
    const variable = { name: name.text, type, span: name.span };
    const value = initial && terms.value(initial, type);
    terms.declare({ kind: "variable", name, variable });
    return [{ kind: "declare", variable, value, span: name.span }];
  }

  private state(syntax: ast.State): State {
    const errorsBefore = this.problems.errorCount;
    const state = {
      name: syntax.name.text,
      span: syntax.name.span,
      actions: [
        ...syntax.declarations.flatMap((declaration) => this.declareVariable(declaration)),
        ...syntax.actions.flatMap((action) => this.action(action) ?? []),
      ],
      transitions: syntax.transitions.map((transition) => this.transition(transition)),
      exception: syntax.exception && this.transition(syntax.exception),
    };
    if (this.problems.errorCount === errorsBefore) checkStateRules(state, this.problems);
    return state;
  }

  private transition({ target, condition, span }: ast.Transition): Transition {
    const name = target && this.stateNames.get(keyOf(target));
    if (target && !name) {
      const hint = didYouMean(target.text, this.stateNames.values()) ?? 'the final state is "null"';
      this.problems.error(target.span, `undefined state "${target.text}"`, hint);
    }
    return { target: name, condition: condition && this.terms.expect(condition, BOOLEAN), span };
  }

  private action(syntax: ast.Action): Action | undefined {
    const { terms, problems } = this;
    const { span, target } = syntax;
    if (syntax.kind === "Read" || syntax.kind === "Write")
      return this.transfer(syntax.kind, target, syntax.value, span);
    const variable = this.variable(target);
    const { type } = variable;
    const refuse = (wanted: string): undefined => {
      if (type.kind !== "unknown")
        problems.error(
          target.span,
          `'${syntax.kind} needs ${wanted}`,
          `"${target.text}" is ${describeType(type)}`,
        );
      return undefined;
    };
    if (syntax.kind === "Reset") {
      if (type.kind !== "message" && type.kind !== "sequence") return refuse("a message or a sequence");
      const recipient = { span, parameters: type.kind === "message" ? type.parameters : [] };
      const values = checkArguments(
        syntax.arguments,
        recipient,
        (value, wanted) => terms.value(value, wanted),
        problems,
      );
      return { kind: "Reset", variable, values, span };
    }
    if (syntax.kind !== "assign") {
      if (type.kind !== "sequence") return refuse("a sequence");
      return {
        kind: syntax.kind,
        variable,
        value: terms.value(syntax.value, syntax.kind === "Append" ? type.element : type),
        span,
      };
    }
    if (!syntax.field) return { kind: "assign", variable, value: terms.value(syntax.value, type), span };
    const field = terms.fieldOf({ type, span: target.span }, syntax.field);
    const value = terms.value(syntax.value, field?.type ?? UNKNOWN);
    if (type.kind === "message" && type.parameters.some((parameter) => parameter === field)) {
      problems.error(
        syntax.field.span,
        `the parameter "${syntax.field.text}" cannot be assigned`,
        "set it with 'Reset",
      );
    }
    return field && { kind: "setField", variable, field, value, span };
  }

  private variable(name: ast.Name): Variable {
    const entity = this.terms.find(name);
    if (entity?.kind === "variable") return entity.variable;
    if (entity)
      this.problems.error(name.span, `the ${entity.kind} "${name.text}" cannot be changed`, "use a variable");
    else
      this.problems.error(
        name.span,
        `undefined variable "${name.text}"`,
        didYouMean(name.text, this.terms.localNames()) ?? "declare it",
      );
    return { name: name.text, type: UNKNOWN, span: name.span };
  }

  private transfer(
    kind: "Read" | "Write",
    name: ast.Name,
    operand: ast.Expression,
    span: Action["span"],
  ): Action | undefined {
    const { problems, terms } = this;
    const entity = terms.find(name);
    const value = terms.term(operand);
    if (entity?.kind !== "channel") {
      problems.error(
        name.span,
        `"${name.text}" is not a channel`,
        didYouMean(
          name.text,
          this.syntax.channels.map((each) => each.name.text),
        ),
      );
      return undefined;
    }
    const { channel } = entity;
    const aspect = kind === "Read" ? "Readable" : "Writable";
    if (!(kind === "Read" ? channel.readable : channel.writable)) {
      problems.error(
        name.span,
        `the channel "${name.text}" is not ${aspect}`,
        `add ${aspect} to its declaration`,
      );
    }
    if (value.type.kind === "unknown") return undefined;
    if (value.type.kind !== "message") {
      problems.error(
        operand.span,
        `expected a message, found ${describeType(value.type)}`,
        "a channel carries messages",
      );
    }
    if (kind === "Write") return { kind, channel, value, span };
    if (value.kind === "variable") return { kind, channel, variable: value.variable, span };
    problems.error(operand.span, "'Read needs a variable", "declare one to read into");
    return undefined;
  }
}

/** A message with no optional field and an explicit size. */
function isDefinite(type: Type): boolean {
  return type.kind === "message" && type.links.length === type.fields.length + 1 && !hasImplicitSize(type);
}
