import { ASPECTS } from "./aspects.js";
import { COLLECTIONS } from "./collections.js";
import { MESSAGES } from "./messages.js";
import { TOOLS } from "./tools.js";
import { TREES } from "./trees.js";
import { VALUES } from "./values.js";

/** The module that is always in scope. Each `extern` function is the intrinsic of the same name. */
export const STANDARD_SOURCES: { name: string; text: string }[] = Object.entries({
  aspects: ASPECTS,
  values: VALUES,
  collections: COLLECTIONS,
  messages: MESSAGES,
  tools: TOOLS,
  trees: TREES,
}).map(([name, text]) => ({ name: `standard/${name}.opn`, text: `module Standard;${text}` }));
