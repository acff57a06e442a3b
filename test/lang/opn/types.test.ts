import { describe, expect, it } from "vitest";
import { evaluate, opnModule } from "../../support/opn-functions.js";

const SHAPES = `
interface Sized { int Area(); }
abstract type Shape : Sized {
  string Tag = "shape";
  abstract int Area();
  virtual string Name() { return Tag; }
  string Plain() { return "base"; }
}
type Square : Shape {
  int Side;
  static int Made = 0;
  Square(int side) { Side = side; Made++; }
  override int Area() { return Side * Side; }
  override string Name() { return "square " + base.Name(); }
  string Plain() { return "derived"; }
  int get Edge() { return 4 * Side; }
  void set Edge(int length) { Side = length / 4; }
  override string ToString() { return "[" + Side + "]"; }
}`;

describe("predefined types (2.1.2)", () => {
  it.each([
    ["byte b = 255; b++; return b;", 0],
    ["byte b = 200; return b + b;", 400],
    ["uint u = 0; return u - 1;", 4294967295],
    ["uint u = 1; int i = -2; return (u + i) as string;", "-1"],
    ["ulong u = 1; return (u << 63) as string;", "9223372036854775808"],
    ["7 / 2 + 7 / 2.0", 6.5],
    ["array<int> a = [1]; var b = a; b[0] = 2; return a + b;", [1, 2]],
    ["set<int> s = {1}; s[2] = true; s[1] = false; return [s[1], s[2], 2 in s];", [false, true, true]],
    [
      "var m = {1 -> 2} + {1 -> 3, 4 -> 5}; int sum = 0; foreach (var p in m) sum += p.Key * p.Value; return sum;",
      23,
    ],
    ["optional int o = nothing; return [o + 5 == nothing, o == null, o != 0];", [true, false, true]],
    ["int? n = null; return n ?? 4;", 4],
    ["int(int) twice = x => x * 2; return twice(twice(1));", 4],
    ["set<byte> s = {44}; int wide = 300; return wide in s;", false],
    ["string s; array<int> a; return s == null && a == null;", true],
  ])("%s", (code, expected) => expect(evaluate(code)).toEqual(expected));
});

describe("reference types and interfaces (2.1.4, 2.2.6, 2.5.1)", () => {
  it.each([
    [
      "Shape s = new Square(3); return [s.Name(), s.Plain(), s.Area() as string];",
      ["square shape", "base", "9"],
    ],
    ["Sized s = new Square(2); any a = s; return [s.Area(), a is Sized ? 1 : 0];", [4, 1]],
    ["var s = new Square(1); s.Edge = 20; s.Edge += 4; return s.Side;", 6],
    [
      "var a = new Square(1); var b = a; b.Side = 9; return [a.Side, a == new Square(9) ? 1 : 0, Square.Made];",
      [9, 0, 2],
    ],
    ['return "is " + new Square{Side = 5};', "is [5]"],
  ])("%s", (code, expected) => expect(evaluate(code, SHAPES)).toEqual(expected));

  it("compares by an overridden Equals", () => {
    const point = `type P { int X; override bool Equals(any o) { return o is p:P && p.X == X; } override int GetHashCode() { return X; } }`;
    expect(evaluate("set<P> s = {new P{X = 1}, new P{X = 1}}; return s.Count;", point)).toBe(1);
  });

  it("calls extensions, operators and conversions that a spec declares", () => {
    const vector = `type V { int X; }
      V operator +(V a, V b) { return new V{X = a.X + b.X}; }
      int operator as(V v) { return v.X; }
      int operator [](V v, int i) { return v.X * i; }
      V Scaled(this V v, int by) { return new V{X = v.X * by}; }
      int get Twice(this V v) { return 2 * v.X; }`;
    expect(
      evaluate("var v = new V{X = 1}; v += v.Scaled(4); return [v as int, v.Twice, v[3]];", vector),
    ).toEqual([5, 10, 15]);
  });

  it("picks the nearest overload", () => {
    const forms = ["int", "long", "string", "any", "array<any>"]
      .map((type) => `string F(${type} x) { return "${type}"; }`)
      .join("");
    expect(evaluate(`byte b = 1; uint u = 1; return [F(b), F(u), F("s"), F('c'), F(["s"])];`, forms)).toEqual(
      ["int", "long", "string", "any", "array<any>"],
    );
  });

  it("passes ref and out arguments", () => {
    const swap = "type B { int N; } void Bump(ref int x, out int old) { old = x; x++; }";
    expect(
      evaluate("var b = new B{N = 4}; int old; Bump(ref b.N, out old); return [b.N, old];", swap),
    ).toEqual([5, 4]);
  });

  it("faults in a method that has no body, and in one that returns nothing", () => {
    expect(() => evaluate("F()", "int F();")).toThrow(/F/);
    expect(() => evaluate("F(0)", "int F(int x) { if (x > 0) return 1; }")).toThrow(
      "ended without returning a value",
    );
  });

  it("refuses changes after freeze", () => {
    expect(() => evaluate("var m = freeze new M{}; m.X = 1; return 0;", "message M { int X; }")).toThrow(
      "is frozen",
    );
  });
});

describe("generics, inference and aliases (2.1.1, 2.1.8, 2.1.9)", () => {
  const generic = `
    type Box<E> { E Item; virtual E Get() { return Item; } }
    type Counted : Box<int> { override int Get() { return Item + 1; } }
    typedef Count = Counted;
    array<R> Map<A, R>(array<A> xs, R(A) f) { return from (var x in xs) f(x); }
    E Open<E>(Box<E> box) { return box.Get(); }
    bool Holds<E>(any x) { return x is E; }
    optional E Read<E>(binary b) { return BinaryDecoder<E>(b); }
    string Show(int n) { return "#" + n; }
    pattern Even = int where value % 2 == 0;`;
  it.each([
    ['Open(new Box<string>{Item = "a"})', "a"],
    ["Open(new Count{Item = 1})", 2],
    ["Map([1, 2], x => x * 1.5)", [1.5, 3]],
    ["Map([1, 2], Show)", ["#1", "#2"]],
    ["[Holds<Even>(2), Holds<Even>(3), Holds<string>(3)]", [true, false, false]],
    ["[Read<byte>($[0102]), Read<ushort>($[0102])]", [1, 0x0201]],
    ['var all = []; all += ["x"]; return all[0].Count;', 1],
    ["byte x = 1; array<long> wide = [x, 2]; return (wide[0] << 40) as string;", "1099511627776"],
    ["Box<byte> b = new Box{Item = 7}; return b.Item;", 7],
  ])("%s", (code, expected) => expect(evaluate(code, generic)).toEqual(expected));
});

describe("external types and functions (2.1.3)", () => {
  it("calls the host", () => {
    const { call } = opnModule("extern int Outside(int x); int Main() { return Outside(20) + 1; }", {
      host: { Outside: (x) => x * 2 },
    });
    expect(call("Main")).toBe(41);
  });
});

describe("invariants (2.10)", () => {
  const declared = `pattern Positive = int where value > 0;
    type Range { Positive Low; int High; optional [|High > 9|] string Note; invariant Low <= High; }
    Positive Less(Positive x) { return x - 1; }
    Positive Level = 1;`;
  it.each([
    ["new Range{Low = 1, High = 2}", true],
    ["new Range{Low = 0, High = 2}", false],
    ["new Range{Low = 3, High = 2}", false],
    ["new Range{Low = 1, High = 10}", false],
    ['new Range{Low = 1, High = 10, Note = "n"}', true],
  ])("%s is Range: %s", (value, expected) => expect(evaluate(`${value} is Range`, declared)).toBe(expected));

  it.each([
    ["Less(0)", "the argument x does not match"],
    ["Less(1)", "the result does not match"],
    ["Positive p = 1; p -= 1; return p;", "p does not match"],
    ["Level = 0; return 1;", "Level does not match"],
  ])("%s faults", (code, cause) => expect(() => evaluate(code, declared)).toThrow(cause));
});
