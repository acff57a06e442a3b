import { Struct } from "../../interpret/struct.js";
import type { Value } from "../../interpret/value.js";
import type { Program } from "../../model/program.js";
import { SpecField } from "../../runtime/field-handle.js";
import type { FieldHandle, FieldInfo } from "../../runtime/fields.js";
import type { Frame } from "../../runtime/frame.js";
import { FieldStyles, type FieldColumn, type Occurrence } from "../field-columns.js";
import { TextBuffer } from "../text-buffer.js";
import { valueText } from "../values.js";
import { cellTypeOf, TEXT, TIMESTAMPS, type Cell, type CellType, type TimeUnit } from "./cell-types.js";

/** Roughly what a cell takes in memory, apart from its text. */
const CELL_BYTES = 24;
/** Any other field can occur twice, if only because a tunnel or an ICMP error repeats its layer. */
const ONCE_A_FRAME = /^frame(?!\.comment$)(\.|$)/;

/** The cells of one `-e` in the row group that is being filled. */
export interface ParquetColumn {
  readonly name: string;
  /** What it reads; without one, it may read any layer. */
  readonly field: FieldHandle | undefined;
  readonly type: CellType;
  readonly isList: boolean;
  cells: (Cell | Cell[])[];
  /** Values that were stored as null, because the column's type cannot hold them. */
  readonly misfits: number;
  /** Returns roughly the bytes of memory that the new cell takes. */
  add(frame: Frame): number;
}

export class TypedColumn implements ParquetColumn {
  readonly type: CellType;
  readonly isList: boolean;
  cells: (Cell | Cell[])[] = [];
  misfits = 0;
  private readonly styles: FieldStyles;
  /** A protocol is stored as its name. */
  private readonly presence: string | null;
  private frame!: Frame;
  private found: Cell[] | null = null;
  private bytes = 0;

  constructor(
    readonly name: string,
    readonly field: FieldHandle,
    program: Program,
    private readonly occurrence: Occurrence,
    timeUnit: TimeUnit,
  ) {
    this.type =
      field.name === "frame.time_epoch"
        ? TIMESTAMPS[timeUnit]
        : cellTypeOf(field instanceof SpecField ? field.sites : [field]);
    this.isList = occurrence === "all" && (field instanceof SpecField || !ONCE_A_FRAME.test(field.name));
    this.styles = new FieldStyles(program);
    this.presence =
      field.isProtocol && field.name !== "data" && field.type.kind === "bytes" ? field.name : null;
  }

  add(frame: Frame): number {
    this.frame = frame;
    this.bytes = CELL_BYTES;
    this.field.each(frame, this.visit);
    const { found } = this;
    this.found = null;
    this.cells.push(this.isList || found === null ? found : found[found.length - 1]);
    return this.bytes;
  }

  private readonly visit = (value: Value, info: FieldInfo): void => {
    if (this.found !== null && this.occurrence === "first") return;
    const { convert } = this.type;
    const cell = convert ? convert(value) : this.textOf(value, info);
    if (cell === null) this.misfits++;
    this.bytes += CELL_BYTES + (typeof cell === "string" ? cell.length : 0);
    if (this.found === null) this.found = [cell];
    else this.found.push(cell);
  };

  private textOf(value: Value, info: FieldInfo): string {
    const shown = this.presence ?? (value instanceof Struct ? (this.frame.summaryOf(value) ?? "1") : value);
    return valueText(shown, this.styles.of(info));
  }
}

/** A column of the summary line, such as `_ws.col.Info`. */
export class PrintedColumn implements ParquetColumn {
  readonly field: FieldHandle | undefined;
  readonly type = TEXT;
  readonly isList = false;
  readonly misfits = 0;
  cells: Cell[] = [];
  private readonly out = new TextBuffer();

  constructor(
    readonly name: string,
    private readonly printed: FieldColumn,
  ) {
    this.field = printed.field;
  }

  add(frame: Frame): number {
    this.printed.write(this.out, frame);
    const text = this.out.takeString();
    this.cells.push(text === "" ? null : text);
    return CELL_BYTES + text.length;
  }
}
