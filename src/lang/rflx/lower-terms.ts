import type { BinaryOperator, Expr } from "../../model/expression.js";
import { BOOL, BYTES, EXACT_INT, type Id, type Type as ModelType } from "../../model/type.js";
import { placeOf } from "../../syntax/source.js";
import { NUMBER, isScalar, type Term, type Type } from "./checked.js";
import { integer, lowerType, predicate } from "./lower-types.js";

export type TermOf<Kind> = Extract<Term, { kind: Kind }>;

/** Lowers the terms that messages and machines share. */
export abstract class TermLowering {
  /** Lowers a term whose meaning depends on where it stands. */
  protected abstract special(term: Term, wanted: Type): Expr;

  abstract modelType(type: Type): ModelType;

  protected logical(operator: "and" | "or"): BinaryOperator {
    return operator === "and" ? "&&" : "||";
  }

  /** `wanted` settles what an aggregate or a number is. */
  lower(term: Term, wanted: Type = term.type): Expr {
    switch (term.kind) {
      case "constant":
        if (term.type.kind === "boolean") return { kind: "literal", value: term.value === 1n, type: BOOL };
        return integer(term.value, this.modelType(wanted));
      case "list":
        return this.list(term, wanted);
      case "not":
        return { kind: "unary", operator: "!", operand: this.lower(term.operand), type: BOOL };
      case "binary":
        return this.binary(term, wanted);
      default: {
        const value = this.special(term, wanted);
        const widens = wanted.kind === "number" && value.type.kind === "int" && value.type.bits > 0;
        return widens ? { kind: "convert", operand: value, type: EXACT_INT } : value;
      }
    }
  }

  protected element(term: Term, list: Type): Expr {
    return this.lower(term, list.kind === "sequence" || list.kind === "list" ? list.element : NUMBER);
  }

  private list({ elements }: TermOf<"list">, wanted: Type): Expr {
    const type = this.modelType(wanted);
    if (type.kind === "bytes" && elements.every((element) => element.kind === "constant")) {
      const digits = wanted.kind === "sequence" && isScalar(wanted.element) ? wanted.element.size / 4 : 2;
      return {
        kind: "literal",
        value: elements.map(({ value }) => value.toString(16).padStart(digits, "0")).join(""),
        type,
      };
    }
    const list: Expr = {
      kind: "collection",
      elements: elements.map((each) => this.element(each, wanted)),
      type,
    };
    return type.kind === "bytes"
      ? { kind: "convert", operand: { ...list, type: { kind: "array", element: EXACT_INT } }, type }
      : list;
  }

  private binary({ operator, left, right, span }: TermOf<"binary">, wanted: Type): Expr {
    const at = placeOf(span);
    switch (operator) {
      case "and":
      case "or":
        return predicate(this.logical(operator), this.lower(left), this.lower(right));
      case "in":
        return predicate("in", this.lower(left), this.lower(right));
      case "&":
        return {
          kind: "binary",
          operator: "+",
          left: this.lower(left, wanted),
          right: this.lower(right, wanted),
          type: this.modelType(wanted),
        };
      case "=":
      case "/=":
      case "<":
      case "<=":
      case ">":
      case ">=": {
        const type = comparedAs(left, right);
        return predicate(
          operator === "=" ? "==" : operator === "/=" ? "!=" : operator,
          this.lower(left, type),
          this.lower(right, type),
        );
      }
      default:
        return {
          kind: "binary",
          operator,
          left: this.lower(left, NUMBER),
          right: this.lower(right, NUMBER),
          type: EXACT_INT,
          at,
        };
    }
  }
}

/** A field and a constant that fits it compare in the field's own type, which needs no conversion. */
function comparedAs(left: Term, right: Term): Type {
  if (left.type.kind === "list") return right.type;
  const isNumeric = ({ type }: Term): boolean => type.kind === "integer" || type.kind === "number";
  if (!isNumeric(left) && !isNumeric(right)) return left.type;
  const [fixed, other] = left.kind === "constant" ? [left, right] : [right, left];
  const fits =
    fixed.kind === "constant" && isScalar(other.type) && fixed.value >> BigInt(other.type.size) === 0n;
  return fits ? other.type : NUMBER;
}

/** Lowers terms about the record that is being decoded. */
export class MessageTermLowering extends TermLowering {
  constructor(
    private readonly record: Id,
    private readonly sequencesAsBytes = false,
  ) {
    super();
  }

  modelType(type: Type): ModelType {
    return this.sequencesAsBytes && type.kind === "sequence" ? BYTES : lowerType(type);
  }

  protected special(term: Term): Expr {
    const { record } = this;
    switch (term.kind) {
      case "field":
        return {
          kind: "field",
          target: { kind: "self", type: { kind: "record", id: record } },
          record,
          name: term.field.name,
          type: this.modelType(term.type),
        };
      case "checksum":
        return { kind: "checksumHolds", name: term.field.name, type: BOOL };
      case "position": {
        const { field, attribute } = term;
        if (attribute === "First")
          return shifted(
            field ? { kind: "position", of: "start", name: field.name, type: EXACT_INT } : integer(0),
            1,
          );
        if (attribute === "Size" && field && isScalar(field.type)) return integer(field.type.size);
        // Counted from 1, the last bit has the number that the bit after it has when counted from 0.
        return {
          kind: "position",
          of: attribute === "Last" ? "end" : "size",
          ...(field && { name: field.name }),
          type: EXACT_INT,
        };
      }
      default:
        throw new Error(`a ${term.kind} term passed the checker in a message`);
    }
  }

  /** The model's position, counted from 0, of the bit that the term names. */
  bitOffset(term: Term): Expr {
    return shifted(this.lower(term, NUMBER), -1);
  }
}

/** `value + by`, folded into a constant that is already added or subtracted. */
export function shifted(value: Expr, by: number): Expr {
  if (by === 0) return value;
  if (value.kind === "literal" && typeof value.value === "number") return integer(value.value + by);
  if (value.kind === "binary" && value.right.kind === "literal" && typeof value.right.value === "number") {
    if (value.operator === "+") return shifted(value.left, by + value.right.value);
    if (value.operator === "-") return shifted(value.left, by - value.right.value);
  }
  return {
    kind: "binary",
    operator: by > 0 ? "+" : "-",
    left: value,
    right: integer(Math.abs(by)),
    type: EXACT_INT,
  };
}
