import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { evaluate, opnModule } from "../support/opn-functions.js";

describe("integer arithmetic", () => {
  const OPERATORS: Record<string, (a: bigint, b: bigint, bits: bigint) => bigint> = {
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => a / b,
    "%": (a, b) => a % b,
    "&": (a, b) => a & b,
    "|": (a, b) => a | b,
    "^": (a, b) => a ^ b,
    "<<": (a, b, bits) => a << (b & (bits - 1n)),
    ">>": (a, b, bits) => a >> (b & (bits - 1n)),
  };
  const nearPowers = fc
    .tuple(fc.integer({ min: 0, max: 64 }), fc.integer({ min: -2, max: 2 }), fc.constantFrom(1n, -1n))
    .map(([power, off, sign]) => sign * 2n ** BigInt(power) + BigInt(off));
  const operand = fc.oneof(nearPowers, fc.bigInt(-(2n ** 53n), 2n ** 53n), fc.bigInt(0n, 2n ** 64n));

  it.each([
    ["int", 32, BigInt.asIntN],
    ["uint", 32, BigInt.asUintN],
    ["long", 64, BigInt.asIntN],
    ["ulong", 64, BigInt.asUintN],
  ])("wraps %s as two's complement does", (type, bits, wrap) => {
    const forms = (right: string) =>
      Object.keys(OPERATORS).map(
        (operator) => `a ${operator} ${operator.length > 1 ? `(${right} as int)` : right}`,
      );
    const { call } = opnModule(
      `array<${type}> All(${type} a, ${type} b) { return [${[...forms("b"), ...forms("7"), "~a"].join()}]; }`,
    );
    const property = fc.property(operand, operand, (x, y) => {
      const [a, b] = [wrap(bits, x), wrap(bits, y) || 1n];
      const exact = [
        ...[b, 7n].flatMap((right) => Object.values(OPERATORS).map((apply) => apply(a, right, BigInt(bits)))),
        ~a,
      ];
      const expected = exact
        .map((value) => wrap(bits, value))
        .map((value) => (Number.isSafeInteger(Number(value)) ? Number(value) : value));
      expect(call("All", a, b)).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe("collections are values", () => {
  const steps = fc.array(fc.tuple(fc.nat(4), fc.nat(2), fc.nat(2), fc.nat(11)), {
    maxLength: 150,
    size: "max",
  });

  it("whatever the order of changes and copies of maps", () => {
    const { call } = opnModule(`array<array<array<int>>> Run(array<array<int>> steps) {
      array<map<int, int>> maps = [{0 -> 0}, {0 -> 0}, {0 -> 0}];
      int turn = 0;
      foreach (var s in steps) {
        turn++;
        if (s[0] == 0) maps[s[1]] = maps[s[2]];
        else if (s[0] == 1) maps[s[1]] = maps[s[2]].Remove(s[3]);
        else maps[s[1]][s[3]] = turn;
      }
      return from (var m in maps) from (var p in m) [p.Key, p.Value];
    }`);
    const property = fc.property(steps, (list) => {
      const maps = [0, 1, 2].map(() => new Map([[0, 0]]));
      list.forEach(([action, to, from, key], turn) => {
        if (action < 2) maps[to] = new Map(maps[from]);
        if (action === 1) maps[to].delete(key);
        if (action > 1) maps[to].set(key, turn + 1);
      });
      expect(call("Run", list)).toEqual(maps.map((map) => [...map]));
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it("whatever the order of changes and copies of long arrays", () => {
    const { call } = opnModule(`type Box { array<int> Items; }
    array<int> shared;
    array<array<int>> Run(array<array<int>> steps) {
      array<int> own = from (var n in 1..30) n;
      var box = new Box{Items = own};
      shared = own;
      foreach (var s in steps) {
        var source = s[0] > 0 ? null : s[2] == 0 ? own : s[2] == 1 ? box.Items : shared;
        if (s[1] == 0) { if (s[0] == 0) own = source; else if (s[0] < 3) own += [s[3]]; else own[s[3]] = s[0]; }
        if (s[1] == 1) { if (s[0] == 0) box.Items = source; else if (s[0] < 3) box.Items += [s[3]]; else box.Items[s[3]] = s[0]; }
        if (s[1] == 2) { if (s[0] == 0) shared = source; else if (s[0] < 3) shared = shared + [s[3]]; else shared[s[3]] = s[0]; }
      }
      return [own, box.Items, shared];
    }`);
    const property = fc.property(steps, (list) => {
      const arrays = [0, 1, 2].map(() => Array.from({ length: 30 }, (_, n) => n + 1));
      for (const [action, to, from, value] of list) {
        if (action === 0) arrays[to] = [...arrays[from]];
        else if (action < 3) arrays[to].push(value);
        else arrays[to][value] = action;
      }
      expect(call("Run", list)).toEqual(arrays);
    });
    fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it("grows in linear steps", () => {
    const code = `array<int> a = []; map<int, int> m = {}; for (int i = 0; i < 50000; i++) { a += [i]; m += {i -> a.Count}; } return a.Count + m[49999];`;
    expect(evaluate(code, "", { limits: { steps: 150_000 } })).toBe(100_000);
  });

  it("keys maps by Equals, even where hashes collide", () => {
    const key = `type Key { int N; override bool Equals(any other) { return other is k:Key && k.N == N; } override int GetHashCode() { return 0; } }`;
    const code = `var m = {new Key{N = 1} -> "a", new Key{N = 2} -> "b"}; m = m.Remove(new Key{N = 1}); m[new Key{N = 2}] = "c"; return m.Values;`;
    expect(evaluate(code, key)).toEqual(["c"]);
  });
});

describe("patterns over collections (2.2.4, 2.2.7)", () => {
  const declarations = `pattern Small = int where value < 10; type Item { int Size; }`;
  it.each([
    [`[1, 2, 30] is [Small*, int]`, true],
    [`[1, 2] is [Small*, Small]`, true],
    [`[1, 2, 3] is [Small#1..2]`, false],
    [`[1, 20] is [Small, ...]`, true],
    [`{20, 1} is {Small, 20}`, true],
    [`{"a" -> 1, "b" -> 20} is {"a" -> Small}`, false],
    [`[new Item{Size = 4}, new Item{Size = 5}] is [Item{Size in var sizes}*, Item] ? sizes : null`, [4]],
  ])("%s", (code, expected) => expect(evaluate(code, declarations)).toEqual(expected));
});

describe("order of evaluation and closures", () => {
  const declarations = `int Double(ref int n) { n *= 2; return n; }
    type Counter { virtual void Bump(ref int n) { n++; } }
    int Bumped(Counter counter, int n) { counter.Bump(ref n); return n; }`;
  it.each([
    [`int x = 3; return x + Double(ref x);`, 9],
    [
      `var counter = new Counter{}; int x = 0; int sum = 0; for (int i = 0; i < 20; i++) sum += Bumped(counter, x); return [x, sum];`,
      [0, 20],
    ],
    [
      `array<int()> fs = []; foreach (var i in [1, 2]) { int twice = 2 * i; fs += [() => i + twice]; } return from (var f in fs) f();`,
      [3, 6],
    ],
    [
      `(int(int))(int) add = x => y => x + y; var one = add(1); var ten = add(10); return [one(1), ten(1)];`,
      [2, 11],
    ],
    [`int n = 1; int() read = () => n; n = 2; return read();`, 2],
    [`int(int) fib = null; fib = n => n < 2 ? n : fib(n - 1) + fib(n - 2); return fib(10);`, 55],
  ])("%s", (code, expected) => expect(evaluate(code, declarations)).toEqual(expected));
});

describe("runaway specs", () => {
  it.each([
    [`while (true) {} return 0;`, /t\.opn:\d+:\d+: limit: the spec ran for more than 5000000 steps/],
    [`Deep(0)`, /limit: calls are nested more than 128 deep/],
    [`try { while (true) {} } catch (any) { return 1; } return 0;`, /limit/],
    [`string s = "x"; while (true) s += s; return s;`, /limit: the spec built a value of size/],
    [`array<int> a = [1]; while (true) a = a + a; return 0;`, /limit/],
    [`new Loop{}`, /limit/],
  ])("%s", (code, message) => {
    expect(() =>
      evaluate(code, `int Deep(int n) { return Deep(n + 1); } type Loop { Loop Next = new Loop{}; }`),
    ).toThrow(message);
  });
});

describe("host functions", () => {
  const declarations = `type Reply { binary Data; long Size; } extern Reply Ask(binary data, map<string, int> options);`;
  const ask = (Ask: unknown) => evaluate(`Ask($[0102], {"n" -> 3})`, declarations, { host: { Ask } });

  it("take and return plain values", () => {
    expect(
      ask((data: Uint8Array, options: Map<string, number>) => ({
        Data: data.reverse(),
        Size: BigInt(options.get("n")!),
      })),
    ).toEqual({ Data: Uint8Array.of(2, 1), Size: 3 });
  });

  it("fail with their name when they throw or return the wrong type", () => {
    expect(() => ask(() => ({ Size: 1.5 }))).toThrow(
      /the host function Ask failed: expected a signed 64-bit integer, but got 1.5/,
    );
    expect(() => ask(() => JSON.parse("{"))).toThrow(/the host function Ask failed/);
  });
});
