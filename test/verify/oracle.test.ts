import fc from "fast-check";
import { expect, it } from "vitest";
import { eventMachine } from "wirelens";
import { load } from "../lang/wspec/load.js";

// The oracle shares nothing with the checker. It runs machines from their own description, and decides a
// formula by evaluating it on lassos, straight from the definitions of the operators and of weak fairness.

const EVENTS = ["a", "b"];
const GUARDS = {
  "src.n == 0": (n) => n === 0,
  "src.n == 1": (n) => n === 1,
  "src.n == k": (n, k) => n === k,
  "k > 0": (_, k) => k > 0,
  true: () => true,
};
const ACTIONS = { "src.n": (n) => n, "1 - src.n": (n) => 1 - n, k: (_, k) => k, 0: () => 0 };
const TERMINAL = 2;
const LONGEST_LASSO = 9;

const transitions = fc
  .array(
    fc.record({
      from: fc.nat(1),
      to: fc.nat(2),
      event: fc.constantFrom(...EVENTS),
      guard: fc.constantFrom(...Object.keys(GUARDS)),
      action: fc.constantFrom(...Object.keys(ACTIONS)),
    }),
    { minLength: 2, maxLength: 6 },
  )
  .filter((list) => [0, 1].every((state) => list.some(({ from }) => from === state)));

const { formula: formulas } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 3, depthSize: "large" },
    fc.tuple(fc.constantFrom("in", "one"), fc.nat(2)),
    fc.tuple(fc.constantFrom("not", "[]", "<>"), tie("formula")),
    fc.tuple(fc.constantFrom("and", "or", "->", "~>"), tie("formula"), tie("formula")),
  ),
}));

function written([operator, a, b]) {
  if (operator === "in") return `in_state(S${a})`;
  if (operator === "one") return `(in_state(S${a}) and n == 1)`;
  return b ? `(${written(a)} ${operator} ${written(b)})` : `(${operator} ${written(a)})`;
}

function specOf(list, formula) {
  const lines = list.map(
    (t) =>
      `transition S${t.from} -> S${t.to} { on ${t.event}(k: u8) guard ${t.guard} action { dst.n = ${t.action} } }`,
  );
  return `@verify(bound=2) state machine M { state S0 { n: u8 } state S1 { n: u8 } state S2 { n: u8 } [terminal] initial S0
    ${lines.join("\n")} verify NoDeadlock verify GuardExclusive verify AllReachClosed verify property P: [] ${written(formula)} }`;
}

/** A configuration is `2 * state + n`. */
function enabled(list, at, event, k) {
  return list.filter((t) => t.from === at >> 1 && t.event === event && GUARDS[t.guard](at & 1, k));
}

function stepsFrom(list, at) {
  return EVENTS.flatMap((event) =>
    [0, 1].flatMap((k) => {
      const [first, second] = enabled(list, at, event, k);
      return first
        ? [{ event, k, overlap: second !== undefined, to: 2 * first.to + ACTIONS[first.action](at & 1, k) }]
        : [];
    }),
  );
}

function distanceTo(list, wanted) {
  let level = [0, 1];
  for (let distance = 0; distance < 6; distance++) {
    if (level.some(wanted)) return distance;
    level = [...new Set(level.flatMap((at) => stepsFrom(list, at).map(({ to }) => to)))];
  }
  return undefined;
}

/** On the run that goes through `path` and then repeats it from `loop` on. */
function holds([operator, a, b], path, loop, at) {
  const future = [...path.keys()].slice(Math.min(at, loop));
  const is = (formula, position = at) => holds(formula, path, loop, position);
  if (operator === "in") return path[at] >> 1 === a;
  if (operator === "one") return path[at] === 2 * a + 1;
  if (operator === "not") return !is(a);
  if (operator === "[]") return future.every((position) => is(a, position));
  if (operator === "<>") return future.some((position) => is(a, position));
  if (operator === "~>") return is(["[]", ["->", a, ["<>", b]]]);
  return operator === "and" ? is(a) && is(b) : operator === "or" ? is(a) || is(b) : !is(a) || is(b);
}

/** `taken(event)` says whether the cycle can take, or does take, a changing step of that event. */
function isFair(changes, cycle, taken) {
  return EVENTS.every(
    (event) => taken(event) || cycle.some((at) => !changes[at].some((step) => step.event === event)),
  );
}

function someFairLassoBreaks(changes, formula) {
  const search = (path, events) => {
    const last = path.at(-1);
    if (changes[last].length === 0) return !holds(formula, path, path.length - 1, 0);
    return changes[last].some(({ event, to }) => {
      const all = [...events, event];
      const closes = (at, loop) =>
        at === to &&
        isFair(changes, path.slice(loop), (e) => all.includes(e, loop)) &&
        !holds(formula, path, loop, 0);
      return (
        path.some(closes) ||
        (path.length < LONGEST_LASSO &&
          path.filter((at) => at === to).length < 2 &&
          search([...path, to], all))
      );
    });
  };
  return [0, 1].some((start) => search([start], []));
}

/** The configurations of a counterexample, each step checked against the oracle's own machine. */
function replayed(list, { initial, steps, loop = [] }) {
  const configuration = ({ state, data }) => 2 * Number(state[1]) + data.n;
  const path = [configuration(initial)];
  for (const step of [...steps, ...loop]) {
    expect(stepsFrom(list, path.at(-1))).toContainEqual(
      expect.objectContaining({ event: step.event, k: step.arguments[0], to: configuration(step) }),
    );
    path.push(configuration(step));
  }
  return path;
}

function checkFormula(list, formula, { verdict, counterexample }) {
  const changing = (at) =>
    stepsFrom(list, at).filter(
      (step, index, all) =>
        step.to !== at && index === all.findIndex(({ event, to }) => event === step.event && to === step.to),
    );
  const changes = [0, 1, 2, 3, 4, 5].map(changing);
  expect(verdict).toBe(someFairLassoBreaks(changes, formula) ? "failed" : "passed");
  if (!counterexample) return;
  const path = replayed(list, counterexample);
  const { steps, loop } = counterexample;
  if (!loop) return expect(holds(formula, path, steps.length, 0)).toBe(false);
  expect(path.at(-1)).toBe(path[steps.length]);
  expect(holds(formula, path, steps.length, 0)).toBe(false);
  const taken = (event) =>
    loop.some(
      (step, index) => step.event === event && path[steps.length + index] !== path[steps.length + index + 1],
    );
  expect(isFair(changes, path.slice(steps.length), taken)).toBe(true);
}

it("agrees with a brute-force oracle on random small machines", () => {
  const seen = new Set();
  fc.assert(
    fc.property(transitions, formulas, (list, formula) => {
      const { properties } = eventMachine(load(specOf(list, formula))).verify();
      const [deadlock, overlap, closed, own] = properties;
      const stuck = (at) => at >> 1 !== TERMINAL && stepsFrom(list, at).length === 0;
      expect(deadlock.counterexample?.steps.length).toBe(distanceTo(list, stuck));
      if (deadlock.counterexample) expect(stuck(replayed(list, deadlock.counterexample).at(-1))).toBe(true);
      expect(overlap.counterexample?.steps.slice(1).length).toBe(
        distanceTo(list, (at) => stepsFrom(list, at).some((step) => step.overlap)),
      );
      checkFormula(list, ["<>", ["in", TERMINAL]], closed);
      checkFormula(list, ["[]", formula], own);
      if (!/\[\]|<>|~>/.test(written(formula)))
        expect(own.counterexample?.steps.length).toBe(distanceTo(list, (at) => !holds(formula, [at], 0, 0)));
      for (const { name, verdict } of properties) seen.add(`${name} ${verdict}`);
    }),
    { seed: 6, numRuns: 600 },
  );
  expect(seen.size).toBe(8);
}, 60_000);
