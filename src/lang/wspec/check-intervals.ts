import type { Problems } from "../../syntax/problem.js";
import type { Span } from "../../syntax/source.js";
import { between, complement, FAR, hull, intersect, unite, type Intervals } from "../intervals.js";
import type { Case, Member, Struct, Term, Transition, Type } from "./checked.js";
import { Facts, isPlain } from "./facts.js";

/** A lower bound beyond this says only that nothing is known. */
const UNBOUNDED = -(1n << 256n);

/** Warns of conditions and cases that cannot hold or that overlap, and of sizes that can be negative. */
export function checkStructIntervals(problems: Problems, { members, choice }: Struct): void {
  const facts = checkMembers(problems, members, new Facts());
  if (!choice) return;
  const inside = checkSize(problems, choice.payload?.within, "length", facts);
  checkCases(problems, choice.tag, choice.cases, inside, (branch, known) =>
    checkMembers(problems, branch.members, known),
  );
}

function checkMembers(problems: Problems, members: readonly Member[], before: Facts): Facts {
  let facts = before;
  for (const member of members) {
    if (member.kind === "wire") facts = checkType(problems, member.variable.type, facts);
    else if (member.kind === "derived") facts = facts.define(member.variable, member.value);
    else facts = assumeOrWarn(problems, member.condition, "requirement", facts) ?? facts;
  }
  return facts;
}

/** Returns what is known once a value of the type has been read. */
function checkType(problems: Problems, type: Type, facts: Facts): Facts {
  if (type.kind === "bytes")
    return type.orRemaining ? facts : checkSize(problems, type.length, "length", facts);
  if (type.kind === "array") {
    const sized = checkSize(problems, type.within, "length", checkSize(problems, type.count, "count", facts));
    checkType(problems, type.element, sized);
    return sized;
  }
  if (type.kind === "optional") {
    const present = assumeOrWarn(problems, type.condition, "condition", facts);
    if (present) checkType(problems, type.type, present);
  } else if (type.kind === "match") {
    checkCases(problems, type.subject, type.cases, facts, (body, known) => checkType(problems, body, known));
  }
  return facts;
}

/** A condition that is constant is a switch in the spec, or has its own warning. */
function assumeOrWarn(problems: Problems, condition: Term, what: string, facts: Facts): Facts | null {
  const assumed = facts.assume(condition);
  if (!assumed && condition.kind !== "constant") problems.warning(condition.span, `this ${what} never holds`);
  return assumed;
}

function checkSize(problems: Problems, size: Term | undefined, what: string, facts: Facts): Facts {
  const values = size && facts.valuesOf(size);
  if (!size || !values?.length) return facts;
  const [low, high] = hull(values);
  if (high < 0n) problems.warning(size.span, `this ${what} is always negative`);
  else if (low < 0n)
    problems.warning(
      size.span,
      `this ${what} may be negative${low > UNBOUNDED ? `, down to ${low}` : ""}`,
      "such a message is invalid; a require before the field says so",
    );
  return facts.restrict(size, between(0n, FAR)) ?? facts;
}

function checkCases<Body>(
  problems: Problems,
  subject: Term,
  cases: readonly Case<Body>[],
  facts: Facts,
  checkBody: (body: Body, facts: Facts) => unknown,
): void {
  let taken: Intervals = [];
  for (const { span, range, body } of cases) {
    const own = range ? between(range.first, range.last) : between(-FAR, FAR);
    // A special case before a range that holds it is deliberate; ranges that cross are not.
    const crossed = range && cases.find((other) => other.span.start < span.start && crosses(other, own));
    if (crossed)
      problems.warning(
        span,
        `this case overlaps the one on line ${lineOf(crossed.span)}, which is tried first`,
      );
    const known = facts.restrict(subject, intersect(own, complement(taken)));
    if (known) checkBody(body, known);
    else if (range && subject.kind !== "constant") problems.warning(span, "this case never matches");
    taken = unite([...taken, ...own]);
  }
}

function crosses({ range }: Case<unknown>, [[first, last]]: Intervals): boolean {
  return (
    range !== undefined &&
    range.first <= last &&
    range.last >= first &&
    (range.first < first || range.last > last)
  );
}

/** Warns of guards that cannot hold, and of two that can hold for the same state and event. */
export function checkGuardIntervals(problems: Problems, transitions: readonly Transition[]): void {
  const warned = new Set<Span>();
  for (const [index, transition] of transitions.entries()) {
    const { guard, from, event } = transition;
    if (!guard || warned.has(transition.span)) continue;
    const facts = assumeOrWarn(problems, guard, "guard", new Facts());
    const rival =
      facts &&
      transitions
        .slice(0, index)
        .find((other) => other.from === from && other.event === event && canBothHold(transition, other));
    if (rival)
      problems.warning(
        guard.span,
        `this guard may hold together with the one on line ${lineOf((rival.guard as Term).span)}, which is tried first`,
      );
    if (rival || !facts) warned.add(transition.span);
  }
}

function canBothHold(one: Transition, other: Transition): boolean {
  if (!one.guard || !other.guard || !isPlain(one.guard) || !isPlain(other.guard)) return false;
  // Each transition has its own names for the event's parameters.
  let facts = new Facts();
  for (const [index, variable] of one.parameters.entries()) {
    if (variable !== other.parameters[index])
      facts = facts.define(other.parameters[index], {
        kind: "variable",
        variable,
        type: variable.type,
        span: variable.name,
      });
  }
  return Boolean(
    facts.assume(one.guard)?.assume(other.guard) && facts.assume(other.guard)?.assume(one.guard),
  );
}

function lineOf({ source, start }: Span): number {
  return source.position(start).line;
}
