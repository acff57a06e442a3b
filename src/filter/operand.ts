import type { Value } from "../interpret/value.js";
import type { FieldInfo } from "../runtime/field-handle.js";
import type { Frame } from "../runtime/frame.js";
import type { Span } from "../syntax/source.js";
import { converterTo, type Domain, type Scalar } from "./values.js";

/** Given what to do with each value, makes the function that does it for a frame. Closures are built once. */
export type Feed<T> = (visit: (value: T) => void) => (frame: Frame) => void;

/** A part of a filter that has any number of values in a frame. */
export interface Operand {
  readonly domain: Domain;
  readonly span: Span;
  /** Set for a plain field, whose type bounds the literals that it is compared with. */
  readonly field?: FieldInfo;
  /** Values as the spec has them. */
  readonly feed: Feed<Value>;
  /** For a protocol: its bytes without its payload. */
  readonly header?: Feed<Value>;
}

/** Leaves out the values for which `change` gives undefined. */
export function mapped<From, To>(feed: Feed<From>, change: (value: From) => To | undefined): Feed<To> {
  return (visit) =>
    feed((value) => {
      const changed = change(value);
      if (changed !== undefined) visit(changed);
    });
}

export function valuesOf(operand: Operand, domain = operand.domain): Feed<Scalar> {
  return mapped(operand.feed, converterTo(domain));
}

export function collector<T>(feed: Feed<T>): (frame: Frame) => T[] {
  let values: T[] = [];
  const run = feed((value) => values.push(value));
  return (frame) => {
    values = [];
    run(frame);
    return values;
  };
}

/** Every value of `left` with every value of `right`. */
export function paired<To>(
  left: Feed<Scalar>,
  right: Feed<Scalar>,
  combine: (a: Scalar, b: Scalar) => To | undefined,
): Feed<To> {
  return (visit) => {
    const collectRight = collector(right);
    let others: Scalar[] = [];
    const run = left((value) => {
      for (const other of others) {
        const combined = combine(value, other);
        if (combined !== undefined) visit(combined);
      }
    });
    return (frame) => {
      others = collectRight(frame);
      if (others.length > 0) run(frame);
    };
  };
}

export function quoted({ source, start, end }: Span): string {
  const text = source.text.slice(start, Math.min(end, start + 60));
  return /^r?["']/.test(text) ? text : `"${text}"`;
}
