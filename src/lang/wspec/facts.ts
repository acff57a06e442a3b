import { between, complement, FAR, hull, intersect, solve, unite, type Intervals } from "../intervals.js";
import type { Term, Type, Variable } from "./checked.js";
import { isInteger, rangeOf } from "./types.js";

/*
 * An integer term is read as a sum: a constant, and a factor for each atom (a field, or an operation that
 * is not linear). Facts bound whole sums, so that `a >= b` tells of `a - b`. A Boolean is 0 or 1.
 * Every answer may hold more values than can occur, and never fewer.
 */
interface Sum {
  readonly constant: bigint;
  readonly atoms: ReadonlyMap<string, { readonly factor: bigint; readonly values: Intervals }>;
}

const ANYTHING = between(-FAR, FAR);
const LONGEST_SHIFT = 128n;

/** The values of `left - right` for which a comparison holds. */
const DIFFERENCES = new Map([
  ["==", between(0n, 0n)],
  ["!=", complement(between(0n, 0n))],
  ["<", between(-FAR, -1n)],
  ["<=", between(-FAR, 0n)],
  [">", between(1n, FAR)],
  [">=", between(0n, FAR)],
]);

/** What is known of the fields at one place in a spec. It never changes. */
export class Facts {
  constructor(
    private readonly bounds: ReadonlyMap<string, Intervals> = new Map(),
    /** Variables that are equal to a sum. */
    private readonly definitions: ReadonlyMap<Variable, Sum> = new Map(),
  ) {}

  /** A value is wrapped when it is stored, so the variable equals it only if it fits. */
  define(variable: Variable, value: Term): Facts {
    if (intersect(this.valuesOf(value), complement(valuesOfType(variable.type))).length > 0) return this;
    return new Facts(this.bounds, new Map(this.definitions).set(variable, this.sumOf(value)));
  }

  valuesOf(term: Term): Intervals {
    return this.valuesOfSum(this.sumOf(term));
  }

  /** Null if the term can have none of these values. */
  restrict(term: Term, values: Intervals): Facts | null {
    return this.restrictSum(this.sumOf(term), values);
  }

  /** Null if the condition cannot have this outcome. */
  assume(condition: Term, outcome = true): Facts | null {
    if (condition.kind === "not") return this.assume(condition.operand, !outcome);
    if (condition.kind === "binary") {
      const { operator, left, right } = condition;
      if (operator === "and" || operator === "or") {
        const first = this.assume(left, outcome);
        if ((operator === "and") === outcome) return first && first.assume(right, outcome);
        const second = this.assume(right, outcome);
        return first && second ? first.either(second) : (first ?? second);
      }
      const holding = DIFFERENCES.get(operator);
      if (holding && isNumeric(left.type) && isNumeric(right.type))
        return this.restrictSum(
          add(this.sumOf(left), this.sumOf(right), -1n),
          outcome ? holding : complement(holding),
        );
    }
    return this.restrict(condition, between(BigInt(outcome), BigInt(outcome)));
  }

  private either(other: Facts): Facts {
    const shared = [...this.bounds].flatMap(([key, values]): [string, Intervals][] => {
      const others = other.bounds.get(key);
      return others ? [[key, unite([...values, ...others])]] : [];
    });
    return new Facts(new Map(shared), this.definitions);
  }

  private restrictSum(sum: Sum, values: Intervals): Facts | null {
    const left = intersect(this.valuesOfSum(sum), values);
    if (sum.atoms.size === 0) return left.length > 0 ? this : null;
    const { key, scale } = normalize(sum);
    const bound = intersect(solve(left, scale, sum.constant), this.bounds.get(key) ?? ANYTHING);
    return bound.length > 0 ? new Facts(new Map(this.bounds).set(key, bound), this.definitions) : null;
  }

  private valuesOfSum(sum: Sum): Intervals {
    let values = between(sum.constant, sum.constant);
    if (sum.atoms.size === 0) return values;
    for (const [key, { factor, values: possible }] of sum.atoms) {
      const own = this.bounds.get(`1*${key}`) ?? possible;
      values = combine(values, own, (total, value) => total + factor * value);
    }
    const { key, scale } = normalize(sum);
    const bound = this.bounds.get(key);
    if (!bound) return values;
    const scaled = bound.flatMap((range) =>
      combine([range], between(scale, scale), (a, b) => a * b + sum.constant),
    );
    return intersect(values, unite(scaled));
  }

  private sumOf(term: Term): Sum {
    if (term.kind === "constant" && (typeof term.value === "bigint" || typeof term.value === "boolean"))
      return { constant: BigInt(term.value), atoms: new Map() };
    const definition = term.kind === "variable" && this.definitions.get(term.variable);
    if (definition) return definition;
    if (term.kind !== "binary" || !isInteger(term.type)) return atom(term, valuesOfType(term.type));
    const { operator } = term;
    const [left, right] = [this.sumOf(term.left), this.sumOf(term.right)];
    if (operator === "+" || operator === "-") return add(left, right, operator === "+" ? 1n : -1n);
    const [fixed, other] = left.atoms.size === 0 ? [left, right] : [right, left];
    if (operator === "*" && fixed.atoms.size === 0)
      return add({ constant: 0n, atoms: new Map() }, other, fixed.constant);
    return atom(term, valuesOfOperation(operator, this.valuesOfSum(left), this.valuesOfSum(right)));
  }
}

/** Whether a condition has only the kinds of term that facts can relate to each other. */
export function isPlain(term: Term): boolean {
  if (term.kind === "not") return isPlain(term.operand);
  if (term.kind === "constant" || term.kind === "variable") return isNumeric(term.type);
  if (term.kind !== "binary") return false;
  const isLinear =
    term.operator === "*"
      ? term.left.kind === "constant" || term.right.kind === "constant"
      : ["+", "-", "and", "or"].includes(term.operator);
  return (isLinear || DIFFERENCES.has(term.operator)) && isPlain(term.left) && isPlain(term.right);
}

function isNumeric(type: Type): boolean {
  return type.kind === "boolean" || isInteger(type);
}

function valuesOfType(type: Type): Intervals {
  if (type.kind === "boolean") return between(0n, 1n);
  if (type.kind === "optional") return valuesOfType(type.type);
  if (type.kind === "match") return unite(type.cases.flatMap(({ body }) => valuesOfType(body)));
  const range = rangeOf(type);
  return range ? between(range.first, range.last) : ANYTHING;
}

function valuesOfOperation(operator: string, left: Intervals, right: Intervals): Intervals {
  if (operator === "??") return unite([...left, ...right]);
  if (left.length === 0 || right.length === 0) return ANYTHING;
  const [[leftLow, leftHigh], [low, high]] = [hull(left), hull(right)];
  const isShift = low >= 0n && high <= LONGEST_SHIFT;
  switch (operator) {
    case "*":
      return combine(left, right, (a, b) => a * b);
    case "/":
      return low >= 0n && high > 0n ? combine(left, between(low || 1n, high), (a, b) => a / b) : ANYTHING;
    case "%":
      return low >= 0n && high > 0n ? between(leftLow < 0n ? 1n - high : 0n, high - 1n) : ANYTHING;
    case "<<":
      return isShift ? combine(left, right, (a, b) => a << b) : ANYTHING;
    case ">>":
      return isShift ? combine(left, right, (a, b) => a >> b) : ANYTHING;
    case "&":
      if (low >= 0n) return between(0n, leftLow >= 0n && leftHigh < high ? leftHigh : high);
      return leftLow >= 0n ? between(0n, leftHigh) : ANYTHING;
    default:
      if (leftLow < 0n || low < 0n) return ANYTHING;
      return between(operator === "|" ? (low > leftLow ? low : leftLow) : 0n, leftHigh + high);
  }
}

function atom(term: Term, values: Intervals): Sum {
  return { constant: 0n, atoms: new Map([[keyOf(term), { factor: 1n, values }]]) };
}

/** Equal only for terms that have the same value. */
function keyOf(term: Term): string {
  switch (term.kind) {
    case "constant":
      return typeof term.value === "string" ? JSON.stringify(term.value) : String(term.value);
    case "variable":
      return `${term.variable.name.text}@${term.variable.name.start}`;
    case "member":
      return `${keyOf(term.target)}.${term.name}`;
    case "index":
      return `${keyOf(term.target)}[${keyOf(term.index)}]`;
    case "not":
    case "present":
    case "unwrap":
      return `${term.kind}(${keyOf(term.operand)})`;
    case "binary":
      return `(${keyOf(term.left)} ${term.operator} ${keyOf(term.right)})`;
    default:
      return `${term.kind}@${term.span.start}`;
  }
}

function add(left: Sum, right: Sum, scale: bigint): Sum {
  const atoms = new Map(left.atoms);
  for (const [key, { factor, values }] of right.atoms) {
    const total = (atoms.get(key)?.factor ?? 0n) + scale * factor;
    if (total === 0n) atoms.delete(key);
    else atoms.set(key, { factor: total, values });
  }
  return { constant: left.constant + scale * right.constant, atoms };
}

/** Sums that differ only by a constant and a scale get the same key. */
function normalize({ atoms }: Sum): { key: string; scale: bigint } {
  const sorted = [...atoms].sort(([a], [b]) => (a < b ? -1 : 1));
  const divisor = sorted.reduce((common, [, { factor }]) => greatestDivisor(common, factor), 0n);
  const scale = sorted[0][1].factor < 0n ? -divisor : divisor;
  return { key: sorted.map(([key, { factor }]) => `${factor / scale}*${key}`).join(" + "), scale };
}

function greatestDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? (a < 0n ? -a : a) : greatestDivisor(b, a % b);
}

/** Bounds an operation whose extremes lie at the extremes of its operands. */
function combine(left: Intervals, right: Intervals, operate: (a: bigint, b: bigint) => bigint): Intervals {
  if (left.length === 0 || right.length === 0) return [];
  const corners = hull(left).flatMap((a) => hull(right).map((b) => operate(a, b)));
  const sorted = corners
    .map((value) => (value > FAR ? FAR : value < -FAR ? -FAR : value))
    .sort((a, b) => Number(a - b));
  return between(sorted[0], sorted[3]);
}
