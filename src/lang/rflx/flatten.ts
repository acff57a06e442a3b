import type { Name } from "./ast.js";
import { extentPosition, type Extent } from "./check-message-terms.js";
import {
  MARK,
  type Checksum,
  type Field,
  type FieldValues,
  type Link,
  type MessageType,
  type Term,
} from "./checked.js";

/** A copy of a message inside another: field `B` of the field `A` becomes `A_B`, between two marks. */
export class Embedding implements Extent {
  readonly start: Field;
  readonly end: Field;
  private readonly copies = new Map<Field, Field>();

  constructor(
    name: Name,
    readonly inner: MessageType,
  ) {
    const mark = (side: string): Field => ({
      name: `${name.text}'${side}`,
      type: MARK,
      lowOrderFirst: false,
      span: name.span,
    });
    this.start = mark("First");
    this.end = mark("Last");
    for (const field of inner.fields)
      this.copies.set(field, { ...field, name: `${name.text}_${field.name}` });
  }

  get fields(): Field[] {
    return [this.start, ...this.copies.values(), this.end];
  }

  links(values: FieldValues): Link[] {
    const copy = (term: Term | undefined): Term | undefined => term && this.copy(term, values);
    return this.inner.links.map((link) => ({
      source: link.source ? this.copies.get(link.source) : this.start,
      target: link.target ? this.copies.get(link.target) : this.end,
      condition: copy(link.condition),
      first: copy(link.first),
      size: copy(link.size),
      span: link.span,
    }));
  }

  checksums(values: FieldValues): Checksum[] {
    return this.inner.checksums.map(({ field, elements }) => ({
      field: this.copies.get(field) ?? field,
      elements: elements.map(({ first, last }) => ({
        first: this.copy(first, values),
        last: last && this.copy(last, values),
      })),
    }));
  }

  private copy(term: Term, values: FieldValues): Term {
    switch (term.kind) {
      case "field":
      case "checksum":
        return values.get(term.field) ?? { ...term, field: this.copies.get(term.field) ?? term.field };
      case "position":
        // The inner message starts at the mark, but its bytes still end where the outer ones do.
        if (!term.field) return extentPosition(term.attribute, this.start, undefined, term.span);
        return { ...term, field: this.copies.get(term.field) };
      case "not":
        return { ...term, operand: this.copy(term.operand, values) };
      case "binary":
        return { ...term, left: this.copy(term.left, values), right: this.copy(term.right, values) };
      case "list":
        return { ...term, elements: term.elements.map((element) => this.copy(element, values)) };
      default:
        return term;
    }
  }
}
