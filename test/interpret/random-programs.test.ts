import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { opnModule } from "../support/opn-functions.js";

/** Random programs on `int`s, each made as OPN text and as JavaScript closures that say what it must do. */
type Variables = Record<string, number>;
type Code<Result> = { text: string; run(locals: Variables, shared: Variables): Result };
type Ending = undefined | "break" | "continue" | { value: number };

const FUNCTIONS = 4;
const OPERATORS: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => (a + b) | 0,
  "-": (a, b) => (a - b) | 0,
  "*": Math.imul,
  "^": (a, b) => a ^ b,
  ">>": (a, b) => a >> b,
};

function generate(choices: Iterator<number>) {
  const pick = (count: number) => choices.next().value % count;
  const oneOf = <Item>(items: Item[]) => items[pick(items.length)];
  const bodies: Code<Ending>[] = [];
  // A function with none of the forms that write in an expression is compiled differently.
  const leftOut = [2, 3, 5].filter(() => pick(3) > 0);
  let names = 0;

  const variable = () => {
    const name = oneOf(["a", "b", "c", "a", "b", "total", "box.N", "box.Items[1]"]);
    return { name, home: (locals: Variables, shared: Variables) => (name.length === 1 ? locals : shared) };
  };

  const call = (index: number, a: number, b: number, shared: Variables) =>
    (bodies[index].run({ a, b, c: 1 }, shared) as { value: number }).value;

  function condition(depth: number): Code<boolean> {
    if (depth > 0 && pick(3) === 0) {
      const [x, y, and] = [condition(depth - 1), condition(depth - 1), pick(2) === 0];
      return {
        text: `(${x.text} ${and ? "&&" : "||"} !${y.text})`,
        run: (l, s) => (and ? x.run(l, s) && !y.run(l, s) : x.run(l, s) || !y.run(l, s)),
      };
    }
    const [x, y] = [value(depth), value(depth)];
    return { text: `(${x.text} <= ${y.text})`, run: (l, s) => x.run(l, s) <= y.run(l, s) };
  }

  function value(depth: number): Code<number> {
    const { name, home } = variable();
    const picked = depth <= 0 ? pick(2) : pick(11);
    const form = leftOut.includes(picked) ? 1 : picked;
    const constant = pick(9);
    if (form === 0) return { text: `${constant}`, run: () => constant };
    if (form === 1) return { text: name, run: (l, s) => home(l, s)[name] };
    if (form === 2)
      return {
        text: `(${name}++)`,
        run: (l, s) => ((home(l, s)[name] = (home(l, s)[name] + 1) | 0) - 1) | 0,
      };
    if (form === 3)
      return { text: `Double(ref ${name})`, run: (l, s) => (home(l, s)[name] = (home(l, s)[name] * 2) | 0) };
    const [x, y] = [value(depth - 1), value(depth - 1)];
    if (form === 4) {
      const test = condition(depth - 1);
      return {
        text: `(${test.text} ? ${x.text} : ${y.text})`,
        run: (l, s) => (test.run(l, s) ? x : y).run(l, s),
      };
    }
    if (form === 5) return { text: `Apply(() => ${x.text})`, run: x.run };
    if (form < 9 && bodies.length > 0) {
      const index = pick(bodies.length);
      return {
        text: `F${index}(${x.text}, ${y.text})`,
        run: (l, s) => call(index, x.run(l, s), y.run(l, s), s),
      };
    }
    const operator = oneOf(Object.keys(OPERATORS));
    return {
      text: `(${x.text} ${operator} ${y.text})`,
      run: (l, s) => OPERATORS[operator](x.run(l, s), y.run(l, s)),
    };
  }

  function block(depth: number, inLoop: boolean): Code<Ending> {
    const parts = Array.from({ length: 1 + pick(3) }, () => statement(depth, inLoop));
    return {
      text: `{ ${parts.map(({ text }) => text).join(" ")} }`,
      run: (l, s) => parts.reduce<Ending>((ending, part) => ending ?? part.run(l, s), undefined),
    };
  }

  function statement(depth: number, inLoop: boolean): Code<Ending> {
    const { name, home } = variable();
    const form = depth <= 0 ? pick(3) : pick(8);
    const [x, test] = [value(2), condition(1)];
    if (form === 0)
      return { text: `${name} = ${x.text};`, run: (l, s) => void (home(l, s)[name] = x.run(l, s)) };
    if (form === 1)
      return { text: `${name} ^= ${x.text};`, run: (l, s) => void (home(l, s)[name] ^= x.run(l, s)) };
    if (form === 2) {
      const jump = inLoop ? oneOf(["break", "continue", undefined] as const) : undefined;
      return {
        text: `if ${test.text} ${jump ?? `return ${x.text}`};`,
        run: (l, s) => (test.run(l, s) ? (jump ?? { value: x.run(l, s) }) : undefined),
      };
    }
    if (form < 6) {
      const [then, otherwise] = [block(depth - 1, inLoop), block(depth - 1, inLoop)];
      const text =
        form === 3
          ? `try { if ${test.text} throw 1; ${otherwise.text} } catch (int) ${then.text}`
          : `if ${test.text} ${then.text} else ${otherwise.text}`;
      return { text, run: (l, s) => (test.run(l, s) ? then : otherwise).run(l, s) };
    }
    const [turn, body] = [`i${names++}`, block(depth - 1, true)];
    const head =
      form === 6 ? `for (int ${turn} = 0; ${turn} < 2; ${turn}++)` : `foreach (var ${turn} in [0, 1])`;
    const run = (l: Variables, s: Variables) => {
      for (let left = 2; left > 0; left--) {
        const ending = body.run(l, s);
        if (ending !== undefined && ending !== "continue") return ending === "break" ? undefined : ending;
      }
    };
    return { text: `${head} ${body.text}`, run };
  }

  while (bodies.length < FUNCTIONS) {
    const [body, result] = [block(pick(3), false), value(2)];
    bodies.push({
      text: `{ int c = 1; ${body.text} return ${result.text}; }`,
      run: (l, s) => body.run(l, s) ?? { value: result.run(l, s) },
    });
  }
  const text = `type Box { int N; array<int> Items = [0, 0]; } Box box = new Box{}; int total = 0;
    int Double(ref int n) { n = n * 2; return n; }
    int Apply(int() f) { return f(); }
    ${bodies.map((body, index) => `int F${index}(int a, int b) ${body.text}`).join("\n")}
    array<int> Main(int a, int b) { return [F${FUNCTIONS - 1}(a, b), total, box.N, box.Items[1]]; }`;
  const shared = { total: 0, "box.N": 0, "box.Items[1]": 0 };
  return {
    text,
    expected: (a: number, b: number) => [call(FUNCTIONS - 1, a, b, shared), ...Object.values(shared)],
  };
}

describe("random programs", () => {
  it("keep C#'s order of evaluation, before and after their calls grow hot", () => {
    const property = fc.property(fc.infiniteStream(fc.noBias(fc.nat(27_719))), (choices) => {
      const { text, expected } = generate(choices);
      const { call } = opnModule(text);
      for (let turn = 0; turn < 24; turn++)
        expect(call("Main", turn % 7, 9 - turn), text).toEqual(expected(turn % 7, 9 - turn));
    });
    fc.assert(property, { seed: 4, numRuns: 40 });
  });
});
