import type { Expr } from "../../model/expression.js";
import type { FieldDef, RecordDef, Step } from "../../model/record.js";
import { BOOL, BYTES, EXACT_INT, type Id, toInteger, type Type, unsigned } from "../../model/type.js";
import type { Wire } from "../../model/wire.js";
import { placeOf } from "../../syntax/source.js";
import type * as ast from "./ast.js";
import { foldConstant } from "./constants.js";
import { hexOf, numberLiteral, OperatorLowering, ULONG } from "./lower-expression.js";

export function lowerMessage(
  message: ast.Message,
  id: Id,
  name: string,
  constants: ReadonlyMap<string, bigint>,
): RecordDef {
  const layout = new LayoutLowering(id, constants);
  const steps: Step[] = [];
  for (const field of message.fields) steps.push(...layout.add(field));
  const { fields, spareBits } = layout;
  const last = fields[fields.length - 1];
  if (spareBits > 0 && last.wire) last.wire = { kind: "padded", inner: last.wire, trail: exact(spareBits) };

  const own = message.name.text;
  const host = {
    ...(message.external && { read: `read_${own}`, write: `write_${own}` }),
    ...(message.functions && {
      afterRead: message.functions.in.text,
      afterWrite: message.functions.out.text,
    }),
  };
  const at = placeOf(message.name.span);
  return { id, name, message: true, fields, steps, ...(Object.keys(host).length > 0 && { host }), at };
}

function exact(value: number | bigint): Expr {
  return { kind: "literal", type: EXACT_INT, value: toInteger(value) };
}

class LayoutLowering extends OperatorLowering {
  readonly fields: FieldDef[] = [];
  /** Bits up to the next byte boundary. */
  spareBits = 0;

  constructor(
    private readonly id: Id,
    private readonly constants: ReadonlyMap<string, bigint>,
  ) {
    super();
  }

  add(field: ast.Field): Step[] {
    const name = field.name.text;
    const at = placeOf(field.name.span);
    const [type, wire] = this.wireOf(field);
    const steps: Step[] = [{ kind: "read", field: name }];
    if (!field.value) {
      this.fields.push({ name, type, wire, at });
      return steps;
    }
    const { value } = field;
    const known = this.fold(value);
    let constant: Expr;
    if (value.kind === "string") constant = { kind: "literal", type, value: hexOf(value.value) };
    else constant = known === undefined ? this.number(value) : { ...numberLiteral(known), type };
    this.fields.push({ name, type, wire, constant, at });
    const left = constant.type === ULONG ? this.widened(name, type) : this.read(name, type);
    const condition: Expr = { kind: "binary", type: BOOL, operator: "==", left, right: constant };
    const message = `expected ${known ?? value.span.source.text.slice(value.span.start, value.span.end)}`;
    return [...steps, { kind: "check", field: name, check: { condition, message, at } }];
  }

  private wireOf({ size, unit }: ast.Field): [Type, Wire] {
    const known = this.fold(size);
    if (unit === "bits") {
      const bits = Number(known);
      this.spareBits = (this.spareBits - bits) & 7;
      return [unsigned(bits), { kind: "int", bits, signed: false, order: "big" }];
    }
    const bits: Expr =
      known === undefined
        ? { kind: "binary", type: EXACT_INT, operator: "*", left: this.byteCount(size), right: exact(8) }
        : exact(known * 8n);
    return [BYTES, { kind: "sized", inner: { kind: "bytes" }, bits, fit: "exact" }];
  }

  /**
   * Exact where that gives what C gives, which is all but under a division or a comparison. The decoder then
   * reports a negative size as such, and the encoder can solve for the length field.
   */
  private byteCount(size: ast.Expression): Expr {
    const known = this.fold(size);
    if (known !== undefined) return exact(BigInt.asIntN(64, known));
    if (size.kind === "binary" && "+-*".includes(size.operator)) {
      const [left, right] = [this.byteCount(size.left), this.byteCount(size.right)];
      return { kind: "binary", type: EXACT_INT, operator: size.operator as "+" | "-" | "*", left, right };
    }
    const value = this.number(size);
    return { kind: "convert", type: EXACT_INT, operand: value.kind === "convert" ? value.operand : value };
  }

  private field(name: string): FieldDef | undefined {
    return this.fields.find((field) => field.name === name);
  }

  private fold(expression: ast.Expression): bigint | undefined {
    return foldConstant(expression, (name) => (this.field(name) ? undefined : this.constants.get(name)));
  }

  private read(name: string, type: Type): Expr {
    return {
      kind: "field",
      type,
      target: { kind: "self", type: { kind: "record", id: this.id } },
      record: this.id,
      name,
    };
  }

  private widened(name: string, type: Type): Expr {
    return { kind: "convert", type: ULONG, operand: this.read(name, type) };
  }

  protected operand(expression: ast.Expression): Expr {
    const name = expression.kind === "field" ? expression.field.text : (expression as { name: string }).name;
    const field = this.field(name);
    return field ? this.widened(name, field.type) : numberLiteral(this.constants.get(name) ?? 0n);
  }
}
