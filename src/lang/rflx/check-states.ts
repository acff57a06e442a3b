import type { Problems } from "../../syntax/problem.js";
import { subterms, type Action, type Machine, type State, type Term } from "./checked.js";

export function checkStatesReached({ states }: Machine, problems: Problems): void {
  const reached = new Set<string | undefined>([states[0].name]);
  for (const name of reached) {
    const state = states.find((candidate) => candidate.name === name);
    for (const transition of [...(state?.transitions ?? []), state?.exception])
      reached.add(transition?.target);
  }
  for (const { name, span } of states) {
    if (!reached.has(name))
      problems.error(
        span,
        `the state "${name}" is unreachable`,
        "no transition from the first state leads to it",
      );
  }
}

export function checkStateRules(state: State, problems: Problems): void {
  checkChannelUse(state, problems);
  checkExceptionTransition(state, problems);
}

function checkChannelUse({ actions }: State, problems: Problems): void {
  if (!actions.some((action) => "channel" in action)) return;
  const seen = new Set<unknown>();
  for (const action of actions) {
    if (action.kind === "declare") {
      // The reference forbids this, and its own example does it.
      problems.warning(
        action.span,
        "a state that reads or writes should declare nothing",
        "declare it for the whole machine",
      );
    } else if (!("channel" in action)) {
      problems.error(
        action.span,
        "a state that reads or writes has no other action",
        "move this to a state of its own",
      );
    } else {
      const variable =
        action.kind === "Read" ? action.variable : action.value.kind === "variable" && action.value.variable;
      for (const used of variable ? [action.channel, variable] : [action.channel]) {
        if (seen.has(used))
          problems.error(
            action.span,
            `"${used.name}" is read or written twice in one state`,
            "use a second state",
          );
        seen.add(used);
      }
    }
  }
}

function checkExceptionTransition(
  { name, span, actions, transitions, exception }: State,
  problems: Problems,
): void {
  const conditions = transitions.flatMap(({ condition }) => condition ?? []);
  const hint = 'add "exception goto ..." after its transitions';
  if (exception) {
    const isPlain = (action: Action): boolean => action.kind === "Read" || action.kind === "Reset";
    if (conditions.length === 0 && actions.every(isPlain)) {
      problems.warning(
        exception.span,
        `nothing in the state "${name}" can fail`,
        "remove the exception transition",
      );
    }
  } else if (actions.some(actionCanFail)) {
    problems.error(
      span,
      `the state "${name}" has an action that can fail, but no exception transition`,
      hint,
    );
  } else if (conditions.some(canFail)) {
    problems.warning(
      span,
      `the state "${name}" has a condition that can fail, but no exception transition`,
      hint,
    );
  }
}

function actionCanFail(action: Action): boolean {
  if (action.kind === "assign") return canFail(action.value);
  return action.kind === "Append" || action.kind === "Extend" || action.kind === "setField";
}

function canFail(whole: Term): boolean {
  return subterms(whole).some((term) => {
    if (term.kind === "selected") return term.attribute !== "Valid" && term.attribute !== "Present";
    if (term.kind === "attribute") return term.attribute === "Head" || term.attribute === "Opaque";
    return term.kind === "construct" || term.kind === "conversion" || term.kind === "comprehension";
  });
}
