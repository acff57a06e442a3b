import type { Expression, Pattern, Scenario, ScenarioArgument } from "../ast.js";
import type { Cursor } from "./cursor.js";
import { parseExpression, parseGuard, parseVariable, startsVariable } from "./expressions.js";
import { countLiteral, parsePath, parsePattern, parseStacked } from "./patterns.js";

/** From the loosest to the tightest; juxtaposition is `next`. */
const OPERATORS = [
  ["pipe", "|>"],
  ["or", "|"],
  ["fork", "||"],
  ["next", "next"],
  ["later", "->"],
  ["permute", "&"],
] as const;
const NOT_A_TERM = new Set(["or", "fork", "later", "permute", "until", "scenario"]);
const TERM_STARTS = new Set(["(", "[|", "!", "\\", "\\\\", "accepts", "issues"]);

export function parseScenario(cursor: Cursor, level = 0): Scenario {
  const first = cursor.peek();
  if (level === OPERATORS.length) return parseQuantified(cursor);
  if (level === 1 && cursor.key(1) === "(" && cursor.accept("backtrack")) {
    cursor.next();
    const point = parsePattern(cursor);
    cursor.expect(")");
    const operand = cursor.nested(() => parseScenario(cursor, level));
    return { kind: "backtrack", point, operand, span: cursor.spanFrom(first) };
  }
  const [kind, symbol] = OPERATORS[level];
  const continues = (): boolean =>
    cursor.accept(symbol) || (kind !== "pipe" && cursor.accept(kind)) || (kind === "next" && atTerm(cursor));
  let left = parseScenario(cursor, level + 1);
  for (let chain = 0; continues(); chain++) {
    cursor.checkChain(chain);
    left = { kind, left, right: parseScenario(cursor, level + 1), span: cursor.spanFrom(first) };
  }
  return left;
}

function atTerm(cursor: Cursor): boolean {
  return TERM_STARTS.has(cursor.key()) || (cursor.isName() && !NOT_A_TERM.has(cursor.key()));
}

function parseQuantified(cursor: Cursor): Scenario {
  const first = cursor.peek();
  let operand = cursor.nested(() => parseTerm(cursor));
  for (let chain = 0; ; chain++) {
    cursor.checkChain(chain);
    if (cursor.accept("*") || cursor.accept("repeat")) {
      operand = { kind: "repeat", operand, ...parseRange(cursor), span: cursor.spanFrom(first) };
    } else if (cursor.accept("+")) {
      operand = { kind: "repeat", operand, least: countLiteral(cursor, 1), span: cursor.spanFrom(first) };
    } else if (cursor.accept("?") || cursor.accept("optional")) {
      operand = { kind: "optional", operand, span: cursor.spanFrom(first) };
    } else if (cursor.accept("interleave")) {
      const range = parseRange(cursor);
      const until = cursor.accept("until") ? cursor.nested(() => parseQuantified(cursor)) : undefined;
      operand = { kind: "interleave", operand, ...range, until, span: cursor.spanFrom(first) };
    } else return operand;
  }
}

export function parseRange(cursor: Cursor): { least?: Expression; most?: Expression } {
  if (!cursor.accept("[")) return {};
  const least = cursor.at(",") ? undefined : parseExpression(cursor);
  const most = !cursor.accept(",") ? least : cursor.at("]") ? undefined : parseExpression(cursor);
  cursor.expect("]");
  return { least, most };
}

function parseTerm(cursor: Cursor): Scenario {
  const first = cursor.peek();
  if (cursor.at("[|")) return { kind: "condition", test: parseGuard(cursor), span: cursor.spanFrom(first) };
  if (cursor.accept("!") || cursor.accept("not")) {
    return { kind: "not", operand: cursor.nested(() => parseTerm(cursor)), span: cursor.spanFrom(first) };
  }
  const drops = cursor.key(1) === "(" && cursor.accept("drop");
  if (cursor.accept("(")) {
    const operand = parseScenario(cursor);
    cursor.expect(")");
    return drops ? { kind: "drop", operand, span: cursor.spanFrom(first) } : operand;
  }
  const direction = cursor.acceptDirection();
  if (cursor.accept("_")) return { kind: "any", direction, span: cursor.spanFrom(first) };
  let past = 1;
  while (cursor.key(past) === ".") past += 2;
  if (!direction && cursor.key(past) === "[") {
    const name = { kind: "reference", path: parsePath(cursor), span: cursor.spanFrom(first) } as const;
    cursor.next();
    return {
      kind: "call",
      name,
      arguments: cursor.list("]", () => parseArgument(cursor)),
      span: cursor.spanFrom(first),
    };
  }
  const name = cursor.key(1) === ":" ? cursor.name() : undefined;
  if (name) cursor.next();
  let pattern: Pattern = parseStacked(cursor);
  if (name) pattern = { kind: "capture", name, operand: pattern, span: cursor.spanFrom(name) };
  return { kind: "message", direction, pattern, span: cursor.spanFrom(first) };
}

function parseArgument(cursor: Cursor): ScenarioArgument {
  const first = cursor.peek();
  cursor.accept("out");
  if (!startsVariable(cursor)) return parseExpression(cursor);
  return { kind: "out", variable: parseVariable(cursor), span: cursor.spanFrom(first) };
}
