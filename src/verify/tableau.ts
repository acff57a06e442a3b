import type { Expr } from "../model/expression.js";
import type { Formula } from "../model/event-machine.js";

/** A formula with its negations pushed down to the predicates. Each temporal node owns one bit. */
type Goal =
  | { readonly kind: "predicate"; readonly bit: number; readonly wanted: boolean }
  | { readonly kind: "and" | "or"; readonly parts: readonly Goal[] }
  | { readonly kind: "always" | "eventually"; readonly bit: number; readonly operand: Goal };

/** One way to meet a set of goals in a state. Both members are sets of bits. */
export interface Choice {
  /** What the rest of the run must still meet. */
  readonly next: number;
  /** The `eventually` goals that this choice puts off. */
  readonly postponed: number;
}

/** The set of goals that holds only the whole formula. */
export const ROOT = 1;
const MET: Choice = { next: 0, postponed: 0 };

/**
 * An automaton for the runs that break a formula, built as it is used. A run is accepted when no goal is
 * postponed for ever; once no goal is left, every continuation is accepted.
 */
export class Tableau {
  /** A valuation has bit `n` set when predicate `n` holds. */
  readonly predicates: Expr[] = [];
  private readonly goals: Goal[] = [];
  private readonly known = new Map<number, Map<number, readonly Choice[]>>();

  constructor(formula: Formula) {
    this.goals.length = 1;
    this.goals[0] = this.goalFor(formula, false);
  }

  private goalFor(formula: Formula, wanted: boolean): Goal {
    switch (formula.kind) {
      case "predicate":
        return { kind: "predicate", bit: 1 << (this.predicates.push(formula.holds) - 1), wanted };
      case "not":
        return this.goalFor(formula.operand, !wanted);
      case "and":
      case "or": {
        const parts = formula.parts.map((part) => this.goalFor(part, wanted));
        return { kind: (formula.kind === "and") === wanted ? "and" : "or", parts };
      }
      case "always":
      case "eventually": {
        const operand = this.goalFor(formula.operand, wanted);
        const kind = (formula.kind === "always") === wanted ? "always" : "eventually";
        const goal: Goal = { kind, bit: 1 << this.goals.length, operand };
        this.goals.push(goal);
        return goal;
      }
    }
  }

  choices(goals: number, valuation: number): readonly Choice[] {
    let byValuation = this.known.get(goals);
    if (!byValuation) this.known.set(goals, (byValuation = new Map<number, readonly Choice[]>()));
    let choices = byValuation.get(valuation);
    if (!choices) {
      const parts = this.goals.filter((_, index) => goals & (1 << index));
      byValuation.set(valuation, (choices = expand({ kind: "and", parts }, valuation)));
    }
    return choices;
  }
}

function expand(goal: Goal, valuation: number): readonly Choice[] {
  switch (goal.kind) {
    case "predicate":
      return ((valuation & goal.bit) !== 0) === goal.wanted ? [MET] : [];
    case "and":
      return goal.parts.reduce<readonly Choice[]>(
        (sofar, part) => both(sofar, expand(part, valuation)),
        [MET],
      );
    case "or":
      return weakest(goal.parts.flatMap((part) => expand(part, valuation)));
    case "always":
      return both(expand(goal.operand, valuation), [{ next: goal.bit, postponed: 0 }]);
    case "eventually":
      return weakest([...expand(goal.operand, valuation), { next: goal.bit, postponed: goal.bit }]);
  }
}

function both(left: readonly Choice[], right: readonly Choice[]): readonly Choice[] {
  return weakest(
    left.flatMap((a) => right.map((b) => ({ next: a.next | b.next, postponed: a.postponed | b.postponed }))),
  );
}

/** Drops each choice that asks for all that another one does. */
function weakest(choices: readonly Choice[]): readonly Choice[] {
  const covers = (a: Choice, b: Choice): boolean =>
    (a.next & ~b.next) === 0 && (a.postponed & ~b.postponed) === 0;
  let kept: Choice[] = [];
  for (const choice of choices) {
    if (kept.some((other) => covers(other, choice))) continue;
    kept = [...kept.filter((other) => !covers(choice, other)), choice];
  }
  return kept;
}
