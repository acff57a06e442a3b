import type { Wire } from "../model/wire.js";
import { SAFE_BITS } from "./bits.js";
import type { FixedSizes } from "./sizes.js";
import { CELL } from "./tape.js";

/** An element's cell has one number more than others: the cell of the next element. */
export const NEXT = CELL;

/** What `LINK` and `EXTRA` mean in each is told by its node. The last two are simply the cell's bits. */
export const enum Form {
  Record,
  List,
  Choice,
  Unsigned,
  Bytes,
}

/** How a cell leads to its value, for writers that follow the tape and make none. */
export class CellForm {
  constructor(
    readonly kind: Form,
    /** A list's element, or a choice's cases. */
    readonly inner: readonly CellForm[] = [],
  ) {}
}

/** Without what leaves its cell as it is. */
export function bareWire(wire: Wire): Wire {
  const wraps =
    wire.kind === "optional" ||
    wire.kind === "checked" ||
    wire.kind === "padded" ||
    (wire.kind === "sized" && !wire.contained);
  return wraps ? bareWire(wire.inner) : wire;
}

export function isPlainUnsigned({ signed, order, bits }: Wire & { kind: "int" }): boolean {
  return !signed && (order === "big" || bits <= 8) && bits > 0 && bits <= SAFE_BITS;
}

/** Null if some part of it has no form, or is a record that `follows` refuses. No list lies in another. */
export function formOf(
  given: Wire,
  sizes: FixedSizes,
  follows: (record: string) => boolean,
  inList = false,
): CellForm | null {
  const wire = bareWire(given);
  switch (wire.kind) {
    case "record":
      return follows(wire.id) ? new CellForm(Form.Record) : null;
    case "int":
      return isPlainUnsigned(wire) ? new CellForm(Form.Unsigned) : null;
    case "bytes":
      return wire.terminator ? null : new CellForm(Form.Bytes);
    case "list": {
      // Elements of one size may have no cells.
      const element = inList || sizes.of(wire.element) ? null : formOf(wire.element, sizes, follows, true);
      return element && new CellForm(Form.List, [element]);
    }
    case "choice": {
      const cases = wire.cases.map((each) => formOf(each.wire, sizes, follows, inList));
      return cases.includes(null) ? null : new CellForm(Form.Choice, cases as CellForm[]);
    }
    default:
      return null;
  }
}
