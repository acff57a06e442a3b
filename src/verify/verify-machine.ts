import { Env, SpecFault, type Evaluate } from "../interpret/host.js";
import { DEFAULT_LIMITS } from "../limits.js";
import { SOURCE_SLOT, type EventMachineDef, type Formula, type PropertyDef } from "../model/event-machine.js";
import type { Machines } from "../runtime/events/machines.js";
import type { Place } from "../syntax/source.js";
import { clampFor, KEEP } from "./clamp.js";
import { counterexampleOf, type Counterexample } from "./counterexample.js";
import { Domains } from "./domains.js";
import { Exploration, type Move } from "./explore.js";
import type { Path } from "./graph.js";
import { findLasso } from "./lasso.js";
import { Product } from "./product.js";
import { Tableau } from "./tableau.js";

export type VerifyVerdict = "passed" | "failed" | "undecided";

export interface VerifyOptions {
  /** How many values of each integer are tried; by default what the spec says, or 3. */
  readonly bound?: number;
  /** With more states than this, what has not failed is undecided. */
  readonly maxStates?: number;
}

export interface PropertyResult {
  readonly name: string;
  readonly verdict: VerifyVerdict;
  readonly spec: Place;
  /** Why it failed, or why it is undecided. */
  readonly reason?: string;
  readonly counterexample?: Counterexample;
}

export interface VerifyResult {
  readonly machine: string;
  readonly verdict: VerifyVerdict;
  readonly bound: number;
  readonly states: number;
  readonly steps: number;
  /** Some values grew past the bound and were held at it, so a larger bound reaches more states. */
  readonly boundReached: boolean;
  readonly properties: readonly PropertyResult[];
}

type Finding =
  | { readonly verdict: "passed" }
  | { readonly verdict: "undecided"; readonly reason: string }
  | { readonly verdict: "failed"; readonly reason: string; readonly path: Path; readonly last?: Move };

/** A formula's automaton pairs each state with a few sets of goals. */
const NODES_PER_STATE = 8;

export function verifyMachine(
  machines: Machines,
  machine: EventMachineDef,
  options: VerifyOptions = {},
): VerifyResult {
  const { bound = machine.bound, maxStates = DEFAULT_LIMITS.states } = options;
  for (const [name, value] of Object.entries({ bound, maxStates })) {
    if (!Number.isInteger(value) || value < 1 || value > 2 ** 31)
      throw new RangeError(`${name} is a whole number from 1 to ${2 ** 31}, not ${value}`);
  }
  const domains = new Domains(machines, bound);
  const picks = machine.events.flatMap(({ parameters }) => parameters.map(({ choices = 0 }) => choices));
  const bounded = new Exploration(
    machines,
    machine,
    domains,
    clampFor(machines, machine, Math.max(bound, ...picks) - 1),
    maxStates,
  );
  let unbounded: Exploration | undefined;

  const properties = machine.properties.map((property): PropertyResult => {
    let exploration = bounded;
    let finding = examine(machines, exploration, property, maxStates);
    // A counterexample through a clamped value may be none, so the fields' real values decide.
    if (finding.verdict === "failed" && !exploration.isExact(finding.path)) {
      exploration = unbounded ??= new Exploration(machines, machine, domains, KEEP, maxStates);
      finding = examine(machines, exploration, property, maxStates);
    }
    const named = { name: property.name, verdict: finding.verdict, spec: property.at };
    if (finding.verdict !== "failed") return { ...named, ...finding };
    return {
      ...named,
      reason: finding.reason,
      counterexample: counterexampleOf(machines, machine, exploration, finding.path, finding.last),
    };
  });

  const worst = (["failed", "undecided"] as const).find((verdict) =>
    properties.some((property) => property.verdict === verdict),
  );
  const { stateCount, edgeTarget } = bounded.graph;
  return {
    machine: machine.name,
    verdict: worst ?? "passed",
    bound,
    states: stateCount,
    steps: edgeTarget.length,
    boundReached: bounded.clampedSteps > 0,
    properties,
  };
}

function examine(
  machines: Machines,
  exploration: Exploration,
  property: PropertyDef,
  maxStates: number,
): Finding {
  const { graph, deadlock, overlap, limit } = exploration;
  if (property.kind === "formula") {
    const finding = examineFormula(machines, exploration, property.formula, maxStates);
    if (finding) return finding;
  } else if (property.kind === "noDeadlock" && deadlock !== undefined) {
    return {
      verdict: "failed",
      reason: "the last state is not terminal and accepts no event",
      path: graph.shortestPathTo(deadlock),
    };
  } else if (property.kind === "exclusiveGuards" && overlap) {
    const [first, second] = overlap.transitions.map(({ guardText, at }) => `${guardText} (${at})`);
    return {
      verdict: "failed",
      reason: `two guards overlap on the last event: ${first} and ${second}`,
      path: graph.shortestPathTo(overlap.state),
      last: overlap.move,
    };
  }
  return limit ? { verdict: "undecided", reason: limit } : { verdict: "passed" };
}

function examineFormula(
  machines: Machines,
  exploration: Exploration,
  formula: Formula,
  maxStates: number,
): Finding | undefined {
  const tableau = new Tableau(formula);
  const valuations = valuate(
    machines,
    exploration,
    tableau.predicates.map((predicate) => machines.compile(predicate)),
  );
  const product = new Product(exploration.graph, tableau, valuations);
  const outcome = product.build(NODES_PER_STATE * Math.max(maxStates, DEFAULT_LIMITS.states));
  if (outcome === "too large")
    return { verdict: "undecided", reason: "the formula is too large for this many states" };
  if (outcome !== "complete") return { verdict: "failed", reason: "this run breaks it", path: outcome };
  const lasso = exploration.partialMoves ? undefined : findLasso(product);
  return lasso && { verdict: "failed", reason: "this endless run is fair and breaks it", path: lasso };
}

/** For each state, the predicates that hold as bits. One that faults, as on an index out of range, does not. */
function valuate(
  machines: Machines,
  { graph, states }: Exploration,
  predicates: readonly Evaluate[],
): Int32Array {
  const valuations = new Int32Array(graph.stateCount);
  const env = new Env(null, []);
  for (let state = 0; state < valuations.length; state++) {
    env.locals[SOURCE_SLOT] = states.valueAt(state);
    machines.renewBudget();
    for (let bit = 0; bit < predicates.length; bit++) {
      try {
        if (predicates[bit](env) === true) valuations[state] |= 1 << bit;
      } catch (fault) {
        if (!(fault instanceof SpecFault)) throw fault;
      }
    }
  }
  return valuations;
}
