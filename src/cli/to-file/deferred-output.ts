import { OutputFile } from "../../node/output-file.js";

/** The file of `-o`. It is opened by its first write, so that a wrong flag leaves an older file whole. */
export class DeferredOutput {
  private file: OutputFile | undefined;

  constructor(
    private readonly path: string,
    private readonly inputs: readonly string[],
  ) {}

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

  open(): OutputFile {
    return (this.file ??= OutputFile.create(this.path, this.inputs));
  }
}
