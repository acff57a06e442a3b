import { ParseFailure } from "../../syntax/tokens.js";
import type { Annotation, Branch, Expression, Member, Parameter, Pattern, TypeExpression } from "./ast.js";
import { ExpressionParser } from "./parse-expression.js";

/** Words that may follow a bare annotation on its line without being its argument. */
const ITEM_WORDS = new Set(
  "module import export const enum flags type packet frame capsule state static_assert extern let require".split(
    " ",
  ),
);

/** Annotations, type expressions, field lists and branches. */
export class FieldParser extends ExpressionParser {
  annotations(): Annotation[] {
    const annotations: Annotation[] = [];
    while (this.at("@")) {
      const first = this.next();
      const name = this.name("an annotation name");
      annotations.push({ name, values: this.annotationValues(), span: this.spanFrom(first) });
    }
    return annotations;
  }

  private annotationValues(): Annotation["values"] {
    if (this.accept("(")) {
      return this.list(")", () => {
        if (!this.at("=", 1)) return { value: this.expression() };
        const key = this.name();
        this.next();
        return { key, value: this.expression() };
      });
    }
    const token = this.peek();
    const bare = token.kind === "word" && !ITEM_WORDS.has(token.text) && !this.at(":", 1);
    return bare || token.kind === "string" ? [{ value: this.unary() }] : [];
  }

  parameters(): Parameter[] {
    return this.accept("(") ? this.list(")", () => this.parameter()) : [];
  }

  parameter(): Parameter {
    const name = this.name();
    this.expect(":");
    return { name, type: this.type() };
  }

  /** `{ field_list }`. A faulty member is reported and skipped, so that the ones after it are parsed too. */
  members(): Member[] {
    this.expect("{");
    const members: Member[] = [];
    while (!this.at("}") && !this.atEnd) {
      const start = this.index;
      const member = this.recover(
        () => this.member(),
        () => this.skipMember(start),
      );
      if (member) members.push(member);
      this.accept(",");
    }
    this.expect("}");
    return members;
  }

  private skipMember(start: number): void {
    const failed = this.index;
    let braces = 0;
    for (this.index = start; !this.atEnd; this.next()) {
      if (braces === 0 && this.index >= failed && (this.at(",") || this.at("}"))) return;
      braces += Number(this.at("{")) - Number(this.at("}"));
    }
  }

  member(annotations = this.annotations()): Member {
    const keyword = !this.at(":", 1);
    if (keyword && this.accept("require")) {
      if (annotations.length > 0)
        this.problems.error(annotations[0].span, "a require clause takes no annotation");
      return { kind: "require", condition: this.expression() };
    }
    const derived = keyword && this.accept("let");
    const name = this.name("a field name");
    this.expect(":");
    const type = this.type();
    if (!derived) return { kind: "field", name, type, annotations };
    this.expect("=");
    return { kind: "let", name, type, value: this.expression(), annotations };
  }

  branches(): Branch[] {
    return this.cases(() => {
      const pattern = this.pattern();
      return { pattern, name: this.name("a branch name"), members: this.members() };
    });
  }

  private cases<Case>(item: () => Case): Case[] {
    this.expect("{");
    const cases: Case[] = [];
    do {
      cases.push(item());
      this.accept(",");
    } while (!this.accept("}"));
    return cases;
  }

  private pattern(): Pattern {
    const start = this.peek();
    if (this.at("}")) this.fail("a pattern");
    const first = this.accept("_") ? undefined : this.unary();
    if (this.at("..")) throw new ParseFailure(this.peek(), "a range pattern includes its end", 'write "..="');
    const last = first && this.accept("..=") ? this.unary() : undefined;
    const span = this.spanFrom(start);
    this.expect("=>");
    return { span, first, last };
  }

  type(): TypeExpression {
    return this.nested(() => {
      const first = this.peek();
      if (this.at("[")) return this.arrayType();
      if (this.at("bytes")) return this.bytesType();
      if (this.at("asn1") && this.at("(", 1)) return this.asn1Type();
      if (this.accept("match")) {
        const subject = this.expression();
        const arms = this.cases(() => ({ pattern: this.pattern(), type: this.type() }));
        return { kind: "match", subject, arms, span: this.spanFrom(first) };
      }
      if (this.accept("if")) {
        const condition = this.expression();
        this.expect("{");
        const type = this.type();
        this.expect("}");
        return { kind: "optional", condition, type, span: this.spanFrom(first) };
      }
      if (this.accept("bits")) {
        this.expect("[");
        const width = this.expression();
        this.expect("]");
        return { kind: "bits", width, span: this.spanFrom(first) };
      }
      const name = this.name("a type");
      const values = this.accept("(") ? this.list(")", () => this.expression()) : [];
      return { kind: "named", name, values, span: this.spanFrom(first) };
    });
  }

  private arrayType(): TypeExpression {
    const first = this.next();
    const element = this.type();
    this.expect(";", "an array is written [Type; count] or [Type; fill]");
    const count = this.accept("fill") ? undefined : this.expression();
    this.expect("]");
    const within = !this.at(":", 1) && this.accept("within") ? this.expression() : undefined;
    return { kind: "array", element, count, within, span: this.spanFrom(first) };
  }

  private bytesType(): TypeExpression {
    const first = this.next();
    this.expect("[", "write bytes[N], bytes[length: EXPR] or bytes[remaining]");
    const orRemaining = this.acceptLabel("length_or_remaining");
    const length = orRemaining ? this.expression() : this.byteCount();
    this.expect("]");
    return { kind: "bytes", length, orRemaining, span: this.spanFrom(first) };
  }

  private asn1Type(): TypeExpression {
    const first = this.next();
    this.expect("(");
    const name = this.name("an ASN.1 type name");
    this.expect(",");
    if (!this.acceptLabel("encoding")) this.fail('"encoding:"');
    const encoding = this.name("an encoding");
    const length = this.accept(",") && !this.at(")") ? this.byteCount() : undefined;
    this.expect(")");
    return { kind: "asn1", name, encoding, length, span: this.spanFrom(first) };
  }

  private byteCount(): Expression | undefined {
    if (!this.acceptLabel("length") && this.accept("remaining")) return undefined;
    return this.expression();
  }

  private acceptLabel(label: string): boolean {
    return this.at(":", 1) && this.accept(label) && this.accept(":");
  }
}
