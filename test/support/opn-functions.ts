import { compile } from "../../src/index.js";
import { Engine } from "../../src/decode/engine.js";
import { SpecFault } from "../../src/interpret/host.js";
import { fromPlain, toPlain } from "../../src/interpret/interpreter.js";

/** Loads declarations as module T, and gives a way to call its functions with plain values. */
export function opnModule(declarations: string, options = {}) {
  const text = /^\s*(module|protocol) /.test(declarations) ? declarations : `module T;\n${declarations}`;
  const logged: string[] = [];
  const specs = compile([{ name: "t.opn", text }], { builtin: false, ...options });
  const log = (level: string, line: string) => logged.push(`${level}: ${line}`);
  const engine = new Engine(specs.program, { ...specs.options, limits: specs.limits, log });
  const { interpreter } = engine;
  const call = (name: string, ...values: unknown[]) => {
    const def = specs.modules
      .flatMap(({ functions }) => functions)
      .find((each) => each.name === `T.${name}`)!;
    const given = values.map((value, index) => fromPlain(interpreter, value, def.parameters[index].type));
    interpreter.resetBudget();
    try {
      return toPlain(interpreter.callable(def.id)(null, given));
    } catch (error) {
      if (error instanceof SpecFault)
        throw new Error(`${error.at}: ${error.kind}: ${error.message}`, { cause: error });
      throw error;
    }
  };
  return { call, logged, diagnostics: engine.tape.diagnostics };
}

/** The value of an expression, or of statements that end in a `return`. */
export function evaluate(code: string, declarations = "", options = {}) {
  const body = /\breturn\b/.test(code) ? code : `return ${code};`;
  return opnModule(`${declarations}\noptional any Main() { ${body} }`, options).call("Main");
}

export const bytes = (hex: string) => Uint8Array.from(Buffer.from(hex.replaceAll(" ", ""), "hex"));
