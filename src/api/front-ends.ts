import { frontEnd as apt } from "../lang/apt/index.js";
import { frontEnd as opn } from "../lang/opn/index.js";
import { frontEnd as rflx } from "../lang/rflx/index.js";
import { frontEnd as vigor } from "../lang/vigor/index.js";
import { frontEnd as wspec } from "../lang/wspec/index.js";
import type { FrontEnds } from "./languages.js";

/** For `compile`, which cannot wait for an import. */
export const FRONT_ENDS: FrontEnds = new Map([
  ["apt", apt],
  ["opn", opn],
  ["rflx", rflx],
  ["vigor", vigor],
  ["wspec", wspec],
]);
