import type { ParquetWriter } from "hyparquet-writer";
import type { Value } from "../../interpret/value.js";
import type { FieldInfo } from "../../runtime/fields.js";

export type SchemaElement = ParquetWriter["schema"][number];
export type Cell = number | bigint | boolean | string | null;

/** How the values of a column are stored. */
export interface CellType {
  readonly element: Omit<SchemaElement, "name">;
  /** Null for a value that the type cannot hold. A type without this holds the text of `-T fields`. */
  readonly convert?: (value: Value) => Cell;
}

const isInteger = (value: Value): value is number | bigint =>
  typeof value === "bigint" || Number.isInteger(value);

function wide(element: CellType["element"], least: bigint, end: bigint): CellType {
  return {
    element,
    convert: (value) => (isInteger(value) && value >= least && value < end ? BigInt(value) : null),
  };
}

export const TEXT: CellType = {
  element: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
};
/** UTC, but not marked so: DuckDB cuts a marked time to microseconds. */
const NANOSECOND_TIME = wide(
  { type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC: false, unit: "NANOS" } },
  -(2n ** 63n),
  2n ** 63n,
);
const MICROSECOND_TIME: CellType = {
  element: {
    type: "INT64",
    converted_type: "TIMESTAMP_MICROS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" },
  },
  convert(value) {
    if (!isInteger(value)) return null;
    const nanoseconds = BigInt(value);
    const floor = (nanoseconds - (nanoseconds < 0n ? 999n : 0n)) / 1000n;
    return BigInt.asIntN(64, floor) === floor ? floor : null;
  },
};
export const TIMESTAMPS = { ns: NANOSECOND_TIME, us: MICROSECOND_TIME };
export type TimeUnit = keyof typeof TIMESTAMPS;

const INT64 = wide({ type: "INT64" }, -(2n ** 63n), 2n ** 63n);
/** With no logical type, since the library writes that of an integer in a form that DuckDB rejects. */
const UINT64 = wide({ type: "INT64", converted_type: "UINT_64" }, 0n, 2n ** 64n);
/** Nine bytes, since the 18 digits of an INT64 decimal end at 31 years, and a clock that is set jumps further. */
const SECONDS = wide(
  {
    type: "FIXED_LEN_BYTE_ARRAY",
    type_length: 9,
    converted_type: "DECIMAL",
    precision: 21,
    scale: 9,
    logical_type: { type: "DECIMAL", precision: 21, scale: 9 },
  },
  1n - 10n ** 21n,
  10n ** 21n,
);
const INT32: CellType = {
  element: { type: "INT32" },
  convert: (value) => (typeof value === "number" && (value | 0) === value ? value : null),
};
const BOOLEAN: CellType = {
  element: { type: "BOOLEAN" },
  convert: (value) => (typeof value === "boolean" ? value : null),
};
const toFloat = (value: Value): Cell =>
  typeof value === "number" || typeof value === "bigint" ? Number(value) : null;
const FLOAT: CellType = { element: { type: "FLOAT" }, convert: toFloat };
const DOUBLE: CellType = { element: { type: "DOUBLE" }, convert: toFloat };

/** The one type that holds the values of every place that a field name stands for. */
export function cellTypeOf(declared: readonly FieldInfo[]): CellType {
  const places = declared.flatMap(alternativesOf);
  const types = new Set(places.map(typeOfPlace));
  if (types.size === 1) return [...types][0];
  if (![...types].every((type) => type === INT32 || type === INT64 || type === UINT64)) return TEXT;
  if (!types.has(UINT64)) return INT64;
  return places.some(({ type }) => type.kind !== "int" || type.signed) ? TEXT : UINT64;
}

/** A union counts as each of its options, and an array as its elements. */
function alternativesOf({ type, display }: FieldInfo): FieldInfo[] {
  const inner =
    type.kind === "optional"
      ? [type.inner]
      : type.kind === "array"
        ? [type.element]
        : type.kind === "any"
          ? type.options
          : undefined;
  return inner?.length
    ? inner.flatMap((each) => alternativesOf({ type: each, display }))
    : [{ type, display }];
}

function typeOfPlace({ type, display }: FieldInfo): CellType {
  const format = display?.format ?? "decimal";
  if (type.kind === "bool") return BOOLEAN;
  if (type.kind === "float" && format === "decimal") return type.bits === 32 ? FLOAT : DOUBLE;
  if (type.kind !== "int") return TEXT;
  if (format === "seconds") return SECONDS;
  if ((format !== "decimal" && format !== "hex") || type.bits === 0 || type.bits > 64) return TEXT;
  const bitsWithSign = type.bits + (type.signed ? 0 : 1);
  return bitsWithSign <= 32 ? INT32 : bitsWithSign <= 64 ? INT64 : UINT64;
}
