import type { Sieve } from "../runtime/demand.js";
import type { FieldCatalog } from "../runtime/fields.js";
import type { Frame } from "../runtime/frame.js";
import { Problems, renderProblem, type Problem } from "../syntax/problem.js";
import { SourceText } from "../syntax/source.js";
import { ParseFailure } from "../syntax/tokens.js";
import { parseFilter } from "./parser.js";
import { compileTest } from "./predicates.js";
import { passesWithout } from "./requirements.js";
import { Terms } from "./terms.js";

export { completeFilter, type FilterCompletion, type FilterCompletions } from "./complete.js";

/** A display filter, ready to run. */
export interface Filter extends Sieve {
  matches(frame: Frame): boolean;
}

/** A filter that is wrong. The message shows it with a caret under the place. */
export class FilterError extends Error {
  override readonly name = "FilterError";

  constructor(readonly problem: Problem) {
    super(renderProblem(problem));
  }
}

/** Takes Wireshark's display filter syntax. An empty filter matches every frame. */
export function compileFilter(text: string, catalog: FieldCatalog): Filter {
  try {
    const test = parseFilter(new SourceText("filter", text));
    const terms = new Terms(catalog);
    const matches = test ? compileTest(test, terms) : (): boolean => true;
    return {
      fields: [...terms.fields],
      matches,
      passesWithout: (lacks) => !test || passesWithout(test, terms, lacks),
    };
  } catch (failure) {
    if (!(failure instanceof ParseFailure)) throw failure;
    const problems = new Problems();
    problems.error(failure.span, failure.message, failure.hint);
    throw new FilterError(problems.all[0]);
  }
}
