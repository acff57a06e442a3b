import type { Bytes } from "../interpret/bytes.js";
import { ipv4Text, ipv6Text } from "../primitives/address-text.js";
import { toHex } from "../primitives/hex.js";
import type { Span } from "../syntax/source.js";
import { ParseFailure } from "../syntax/tokens.js";
import { collector, mapped, quoted, valuesOf, type Feed, type Operand } from "./operand.js";
import {
  bytesOfInteger,
  bytesOfText,
  compare,
  DOMAIN_NAMES,
  isBytes,
  isNumeric,
  type Domain,
  type Numeric,
  type Scalar,
} from "./values.js";

type Result = Pick<Operand, "domain" | "feed">;

/** Each takes one operand, and gives undefined if that is of the wrong kind. */
const UNARY = new Map<string, (operand: Operand) => Result | undefined>([
  ["len", length],
  ["count", ({ feed }) => ({ domain: "integer", feed: reduced([feed], (values) => values.length) })],
  ["lower", (operand) => changeCase(operand, /[A-Z]+/g, (letters) => letters.toLowerCase())],
  ["upper", (operand) => changeCase(operand, /[a-z]+/g, (letters) => letters.toUpperCase())],
  ["string", asText],
  ["abs", (operand) => withSign(operand, (value) => (value < 0 ? -value : value))],
]);

export const FUNCTION_NAMES = [...UNARY.keys(), "min", "max"];

export function applyFunction(name: string, operands: readonly Operand[], span: Span): Operand {
  const [first] = operands;
  const unary = UNARY.get(name);
  if (unary && operands.length > 1) throw new ParseFailure(operands[1].span, `${name}() takes one value`);
  const result = unary ? unary(first) : extreme(operands, name === "min" ? -1 : 1);
  if (!result)
    throw new ParseFailure(
      first.span,
      `${name}() does not take ${quoted(first.span)}, which is ${DOMAIN_NAMES[first.domain]}`,
    );
  return { ...result, span };
}

export function withSign(operand: Operand, change: (value: Numeric) => Numeric): Result | undefined {
  const domain = operand.domain === "any" ? "float" : operand.domain;
  if (!isNumeric(domain) && domain !== "time") return undefined;
  return { domain, feed: mapped(valuesOf(operand, domain), (value) => change(value as Numeric)) };
}

/** The bytes that a slice or `len` sees; undefined for a number. */
export function bytesOf(operand: Operand): Feed<Bytes> | undefined {
  const { domain } = operand;
  if (domain === "ipv4") return mapped(valuesOf(operand), (address) => bytesOfInteger(address as number, 4));
  if (domain === "string") return mapped(valuesOf(operand), (text) => bytesOfText(text as string));
  if (!isBytes(domain) && domain !== "any") return undefined;
  return valuesOf(
    { ...operand, feed: operand.header ?? operand.feed },
    domain === "any" ? "bytes" : domain,
  ) as Feed<Bytes>;
}

function length(operand: Operand): Result | undefined {
  const bytes = bytesOf(operand);
  if (bytes) return { domain: "integer", feed: mapped(bytes, (value) => value.length) };
  const type = operand.field?.type;
  const bits = type?.kind === "int" || type?.kind === "float" ? type.bits : 0;
  return bits > 0 ? { domain: "integer", feed: mapped(operand.feed, () => Math.ceil(bits / 8)) } : undefined;
}

/** ASCII letters only, as in Wireshark. */
function changeCase(
  operand: Operand,
  letters: RegExp,
  change: (letters: string) => string,
): Result | undefined {
  if (operand.domain !== "string" && operand.domain !== "any") return undefined;
  return {
    domain: "string",
    feed: mapped(valuesOf(operand, "string"), (text) => (text as string).replace(letters, change)),
  };
}

const TEXT_FORMS: Partial<Record<Domain, (value: Scalar) => string>> = {
  integer: String,
  float: String,
  string: String,
  ipv4: (address) => ipv4Text(bytesOfInteger(address as number, 4).data, 0),
  ipv6: (address) => ipv6Text((address as Bytes).data, (address as Bytes).start),
  mac: (address) => toHex((address as Bytes).data, (address as Bytes).start, (address as Bytes).end, ":"),
};

function asText(operand: Operand): Result | undefined {
  const form = TEXT_FORMS[operand.domain];
  return form && { domain: "string", feed: mapped(valuesOf(operand), form) };
}

function extreme(operands: readonly Operand[], sign: number): Result | undefined {
  const { domain } = operands[0];
  if (domain === "any" || domain === "record") return undefined;
  const other = operands.find(
    (each) => each.domain !== domain && !(isNumeric(each.domain) && isNumeric(domain)),
  );
  if (other)
    throw new ParseFailure(
      other.span,
      `expected ${DOMAIN_NAMES[domain]}, found ${DOMAIN_NAMES[other.domain]}`,
    );
  const feeds = operands.map((operand) => valuesOf(operand));
  return {
    domain: operands.some((each) => each.domain === "float") ? "float" : domain,
    feed: reduced(feeds, (values) =>
      values.reduce((best, value) => (compare(value, best) * sign > 0 ? value : best)),
    ),
  };
}

/** One value from all the values of the feeds; none if they have none. */
function reduced<T>(feeds: readonly Feed<T>[], reduce: (values: T[]) => Scalar): Feed<Scalar> {
  return (visit) => {
    const collectors = feeds.map(collector);
    return (frame) => {
      const values = collectors.flatMap((collect) => collect(frame));
      if (values.length > 0) visit(reduce(values));
    };
  };
}
