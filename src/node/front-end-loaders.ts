import type { Language } from "../api/languages.js";
import type { FrontEnd } from "../lang/front-end.js";

/** A front end is loaded only when a spec needs it. */
export const FRONT_END_LOADERS = new Map<Language, () => Promise<{ frontEnd: FrontEnd }>>([
  ["apt", () => import("../lang/apt/index.js")],
  ["opn", () => import("../lang/opn/index.js")],
  ["rflx", () => import("../lang/rflx/index.js")],
  ["vigor", () => import("../lang/vigor/index.js")],
  ["wspec", () => import("../lang/wspec/index.js")],
]);
