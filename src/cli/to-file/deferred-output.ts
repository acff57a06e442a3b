import { fstatSync, statSync, type Stats } from "node:fs";
import { UsageError } from "../../api/errors.js";
import { OutputFile } from "../../node/output-file.js";

/** The file of `-o`. It is opened by its first write, so that a wrong flag leaves an older file whole. */
export class DeferredOutput {
  private file: OutputFile | undefined;

  constructor(
    private readonly path: string,
    inputs: readonly string[],
  ) {
    const existing = path === "-" ? undefined : statusOf(path);
    const isSame = (other?: Stats): boolean => other?.ino === existing?.ino && other?.dev === existing?.dev;
    if (existing?.isFile() && inputs.some((input) => isSame(statusOf(input))))
      throw new UsageError(`${path}: -o would overwrite an input`);
  }

  get isTerminal(): boolean {
    return this.path === "-" && this.open().isTerminal;
  }

  write(data: Uint8Array | string): void {
    this.open().write(data);
  }

  line(text = ""): void {
    this.open().line(text);
  }

  close(): void {
    this.open().close();
  }

  private open(): OutputFile {
    return (this.file ??= OutputFile.create(this.path));
  }
}

function statusOf(path: string): Stats | undefined {
  try {
    return path === "-" ? fstatSync(0) : statSync(path);
  } catch {
    return undefined;
  }
}
