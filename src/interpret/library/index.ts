import { borrowed } from "../access.js";
import { SpecFault, type Evaluate } from "../host.js";
import type { Interpreter } from "../interpreter.js";
import { countOf } from "../sequences.js";
import type { Call, Intrinsic } from "./intrinsic.js";

const INTRINSICS = new Map<string, Intrinsic>([
  [
    "Count",
    (interpreter, call) => {
      const collection = borrowed(interpreter, call.arguments[0]);
      return (env) => countOf(collection(env));
    },
  ],
]);

export function compileIntrinsic(interpreter: Interpreter, call: Call): Evaluate {
  const intrinsic = INTRINSICS.get(call.name);
  if (!intrinsic) throw new SpecFault(`there is no built-in function ${call.name}`, call.at);
  return intrinsic(interpreter, call);
}
