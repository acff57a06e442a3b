import { Bytes } from "../interpret/bytes.js";
import { narrow, type Value } from "../interpret/value.js";
import { SpecField, type FieldHandle } from "../runtime/field-handle.js";
import type { FieldCatalog } from "../runtime/fields.js";
import { didYouMean } from "../syntax/suggest.js";
import { ParseFailure } from "../syntax/tokens.js";
import { operationFor } from "./arithmetic.js";
import type { Range, Term } from "./ast.js";
import { applyFunction, bytesOf, FUNCTION_NAMES, withSign } from "./functions.js";
import { layerFeed } from "./layers.js";
import { EXAMPLES, guessDomain, parseLiteral, type Interval } from "./literals.js";
import { mapped, paired, quoted, valuesOf, type Feed, type Operand } from "./operand.js";
import { DOMAIN_NAMES, domainOf, isBytes, textOf, type Domain, type Scalar } from "./values.js";

type Of<Kind extends Term["kind"]> = Extract<Term, { kind: Kind }>;

/** Names that only filters know. */
const SYNONYMS = new Map([["frame.time", "frame.time_epoch"]]);
const CAPTURE_FILTER_WORDS = /^(host|port|net|src|dst|ether|portrange)$/;

/** Turns the values in a filter into operands, and notes the fields that they read. */
export class Terms {
  readonly fields = new Set<FieldHandle>();

  constructor(private readonly catalog: FieldCatalog) {}

  /** Whether a term reads nothing from a frame. */
  isConstant(term: Term): boolean {
    switch (term.kind) {
      case "word":
        return !term.layers && !this.resolve(term.text);
      case "slice":
        return false;
      case "negate":
        return this.isConstant(term.of);
      case "call":
        return term.parameters.every((each) => this.isConstant(each));
      case "arithmetic":
        return this.isConstant(term.left) && this.isConstant(term.right);
      default:
        return true;
    }
  }

  /** `beside` is the domain that literals in the term are read in. */
  operand(term: Term, beside?: Domain): Operand {
    const { span } = term;
    switch (term.kind) {
      case "slice":
        return this.slice(term);
      case "call":
        return this.call(term, beside);
      case "arithmetic":
        return this.arithmetic(term, beside);
      case "negate": {
        const of = this.operand(term.of, beside);
        const negated = withSign(of, (value) => -value);
        if (!negated) throw new ParseFailure(span, `cannot negate ${DOMAIN_NAMES[of.domain]}`);
        return { ...negated, span };
      }
    }
    if (term.kind === "word" && (beside === undefined || !this.isConstant(term))) return this.field(term);
    if (beside === undefined) throw new ParseFailure(span, `expected a field, found ${quoted(span)}`);
    const domain = beside === "any" ? this.guess(term) : beside;
    const [value] = this.literal(term, { domain, span, feed: () => () => undefined });
    return { domain, span, feed: (visit) => () => visit(value) };
  }

  guess(term: Term): Domain {
    if (term.kind === "word") return guessDomain(term.text);
    return term.kind === "string" ? "string" : "integer";
  }

  /** The value of a word, string or character that is compared with `other`. */
  literal(term: Term, other: Operand): Interval {
    const interval = this.tryLiteral(term, other);
    if (interval) return interval;
    const names = this.members(other).map(({ name }) => name);
    const text = term.kind === "word" ? term.text : term.kind === "string" ? textOf(term.bytes) : "";
    const example = EXAMPLES[other.domain];
    const hint =
      didYouMean(text, names) ??
      (/^[a-z]\w*\.[a-z]/i.test(text) ? this.suggest(text) : undefined) ??
      (names.length > 0
        ? `write a number, or a name such as ${names.slice(0, 4).join(", ")}`
        : example && `write it like ${example}`);
    throw new ParseFailure(
      term.span,
      `expected ${DOMAIN_NAMES[other.domain]}, found ${quoted(term.span)}`,
      hint,
    );
  }

  tryLiteral(term: Term, other: Operand): Interval | undefined {
    const { domain } = other;
    const only = (value: Scalar): Interval => [value, value];
    if (term.kind === "character") {
      if (domain === "string") return only(String.fromCharCode(term.code));
      return isBytes(domain)
        ? only(Bytes.of(Uint8Array.of(term.code)))
        : parseLiteral(`${term.code}`, domain);
    }
    if (term.kind === "string" && (domain === "bytes" || domain === "protocol"))
      return only(Bytes.of(term.bytes));
    if (term.kind !== "string" && term.kind !== "word") return undefined;
    const text = term.kind === "word" ? term.text : textOf(term.bytes);
    const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, "");
    const members = this.members(other);
    const member =
      members.find(({ name }) => name === text) ?? members.find(({ name }) => plain(name) === plain(text));
    const interval = parseLiteral(text, domain);
    if (interval && domain === "integer") checkRange(interval[0], other, term);
    return interval ?? (member && only(narrow(BigInt(member.value))));
  }

  private members({ field }: Operand): readonly { name: string; value: number | string }[] {
    const id = field?.type.kind === "int" ? field.type.enumeration : undefined;
    return id ? this.catalog.program.enumeration(id).members : [];
  }

  resolve(name: string): FieldHandle | undefined {
    return /^[-\d:]/.test(name)
      ? undefined
      : this.catalog.resolve(SYNONYMS.get(name) ?? name.replace(/^\./, ""));
  }

  private suggest(name: string): string | undefined {
    return didYouMean(
      name,
      this.catalog.entries().map((entry) => entry.name),
    );
  }

  private field({ text, layers, span }: Of<"word">): Operand {
    const field = this.resolve(text);
    if (!field) {
      const hint = CAPTURE_FILTER_WORDS.test(text)
        ? "this looks like a capture filter (-f); a display filter reads like tcp.port == 80"
        : (this.suggest(text) ?? "`wirelens fields` lists the names");
      throw new ParseFailure(span, `${quoted(span)} is neither a field nor a protocol`, hint);
    }
    this.fields.add(field);
    const inLayers = field instanceof SpecField;
    if (layers && !inLayers)
      throw new ParseFailure(span, `${field.name} belongs to the frame, and has no layers`);
    const feed: Feed<Value> = layers
      ? layerFeed(field, layers, false)
      : (visit) => (frame) => field.each(frame, visit);
    if (!field.isProtocol || field.type.kind !== "bytes")
      return { domain: domainOf(field), span, field, feed };
    return {
      domain: "protocol",
      span,
      field,
      feed,
      header: inLayers ? layerFeed(field, layers, true) : undefined,
    };
  }

  private slice({ of, ranges, span }: Of<"slice">): Operand {
    const whole = this.operand(of);
    const bytes = bytesOf(whole);
    if (!bytes) {
      const hint =
        whole.domain === "integer" ? `use a mask, as in ${quoted(of.span).slice(1, -1)} & 0xff` : undefined;
      throw new ParseFailure(
        span,
        `${quoted(of.span)} is ${DOMAIN_NAMES[whole.domain]}, and cannot be sliced`,
        hint,
      );
    }
    return { domain: "bytes", span, feed: mapped(bytes, (value) => sliceBytes(value, ranges)) };
  }

  private call({ name, parameters, span }: Of<"call">, beside: Domain | undefined): Operand {
    if (!FUNCTION_NAMES.includes(name)) {
      throw new ParseFailure(
        span,
        `there is no function ${name}()`,
        didYouMean(name, FUNCTION_NAMES) ?? `there are ${FUNCTION_NAMES.join(", ")}`,
      );
    }
    const variables = parameters.map((each) =>
      this.isConstant(each) ? undefined : this.operand(each, beside),
    );
    const takesLiterals = name === "min" || name === "max" || name === "abs";
    const domain = takesLiterals ? (variables.find(Boolean)?.domain ?? beside) : undefined;
    return applyFunction(
      name,
      parameters.map((each, index) => variables[index] ?? this.operand(each, domain)),
      span,
    );
  }

  private arithmetic(term: Of<"arithmetic">, beside: Domain | undefined): Operand {
    const { operator, span } = term;
    const swapped = this.isConstant(term.left) && !this.isConstant(term.right);
    const [firstTerm, secondTerm] = swapped ? [term.right, term.left] : [term.left, term.right];
    let first = this.operand(firstTerm, beside);
    const scales = operator === "*" || operator === "/";
    const second = this.operand(
      secondTerm,
      first.domain === "time" && scales ? "float" : first.domain === "flag" ? "integer" : first.domain,
    );
    if (first.domain === "any") first = { ...first, domain: second.domain };
    const [left, right] = swapped ? [second, first] : [first, second];
    const operation = operationFor(operator, left.domain, right.domain);
    if (!operation)
      throw new ParseFailure(
        span,
        `"${operator}" does not take ${DOMAIN_NAMES[left.domain]} and ${DOMAIN_NAMES[right.domain]}`,
      );
    return { domain: operation[0], span, feed: paired(valuesOf(left), valuesOf(right), operation[1]) };
  }
}

/** A comparison with a number that the field cannot hold is a slip. Like Wireshark, this counts whole bytes. */
function checkRange(value: Scalar, { field, span }: Operand, term: Term): void {
  if (field?.type.kind !== "int" || field.type.bits === 0) return;
  const bits = Math.ceil(field.type.bits / 8) * 8;
  const least = field.type.signed ? -(1n << BigInt(bits - 1)) : 0n;
  const most = least + (1n << BigInt(bits)) - 1n;
  if ((value as bigint) < least || (value as bigint) > most) {
    throw new ParseFailure(
      term.span,
      `${quoted(span)} holds ${least} to ${most}, and never ${String(value)}`,
    );
  }
}

/** Undefined if a range does not fit. */
function sliceBytes(bytes: Bytes, ranges: readonly Range[]): Bytes | undefined {
  const parts: Bytes[] = [];
  for (const { first, length, last } of ranges) {
    const absolute = (position: number): number => (position < 0 ? bytes.length + position : position);
    const from = absolute(first);
    const to = length !== undefined ? from + length : absolute(last ?? -1) + 1;
    if (from < 0 || from >= to || to > bytes.length) return undefined;
    parts.push(bytes.slice(from, to));
  }
  return parts.length === 1 ? parts[0] : Bytes.of(Uint8Array.from(parts.flatMap((part) => [...part.view()])));
}
