import type { Id } from "../model/type.js";
import type { Value } from "./value.js";

const numbers = new Map<Id, number>();

/** A small number for an annotation, so that hot code finds it without a look-up by name. */
export function annotationNumber(id: Id): number {
  let number = numbers.get(id);
  if (number === undefined) numbers.set(id, (number = numbers.size));
  return number;
}

/** Undefined for an annotation that no code has used yet, and so no message has. */
export function knownAnnotationNumber(id: Id): number | undefined {
  return numbers.get(id);
}

export function annotationCount(): number {
  return numbers.size;
}

/** Room for the annotations that a usual message gets, since numbers go to the first that are used. */
function blank(_?: Value): Value[] {
  // The engine makes a literal in place, where a copy would take two calls.
  return [_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _];
}

/** The annotations of one message. */
export class Annotations {
  constructor(readonly values: Value[] = blank()) {}

  get(id: Id): Value {
    const number = numbers.get(id);
    return number === undefined ? undefined : this.at(number);
  }

  at(number: number): Value {
    return number < this.values.length ? this.values[number] : undefined;
  }

  set(id: Id, value: Value): void {
    this.put(annotationNumber(id), value);
  }

  put(number: number, value: Value): void {
    const { values } = this;
    while (values.length <= number) values.push(undefined);
    values[number] = value;
  }

  copy(): Annotations {
    return new Annotations(this.values.slice());
  }
}
