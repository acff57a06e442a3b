import type { Value } from "../interpret/value.js";
import type { Id } from "../model/type.js";
import type { Frame } from "./draft.js";
import { Pass, type Guesses } from "./pass.js";
import type { EncodeProblem } from "./refusal.js";
import { WireWriter, type WriteContext } from "./wire-writer.js";

export interface Written {
  readonly bytes: Uint8Array;

  /** The values and places of its fields. */
  readonly frame: Frame;
  /** Whether it is a whole message. */
  readonly finished: boolean;
  readonly problems: readonly EncodeProblem[];
}

/** Each level of nested lengths or checksums may take a pass; more than this means that they chase each other. */
const SPARE_PASSES = 16;

export function writeMessage(
  context: WriteContext,
  id: Id,
  given: unknown,
  parameters: ReadonlyMap<string, Value>,
): Written {
  const guesses: Guesses = { blanks: new Map(), regionSizes: new Map() };
  for (let number = 0; ; number++) {
    const pass = new Pass(number, guesses, context.formulas);
    const wires = new WireWriter(pass, context);
    const { frame, finished } = wires.message(id, given, parameters);
    if (pass.changed && number < context.limits.depth + SPARE_PASSES) continue;
    if (pass.changed && pass.problems.length === 0)
      pass.refuse("", "the fields that were left out depend on each other in a circle");
    const { writer } = pass;
    const bytes = writer.slice(0, writer.length);
    return {
      bytes,
      frame,
      finished,
      problems: problemsOf(pass),
    };
  }
}

/** The causes alone: a field that is faulty leaves its length unsolved, and a check on an unsolved length fails. */
function problemsOf(pass: Pass): EncodeProblem[] {
  const unsolved = new Set(pass.written.filter((blank) => !pass.isSolved(blank)));
  const found = pass.problems.filter(({ restsOn }) => !restsOn.some((blank) => unsolved.has(blank)));
  if (found.length > 0) return found.map(({ problem }) => problem);
  return Array.from(unsolved, ({ path, frame, index }) => ({
    path,
    message: "is missing",
    spec: frame.struct.shape.fields[index].at,
  }));
}
