import { didYouMean } from "../../syntax/suggest.js";
import type { ExpressionOf, Name } from "./ast.js";
import type { Machine, State, Term } from "./checked.js";
import { constant, faulty } from "./fold.js";
import { variableTerm, type Declared, type Scope } from "./scope.js";
import { compatible } from "./types.js";

/** What a bare name in an expression stands for: a local value, state data, a constant or an enum member. */
export function resolveName(scope: Scope, name: Name): Term {
  const local = scope.values.get(name.text) ?? stateData(scope, name);
  if (local) return { ...local, span: name };
  const declared = scope.module.visible.get(name.text);
  if (declared?.definition.kind === "const")
    return { ...scope.definitions.constant(declared, name), span: name };
  const owners = [...scope.module.visible.values()].filter(
    ({ definition }) =>
      definition.kind === "enum" && definition.members.some((member) => member.name.text === name.text),
  );
  if (owners.length === 1 && !scope.declaredLater?.has(name.text)) return enumMember(scope, owners[0], name);
  reportUnknown(scope, name, owners);
  return faulty(name);
}

function reportUnknown(scope: Scope, name: Name, owners: readonly Declared[]): void {
  const { problems, module } = scope;
  const { text } = name;
  if (scope.declaredLater?.has(text)) {
    problems.error(name, `"${text}" is used before it is read`, "a field can use only the fields above it");
  } else if (owners.length > 1) {
    const choices = owners.map(({ definition }) => `${definition.name.text}::${text}`);
    problems.error(name, `"${text}" is a member of several enums`, `write ${choices.join(" or ")}`);
  } else if (text === "dst" && scope.source) {
    problems.error(name, "dst can only be assigned to", "read the old value from src");
  } else if (text === "src" && scope.source) {
    problems.error(name, "src is not a value", "name one of its fields, as in src.count");
  } else if (text === "src" || text === "dst") {
    problems.error(
      name,
      `${text} exists only in a transition`,
      scope.formula && "write the field's bare name",
    );
  } else if (scope.source?.fields.some((field) => field.name.text === text)) {
    problems.error(name, `unknown name "${text}"`, `write src.${text}`);
  } else if (module.visible.has(text)) problems.error(name, `"${text}" is a type, not a value`);
  else if (!module.incomplete) {
    problems.error(
      name,
      `unknown name "${text}"`,
      didYouMean(text, [...scope.values.keys(), ...module.visible.keys()]),
    );
  }
}

/** In a formula, a field may be read only where the machine is known to be in a state that has it. */
function stateData(scope: Scope, name: Name): Term | undefined {
  if (!scope.formula) return undefined;
  const { machine, dominant = machine.states } = scope.formula;
  const fieldOf = (state: State): State["fields"][number] | undefined =>
    state.fields.find((field) => field.name.text === name.text);
  const owner = machine.states.find(fieldOf);
  if (!owner) return undefined;
  const fields = (dominant.length > 0 ? dominant : [owner]).map(fieldOf);
  const [first] = fields;
  if (first && fields.every((field) => field && compatible(field.type, first.type)))
    return variableTerm(first);
  scope.problems.error(
    name,
    `"${name.text}" is a field of state ${owner.name.text}, and the machine may be in another state here`,
    `put it under in_state(${owner.name.text}), with no [], <> or ~> in between`,
  );
  return faulty(name);
}

export function enumMember(scope: Scope, owner: Declared, name: Name): Term {
  const type = scope.definitions.type(owner, name, []);
  const members = "enumeration" in type ? type.enumeration?.members : undefined;
  const value = members?.get(name.text);
  if (value !== undefined) return constant(name, value);
  if (members) {
    scope.problems.error(
      name,
      `${owner.definition.name.text} has no member "${name.text}"`,
      didYouMean(name.text, members.keys()),
    );
  }
  return faulty(name);
}

/** `src.field` */
export function sourceField(scope: Scope, source: State, { name, span }: ExpressionOf<"member">): Term {
  const field = findField(scope, source, name);
  return field ? { ...variableTerm(field), span } : faulty(span);
}

export function findField(scope: Scope, state: State, name: Name): State["fields"][number] | undefined {
  const field = state.fields.find((candidate) => candidate.name.text === name.text);
  if (field) return field;
  const names = state.fields.map((candidate) => candidate.name.text);
  scope.problems.error(
    name,
    `state ${state.name.text} has no field "${name.text}"`,
    didYouMean(name.text, names),
  );
  return undefined;
}

export function findState(scope: Scope, machine: Machine, name: Name): State | undefined {
  const state = machine.states.find((candidate) => candidate.name.text === name.text);
  if (state) return state;
  const names = machine.states.map((candidate) => candidate.name.text);
  scope.problems.error(
    name,
    `${machine.name.text} has no state "${name.text}"`,
    didYouMean(name.text, names),
  );
  return undefined;
}
