import type { Production } from "../ast.js";
import type { Cursor } from "./cursor.js";
import { acceptLiteral, parseCondition, parseGuard } from "./expressions.js";
import { parseDecoder, parseReference } from "./patterns.js";
import { parseRange } from "./scenarios.js";

const ENDS = new Set(["|", ")", ";", "=>", "with"]);

/** The right side of a `syntax` rule. */
export function parseProduction(cursor: Cursor): Production {
  const first = cursor.peek();
  const parts = cursor.nested(() => cursor.separated("|", () => parseSequence(cursor)));
  return parts.length === 1 ? parts[0] : { kind: "choice", parts, span: cursor.spanFrom(first) };
}

function parseSequence(cursor: Cursor): Production {
  const first = cursor.peek();
  const parts = cursor.at("=>") ? [] : [parseCapture(cursor)];
  while (!ENDS.has(cursor.key())) parts.push(parseCapture(cursor));
  const operand: Production =
    parts.length === 1 ? parts[0] : { kind: "sequence", parts, span: cursor.spanFrom(first) };
  if (!cursor.at("=>")) return operand;
  const outer = cursor.alternativeDepth;
  cursor.alternativeDepth = cursor.next().depth;
  const result = parseCondition(cursor);
  cursor.alternativeDepth = outer;
  return { kind: "transform", operand, result, span: cursor.spanFrom(first) };
}

function parseCapture(cursor: Cursor): Production {
  if (cursor.key(1) !== ":") return parseRepeat(cursor);
  const name = cursor.name();
  cursor.next();
  return { kind: "capture", name, operand: parseRepeat(cursor), span: cursor.spanFrom(name) };
}

function parseRepeat(cursor: Cursor): Production {
  const first = cursor.peek();
  const operand = parseAtom(cursor);
  if (cursor.key(1) === "[" && cursor.accept("repeat")) {
    return { kind: "repeat", operator: "*", operand, ...parseRange(cursor), span: cursor.spanFrom(first) };
  }
  const operator = cursor.key();
  if (operator !== "*" && operator !== "+" && operator !== "?") return operand;
  cursor.next();
  return { kind: "repeat", operator, operand, span: cursor.spanFrom(first) };
}

function parseAtom(cursor: Cursor): Production {
  const first = cursor.peek();
  if (cursor.at("[|")) return { kind: "condition", test: parseGuard(cursor), span: cursor.spanFrom(first) };
  if (cursor.accept("(")) {
    const inner = parseProduction(cursor);
    cursor.expect(")");
    return inner;
  }
  const value = acceptLiteral(cursor);
  const isRegex = !value && cursor.accept("regex");
  const pattern = value
    ? ({ kind: "equal", value, span: first } as const)
    : isRegex
      ? ({
          kind: "regex",
          source: cursor.expectKind("block", '"{"').text,
          span: cursor.spanFrom(first),
        } as const)
      : parseReference(cursor);
  const decoder = cursor.accept("from") ? parseDecoder(cursor) : undefined;
  return { kind: "terminal", pattern, decoder, span: cursor.spanFrom(first) };
}
