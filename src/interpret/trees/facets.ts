import type { Facets } from "../../model/markup.js";
import { loadDecimal } from "../../packages.js";
import { LinearRegex } from "../../syntax/embedded/regex.js";
import { Bytes } from "../bytes.js";
import { DecimalValue } from "../decimal.js";
import type { Value } from "../value.js";

const patterns = new WeakMap<Facets, LinearRegex>();

/** Lengths limit strings and binaries, a pattern strings, and the others numbers; in an array, each element. */
export function meetsFacets(value: Value, facets: Facets): boolean {
  if (Array.isArray(value)) return value.every((each) => meetsFacets(each, facets));
  if (typeof value === "number" || typeof value === "bigint") return numberMeets(String(value), facets);
  if (value instanceof DecimalValue) return numberMeets(value.toPlain(), facets);
  if (typeof value !== "string" && !(value instanceof Bytes)) return true;
  const length = typeof value === "string" ? [...value].length : value.length;
  if (length < (facets.minLength ?? 0) || length > (facets.maxLength ?? Infinity)) return false;
  if (facets.pattern === undefined || typeof value !== "string") return true;
  const regex = patterns.get(facets) ?? new LinearRegex(facets.pattern);
  patterns.set(facets, regex);
  return regex.matchesWhole(value);
}

function numberMeets(text: string, facets: Facets): boolean {
  const number = new (loadDecimal().Decimal)(text);
  return (
    number.gte(facets.minInclusive ?? -Infinity) &&
    number.lte(facets.maxInclusive ?? Infinity) &&
    number.gt(facets.minExclusive ?? -Infinity) &&
    number.lt(facets.maxExclusive ?? Infinity) &&
    number.precision(true) <= (facets.totalDigits ?? Infinity) &&
    number.decimalPlaces() <= (facets.fractionDigits ?? Infinity)
  );
}
