import type { Problems } from "../../syntax/problem.js";
import type { Span } from "../../syntax/source.js";
import { didYouMean } from "../../syntax/suggest.js";
import { keyOf, type Association, type Expression } from "./ast.js";
import type { Field, FieldValues, Term, Type } from "./checked.js";

export interface Recipient {
  readonly span: Span;
  /** Those that must have a value. */
  readonly parameters: readonly Field[];
  /** Those that may. */
  readonly fields?: readonly Field[];
}

/** Matches `Name => Value` pairs with the parameters, and perhaps the fields, of a message. */
export function checkArguments(
  given: readonly Association[],
  { span, parameters, fields }: Recipient,
  check: (value: Expression, type: Type) => Term,
  problems: Problems,
): FieldValues {
  const members = [...parameters, ...(fields ?? [])];
  const values = new Map<Field, Term>();
  for (const { name, value } of given) {
    const member = members.find((candidate) => keyOf(candidate.name) === keyOf(name));
    if (!member) {
      const names = members.map((candidate) => candidate.name);
      const message = `there is no ${fields ? "field" : "parameter"} "${name.text}"`;
      problems.error(name.span, message, didYouMean(name.text, names) ?? "remove this argument");
    } else if (values.has(member)) {
      problems.error(name.span, `"${name.text}" is given twice`, "remove one");
    } else {
      values.set(member, check(value, member.type));
    }
  }
  for (const { name } of parameters.filter((parameter) => !values.has(parameter))) {
    problems.error(span, `the argument "${name}" is missing`, `add "${name} => ..."`);
  }
  return values;
}
