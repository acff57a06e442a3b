import type { Decimal } from "decimal.js";
import { loadDecimal } from "../packages.js";
import { SpecFault } from "./host.js";
import { Opaque } from "./value.js";

const LARGEST = "79228162514264337593543950335";
const PLACES = 28;

let configured: typeof Decimal | undefined;

function decimalClass(): typeof Decimal {
  const { Decimal } = loadDecimal();
  return (configured ??= Decimal.clone({ precision: 29, rounding: Decimal.ROUND_HALF_EVEN }));
}

/** A number with the range and the 28 decimal places of C#'s `decimal`. */
export class DecimalValue extends Opaque {
  readonly typeName = "decimal";
  readonly number: Decimal;

  constructor(number: Decimal | string | number | bigint) {
    super();
    const exact = typeof number === "object" ? number : new (decimalClass())(String(number));
    if (!exact.abs().lte(LARGEST)) throw new SpecFault(`${String(exact)} does not fit a decimal`, undefined);
    this.number = exact.toDecimalPlaces(PLACES);
  }

  override key(): string {
    return this.toPlain();
  }

  override compare(other: DecimalValue): number {
    return this.number.comparedTo(other.number);
  }

  toPlain(): string {
    return this.number.toFixed();
  }
}
