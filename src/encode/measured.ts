import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import type { ListWire, SizedWire } from "../model/wire.js";
import { sizeText } from "../decode/diagnostic.js";
import { counted } from "../syntax/counted.js";
import { givenBytes } from "./given.js";
import { Unfit, describeGiven } from "./refusal.js";
import type { Slot, WireWriter } from "./wire-writer.js";

// The wires whose count or size is an expression, which is where lengths that were left out get their values.

export function writeList(wire: ListWire, slot: Slot, wires: WireWriter): Value {
  const { pass, context } = wires;
  const { count, elementType } = wire;
  const given = slot.given ?? (count && settled(count, slot, wires) === 0n ? [] : undefined);
  const holdsBytes = elementType.kind === "int" && elementType.bits === 8;
  const elements: unknown =
    holdsBytes && (typeof given === "string" || given instanceof Uint8Array) ? [...givenBytes(given)] : given;
  if (!Array.isArray(elements))
    throw new Unfit(given === undefined ? "is missing" : `expected an array, found ${describeGiven(given)}`);
  const most = Math.min(wire.capacity ?? Infinity, context.limits.elements);
  if (elements.length > most) throw new Unfit(`expected at most ${most} elements, found ${elements.length}`);
  const start = pass.writer.position;
  const values = Array.from(elements, (element: unknown, index) =>
    wires.write(wire.element, {
      ...slot,
      type: elementType,
      path: `${slot.path}[${index}]`,
      given: element ?? undefined,
    }),
  );
  if (count)
    measure(
      count,
      { amount: BigInt(elements.length), start, describe: (count) => counted(count, "element") },
      slot,
      wires,
    );
  return values;
}

export function writeSized({ inner, bits, fit, tolerant }: SizedWire, slot: Slot, wires: WireWriter): Value {
  const { pass, region, compressNames } = wires;
  const { writer, problems } = pass;
  const [start, known, rewind] = [writer.position, problems.length, pass.checkpoint()];
  const wanted = settled(bits, slot, wires);
  const isEmpty = wanted === 0n && (inner.kind === "bytes" || inner.kind === "list");
  const used = (): bigint => BigInt(writer.position - start);
  const attempt = (compress: boolean): Value => {
    wires.region = [];
    wires.compressNames = compress;
    return wires.write(inner, { ...slot, given: slot.given ?? (isEmpty ? [] : undefined) });
  };
  // Most record data must not be compressed (RFC 3597, section 4), so it is only where the given size says so.
  let value = attempt(false);
  if (wanted !== undefined && used() > wanted && pass.dnsNames.size > 0) {
    rewind();
    value = attempt(true);
  }
  if (
    fit === "padded" &&
    !tolerant &&
    !pass.blanksOf(bits, slot.frame).some((blank) => pass.isFree(blank, bits))
  ) {
    wires.skip((pass.integer(bits, slot.frame) ?? 0n) - used(), slot);
  }
  pass.closeRegion(wires.region, writer.position);
  Object.assign(wires, { region, compressNames });
  const isShortAndMayBe = (tolerant || fit === "free") && wanted !== undefined && used() <= wanted;
  const isRefused = value === undefined && problems.length > known;
  if (!isShortAndMayBe && !isRefused)
    measure(bits, { amount: used(), start, describe: sizeText }, slot, wires);
  return value;
}

/** The value of a size or count that depends on no blank. */
function settled(expr: Expr, { frame }: Slot, { pass }: WireWriter): bigint | undefined {
  return pass.isOpen(expr, frame) ? undefined : pass.integer(expr, frame);
}

interface Measurement {
  readonly amount: bigint;
  /** Where the decoder stands when it evaluates the expression. */
  readonly start: number;
  readonly describe: (amount: number) => string;
}

/** Makes a size or count equal to what was written, or refuses the difference. */
function measure(
  expr: Expr,
  { amount, start, describe }: Measurement,
  { frame, path, field }: Slot,
  { pass, context }: WireWriter,
): void {
  const { writer } = pass;
  const end = writer.position;
  writer.position = start;
  const stuck = pass.equate(expr, frame, amount);
  const wanted = pass.integer(expr, frame);
  writer.position = end;
  const found = describe(Number(amount));
  if (stuck) pass.refuse(path, `no value of ${stuck.path} gives ${found}`, field.at);
  else if (wanted !== undefined && wanted !== amount) {
    // A front end marks the name of a field that a branch borrows from its parent.
    const names = new Set(context.formulas.of(expr).reads.map((chain) => chain.join(".").replace(/^\^/, "")));
    const because =
      names.size > 0 ? `, as ${[...names].join(" and ")} say${names.size === 1 ? "s" : ""}` : "";
    pass.refuse(
      path,
      `expected ${describe(Number(wanted))}${because}, found ${found}`,
      field.at,
      pass.blanksOf(expr, frame),
    );
  }
}
