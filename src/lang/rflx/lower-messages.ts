import type { Expr } from "../../model/expression.js";
import type { FieldDef, RecordDef, Step } from "../../model/record.js";
import { BOOL, EXACT_INT, type Id } from "../../model/type.js";
import type { Check, ChecksumDef, Wire } from "../../model/wire.js";
import { placeOf } from "../../syntax/source.js";
import {
  NUMBER,
  OPAQUE,
  isScalar,
  linksFrom,
  qualified,
  subterms,
  termsOf,
  writtenAs,
  type Checksum,
  type Field,
  type Link,
  type MessageType,
  type Term,
} from "./checked.js";
import { MessageTermLowering, shifted } from "./lower-terms.js";
import { idOf, integer, lowerType, predicate, wireOf } from "./lower-types.js";

type Branch = Extract<Step, { kind: "branch" }>;
type Jump = Branch["cases"][number];

/** A way into a field: the steps that come before its read, and the jumps that want them. */
interface Entry {
  readonly steps: Step[];
  readonly jumps: Jump[];
}

/** Stands for the size of a checksum element that has no type of its own. */
const SIZE_ELEMENT_BITS = 32;

export function lowerMessage(message: MessageType): RecordDef {
  return {
    ...new MessageLowering(message, idOf(message), false).record(),
    message: true,
    refusesTrailing: true,
  };
}

/** The message as a machine sees it: its sequences are bytes, and what follows it is ignored. */
export function lowerStructure(message: MessageType, id: Id): RecordDef {
  return new MessageLowering(message, id, true).record();
}

/**
 * Lays the graph out as steps, field by field. Links into one field that differ in their aspects each get
 * their own read. A field's only link becomes checks and no branch, so that a plain run of fields stays plain.
 */
class MessageLowering {
  private readonly terms: MessageTermLowering;
  private readonly steps: Step[] = [];
  private readonly entries = new Map<Field | undefined, Map<string, Entry>>();
  /** The fields of the record: a mark is among them only if something asks where it is. */
  private readonly kept: Set<Field>;

  constructor(
    private readonly message: MessageType,
    private readonly id: Id,
    sequencesAsBytes: boolean,
  ) {
    this.terms = new MessageTermLowering(id, sequencesAsBytes);
    const bounds = message.checksums.flatMap(({ elements }) =>
      elements.flatMap(({ first, last }) => (last ? [first, last] : [first])),
    );
    const terms = [...message.links.flatMap(termsOf), ...bounds].flatMap((term) => subterms(term));
    const located = new Set(terms.map((term) => term.kind === "position" && term.field));
    this.kept = new Set(message.fields.filter((field) => field.type.kind !== "mark" || located.has(field)));
  }

  record(): RecordDef {
    const { message } = this;
    this.leave(undefined);
    for (const field of message.fields) {
      this.enter(field);
      this.leave(field);
    }
    this.enter(undefined);
    const parameters = message.parameters.map(({ name, type, span }) => ({
      name,
      type: lowerType(type),
      parameter: true,
      at: placeOf(span),
    }));
    return {
      id: this.id,
      name: qualified(message),
      fields: [...parameters, ...Array.from(this.kept, (field) => this.field(field))],
      steps: withoutIdleJumps(this.steps),
      ...(message.checksums.length > 0 && {
        checksums: message.checksums.map((checksum) => this.checksum(checksum)),
      }),
      at: placeOf(message.span),
    };
  }

  private field(field: Field): FieldDef {
    const { name, type, span } = field;
    const [link] = this.message.links.filter(({ target }) => target === field);
    const definition: FieldDef = {
      name,
      type: this.terms.modelType(type),
      wire: this.wire(field, link),
      at: placeOf(span),
    };
    // With no wire of its own, a mark is no part of the message's value.
    if (type.kind === "mark")
      return { ...definition, wire: undefined, constant: integer(0), display: { hidden: true } };
    if (type.kind === "integer" && type.first === type.last)
      definition.constant = integer(type.first, definition.type);
    if (type.kind === "enumeration" && type.literals.size === 1 && !type.alwaysValid) {
      definition.constant = integer([...type.literals.values()][0], definition.type);
    }
    return definition;
  }

  private wire({ type, lowOrderFirst, span }: Field, { size }: Link): Wire {
    const inner = wireOf(this.terms.modelType(type).kind === "bytes" ? OPAQUE : type, lowOrderFirst, span);
    return size ? { kind: "sized", inner, bits: this.terms.lower(size, NUMBER), fit: "exact" } : inner;
  }

  private enter(field: Field | undefined): void {
    const joins: Jump[] = [];
    for (const { steps, jumps } of this.entries.get(field)?.values() ?? []) {
      for (const jump of jumps) jump.to = this.steps.length;
      const join = { to: 0 };
      joins.push(join);
      this.steps.push(...steps, {
        kind: "branch",
        cases: [join],
        at: placeOf(field?.span ?? this.message.span),
      });
    }
    for (const join of joins) join.to = this.steps.length;
  }

  private leave(source: Field | undefined): void {
    const { message, steps, terms } = this;
    const links = linksFrom(message, source);
    const field = source && this.kept.has(source) ? source.name : undefined;
    for (const [one, other] of message.doubts.overlapping.filter(([link]) => link.source === source)) {
      const holds = ({ condition }: Link): Expr =>
        condition ? terms.lower(condition) : { kind: "literal", value: true, type: BOOL };
      const condition: Expr = {
        kind: "unary",
        operator: "!",
        operand: predicate("&&", holds(one), holds(other)),
        type: BOOL,
      };
      const text = `expected one link to apply, but those to ${one.target?.name ?? "null"} and ${other.target?.name ?? "null"} both do`;
      steps.push({ kind: "check", check: { condition, message: text, at: placeOf(other.span) }, field });
    }
    const cases = links.map((link) => {
      const parts = link.condition ? conjuncts(link.condition) : [];
      // A checksum that decides nothing is tested after the branch, so that its failure is reported as what it is.
      const decides = links.some(
        (other) => other !== link && other.condition && testsChecksum(other.condition),
      );
      const checked = parts.filter((part) => links.length === 1 || (part.kind === "checksum" && !decides));
      const when = parts.filter((part) => !checked.includes(part)).map((part) => terms.lower(part));
      const jump: Jump = { to: 0, at: placeOf(link.span) };
      if (when.length > 0) jump.when = when.reduce((left, right) => predicate("&&", left, right));
      const checks = checked.map((part) => this.check(part, field));
      if (links.length === 1) steps.push(...checks.splice(0));
      this.arrive(link, checks, jump);
      return jump;
    });
    steps.push({ kind: "branch", cases, field, at: placeOf(source?.span ?? message.span) });
  }

  private check(term: Term, field: string | undefined): Step {
    const check: Check = {
      condition: this.terms.lower(term),
      message: `expected ${writtenAs(term)}`,
      at: placeOf(term.span),
    };
    if (term.kind !== "checksum") return { kind: "check", check, field };
    return {
      kind: "check",
      check: { ...check, fault: "checksum", message: "expected a correct checksum" },
      field: term.field.name,
    };
  }

  private arrive(link: Link, checks: Step[], jump: Jump): void {
    const { target, first, span } = link;
    const steps = [...checks];
    const aligned = this.message.doubts.unaligned.has(link) ? [wholeBytesCheck(link)] : [];
    if (first) steps.push({ kind: "seek", to: this.terms.bitOffset(first), at: placeOf(span) });
    steps.push(...aligned);
    if (target && this.kept.has(target)) {
      const wire = this.wire(target, link);
      steps.push(
        {
          kind: "read",
          field: target.name,
          ...(shapeOf(wire) !== shapeOf(this.field(target).wire) && { wire }),
        },
        ...aligned,
      );
    }
    const entries = this.entries.get(target) ?? new Map<string, Entry>();
    const entry = entries.get(shapeOf(steps)) ?? { steps, jumps: [] };
    entry.jumps.push(jump);
    this.entries.set(target, entries.set(shapeOf(steps), entry));
  }

  private checksum({ field, elements }: Checksum): ChecksumDef {
    const { terms } = this;
    const parts = elements.map(({ first, last }): ChecksumDef["parts"][number] => {
      if (last) return { start: terms.bitOffset(first), end: shifted(terms.bitOffset(last), 1) };
      if (first.kind !== "field") return { value: terms.lower(first), bits: SIZE_ELEMENT_BITS };
      if (isScalar(first.type))
        return { value: terms.lower(first), bits: Math.ceil(first.type.size / 8) * 8 };
      const { name } = first.field;
      return {
        start: { kind: "position", of: "start", name, type: EXACT_INT },
        end: { kind: "position", of: "end", name, type: EXACT_INT },
      };
    });
    return {
      field: field.name,
      name: `${qualified(this.message)}.${field.name}`,
      parts,
      own: "zeros",
      at: placeOf(field.span),
    };
  }
}

function conjuncts(term: Term): Term[] {
  return term.kind === "binary" && term.operator === "and"
    ? [...conjuncts(term.left), ...conjuncts(term.right)]
    : [term];
}

function testsChecksum(term: Term): boolean {
  return subterms(term).some(({ kind }) => kind === "checksum");
}

function wholeBytesCheck({ target, span }: Link): Step {
  const consumed: Expr = { kind: "progress", of: "consumed", type: EXACT_INT };
  const odd: Expr = { kind: "binary", operator: "%", left: consumed, right: integer(8), type: EXACT_INT };
  const message = `expected ${target?.name ?? "the message"} to start and end on a byte boundary`;
  return {
    kind: "check",
    check: { condition: predicate("==", odd, integer(0)), fault: "malformed", message, at: placeOf(span) },
  };
}

/** Equal for model nodes that differ only in where they were written. */
function shapeOf(node: unknown): string {
  return JSON.stringify(node, (key, value: unknown) => (key === "at" ? undefined : value));
}

/** Drops each jump that only leads to the next step. */
function withoutIdleJumps(steps: Step[]): Step[] {
  // Going backwards: `after[i]` counts the steps that stay from `i` on.
  const after = new Array<number>(steps.length + 1).fill(0);
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index];
    const idle =
      step.kind === "branch" &&
      step.cases.length === 1 &&
      !step.cases[0].when &&
      after[step.cases[0].to] === after[index + 1];
    after[index] = after[index + 1] + Number(!idle);
  }
  return steps
    .filter((_, index) => after[index] > after[index + 1])
    .map((step) =>
      step.kind === "branch"
        ? { ...step, cases: step.cases.map((jump) => ({ ...jump, to: after[0] - after[jump.to] })) }
        : step,
    );
}
