import type { Span } from "./source.js";

/** Something wrong or doubtful in a spec, as plain data. */
export interface Problem {
  readonly level: "error" | "warning" | "note";
  readonly message: string;
  readonly hint?: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** Characters to underline. */
  readonly length: number;
  readonly excerpt: string;
}

/** Collects problems so that a run reports all of them, each once. */
export class Problems {
  readonly all: Problem[] = [];
  errorCount = 0;
  private readonly seen = new Set<string>();

  error(span: Span, message: string, hint?: string): void {
    this.add("error", span, message, hint);
  }

  warning(span: Span, message: string, hint?: string): void {
    this.add("warning", span, message, hint);
  }

  note(span: Span, message: string, hint?: string): void {
    this.add("note", span, message, hint);
  }

  private add(level: Problem["level"], { source, start, end }: Span, message: string, hint?: string): void {
    if (level === "error") this.errorCount++;
    const key = `${source.name}:${start}:${message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const { line, column } = source.position(start);
    // A note on no characters is about the file as a whole, and takes one line.
    const excerpt = level === "note" && start === end ? "" : source.lineText(line);
    const length = Math.max(1, Math.min(end - start, excerpt.length - column + 1));
    this.all.push({
      level,
      message,
      ...(hint && { hint }),
      file: source.name,
      line,
      column,
      length,
      excerpt,
    });
  }
}

/** The one error that a bad spec throws; its message lists every problem. */
export class SpecError extends Error {
  override readonly name = "SpecError";

  constructor(readonly problems: readonly Problem[]) {
    super(problems.map(renderProblem).join("\n"));
  }
}

const EXCERPT_REACH = 100;

export function renderProblem(problem: Problem): string {
  const { file, line, column, level, message, hint } = problem;
  const from = Math.max(0, column - 1 - EXCERPT_REACH);
  const excerpt = printable(problem.excerpt.slice(from, column + EXCERPT_REACH));
  const indent = excerpt.slice(0, column - 1 - from).replace(/[^\t]/g, " ");
  const lines = [
    printable(`${file}:${line}:${column}: ${level}: ${message}`),
    `  ${excerpt}`,
    `  ${indent}^${"~".repeat(Math.min(problem.length, EXCERPT_REACH) - 1)}`,
  ];
  if (level === "note" && !excerpt) lines.length = 1;
  if (hint) lines.push(`  hint: ${printable(hint)}`);
  return lines.join("\n");
}

/** One character for one, so that the caret stays under its column. */
function printable(text: string): string {
  return text.replace(/[^\t\P{Cc}]|[\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}
