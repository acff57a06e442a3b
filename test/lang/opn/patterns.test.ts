import { describe, expect, it } from "vitest";
import { evaluate } from "../../support/opn-functions.js";

const DECLARED = `
pattern Big = int where value > 9;
pattern Even = int where value % 2 == 0;
pattern Word = regex { [a-z]+ };
pattern Lead = regex{[a-z]+ };
pattern Colour = enum byte { Red, Green = 5, Blue };
pattern Loose = enum { One = 1, ... };
pattern Verb = enum string { Get = "GET", Put = "PUT" };
pattern Mode = flags { Read = 1, Write = 4, Both = Read | Write };
pattern Few<P> = [P#1..2];
type Cell { int N; string S; }
type Tall : Cell { int H; }
message Outer { int N; }
message Inner { int N; }
annotation string Outer#Note;
const int Limit = 7;
LocalizedString Greeting = "hello {0}";
optional int Digits(string s) { return s.ToInt(); }`;

describe("patterns (2.2, 4.3)", () => {
  it.each([
    ["Big", [10], [9, '"x"', "null"]],
    ["Big & Even", [10], [11, 8]],
    ["Big | Even", [11, 8], [7]],
    ["!Even", [3], [4]],
    ["1 | -2 | $(Limit + 1) | Limit", [1, -2, 8, 7], [2]],
    ["3..5", [3, 5], [2, 6]],
    ["in {1, 4}", [4], [2]],
    ["Word", ['"abc"'], ['"ab1"', '" abc"', 1]],
    ["Lead", ['"abc "'], ['"abc"']],
    ["Colour", [0, 5, 6], [1, 261]],
    ["Colour.Blue", [6], [5]],
    ["Loose", [1, 2], ['"x"']],
    ["Verb", ['"PUT"'], ['"put"']],
    ["Mode", [0, 5], [2, 7]],
    ["int?", [1, "null"], ['"x"']],
    ["[Big, ...]", ["[10]", "[10, 1]"], ["[1, 10]", "[]"]],
    ["[Big?, 1]", ["[1]", "[10, 1]"], ["[10]"]],
    ["[Even*]", ["[]", "[2, 4]"], ["[2, 3]"]],
    ["[Even+]", ["[2]"], ["[]"]],
    ["[1] + [Even#2]", ["[1, 2, 4]"], ["[1, 2]"]],
    ["Few<Big>", ["[10, 11]"], ["[10, 11, 12]", "[1]"]],
    ["{1, Big}", ["{10, 1}"], ["{1}"]],
    ['{"a" -> Even, ...}', ['{"a" -> 2, "b" -> 1}'], ['{"a" -> 1}', '{"b" -> 2}']],
    ["Cell{N is Big, S == null}", ["new Tall{N = 10}"], ["new Cell{N = 1}", 'new Cell{N = 10, S = ""}']],
    [
      "Tall{N is int where value > H}",
      ["new Tall{N = 2, H = 1}"],
      ["new Tall{N = 1, H = 1}", "new Cell{N = 2}"],
    ],
    ["[Cell{N in [$0, $1]}*]", ["[new Cell{N = 0}, new Cell{N = 1}]"], ["[new Cell{N = 1}]"]],
    ["Big from Digits", ['"12"'], ['"3"', '"x"', 12]],
    ["any message", ["new Outer{}"], ["new Cell{}", 1]],
  ])("%s", (pattern, matching, others) => {
    const tests = [...matching, ...others].map((value) => `Test(${value})`).join(", ");
    const declared = `${DECLARED} bool Test(any x) { return x is (${pattern}); }`;
    expect(evaluate(`[${tests}]`, declared)).toEqual([
      ...matching.map(() => true),
      ...others.map(() => false),
    ]);
  });

  it.each([
    ["any x = new Cell{N = 12}; return x is Cell{N is n:Big} ? n : 0;", 12],
    ["int N = 3; return new Cell{N = 4} is Cell{N == N};", false],
    ["return [1, 2, 3] is [var head, ...tail] ? tail + [head] : [];", [2, 3, 1]],
    ["return [new Cell{N = 4}, new Cell{N = 5}] is [Cell{N in var all}*] ? all : [];", [4, 5]],
    ['any x = "s"; return x is (n:int | string) && n == nothing;', true],
    ["byte b = 1; return b is wide:long ? (wide << 40) as string : null;", "1099511627776"],
    ["any x = 3; if (!(x is n:int)) return 0; return n;", 3],
    ["int n = 1; any x = 3; if (x is n:int) { } return n;", 1],
    ["return $[0500] is c:Colour from BinaryDecoder ? c.Name : null;", "Green"],
    [
      'Colour c = Blue; return [c as string, EnumToString<Colour>(c), EnumToString(5, "T.Colour")];',
      ["6", "Blue", "Green"],
    ],
    ["[InRange<Loose>(1), InRange<Loose>(2)]", [true, false]],
    ['Format(Greeting, "you")', "hello you"],
    [
      'var m = new Outer{}; bool before = m#Note == nothing; m#Note = "n"; return before && m is Outer{#Note == "n"};',
      true,
    ],
    [
      String.raw`var m = new Outer{}; var i = new Inner{}; i.Origins = [new Inner{N = 2}]; m.Origins = [i];
      return [m is \\Inner{N == 2}, m is \Inner{N == 2}, m is Outer\Inner, m is \\Inner.N == 2, m is \\Outer];`,
      [true, false, true, true, true],
    ],
  ])("%s", (code, expected) => expect(evaluate(code, DECLARED)).toEqual(expected));
});

describe("statements and binders (2.5, 4.6)", () => {
  const cases = Array.from({ length: 80 }, (_, n) => `case ${n} => r = ${n * 2};`).join(" ");
  it.each([
    [
      "int r = 0; for (int i = 0; i < 9; i++) { if (i == 2) continue; if (i == 5) break; r += i; } return r;",
      8,
    ],
    ["int r = 0; do r++; while (r < 0); while (r < 4) r *= 3; return r;", 9],
    [
      "int r = 0; foreach (var x in [1, 2, 3]) switch (x) { case 1 => break; case 2 => continue; default => r += x; } return r;",
      3,
    ],
    [`int r = -1; int x = 70; switch (x) { ${cases} default => r = 0; } return r;`, 140],
    ["int r = 0; foreach (Even x in [1, 2, 4]) r += x; return r;", 6],
    ['int r = 0; foreach (int x in [1, "a", 4]) r += x; return r;', 5],
    ["from (var x in [1, 2, 3], var y = x * 2, var z where value == y in [2, 6]) x", [1, 3]],
    ["from (var x in [1, 2], var y in [3, 4], x + y != 5) x * y", [3, 8]],
    ["[all (var x in [1, 2]) x > 1, some (var x in [1, 2]) x > 1]", [false, true]],
    [
      'string log = ""; try { try { throw 5; } catch (int n where value > 9) { log += "big"; } finally { log += "f"; } } catch (int n) { log += n; } return log;',
      "f5",
    ],
  ])("%s", (code, expected) => expect(evaluate(code, DECLARED)).toEqual(expected));

  it("iterates over any type with the three iterator methods", () => {
    const countdown = `type Down { int From; }
      int GetIterator(this Down d) { return d.From + 1; }
      bool MoveNext(this Down d, ref int s) { s--; return s > 0; }
      int GetCurrent(this Down d, int s) { return s; }`;
    expect(evaluate("from (var n in new Down{From = 3}) n", countdown)).toEqual([3, 2, 1]);
  });

  it("gives an assertion's reason", () => {
    expect(() => evaluate('assert 1 > 2, "why " + 1; return 0;')).toThrow("why 1");
  });
});
