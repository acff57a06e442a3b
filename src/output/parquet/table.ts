import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import type { Frame } from "../../runtime/frame.js";
import type { SchemaElement } from "./cell-types.js";
import type { ParquetColumn } from "./columns.js";

/** A row group ends at whichever comes first, so memory does not grow with the capture. */
const GROUP_ROWS = 2 ** 16;
const GROUP_BYTES = 2 ** 25;

/** A Parquet file with a row for each frame. Its bytes go to `write` a row group at a time. */
export class ParquetTable {
  private readonly bytes = new ByteWriter();
  private readonly writer: ParquetWriter;
  private rows = 0;
  private heldBytes = 0;

  constructor(
    private readonly columns: readonly ParquetColumn[],
    private readonly write: (bytes: Uint8Array) => void,
  ) {
    const schema = [{ name: "root", num_children: columns.length }, ...columns.flatMap(schemaOf)];
    this.writer = new ParquetWriter({ writer: this.bytes, schema });
  }

  add(frame: Frame): void {
    for (const column of this.columns) this.heldBytes += column.add(frame);
    if (++this.rows === GROUP_ROWS || this.heldBytes >= GROUP_BYTES) this.endGroup();
  }

  /** Writes the footer, without which no reader opens the file. Returns warnings. */
  finish(): string[] {
    if (this.rows > 0) this.endGroup();
    void this.writer.finish();
    this.drain();
    return this.columns
      .filter(({ misfits }) => misfits > 0)
      .map(
        ({ name, misfits }) => `${name}: values outside the range of its Parquet type are null: ${misfits}`,
      );
  }

  private endGroup(): void {
    const columnData = this.columns.map(({ name, cells }) => ({ name, data: cells }));
    // It returns a promise only for a byte writer that does.
    void this.writer.write({ columnData, rowGroupSize: this.rows });
    for (const column of this.columns) column.cells = [];
    this.rows = this.heldBytes = 0;
    this.drain();
  }

  private drain(): void {
    this.write(this.bytes.getBytes());
    this.bytes.index = 0;
  }
}

/** A list has the three levels that Parquet's LIST annotation prescribes. */
function schemaOf({ name, type, isList }: ParquetColumn): SchemaElement[] {
  if (!isList) return [{ name, repetition_type: "OPTIONAL", ...type.element }];
  return [
    {
      name,
      repetition_type: "OPTIONAL",
      converted_type: "LIST",
      logical_type: { type: "LIST" },
      num_children: 1,
    },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    { name: "element", repetition_type: "OPTIONAL", ...type.element },
  ];
}
