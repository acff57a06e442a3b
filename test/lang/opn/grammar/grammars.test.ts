import { describe, expect, it } from "vitest";
import { bytes, evaluate } from "../../../support/opn-functions.js";

const SETTINGS = String.raw`
  syntax decoder = TextDecoder;
  pattern Word = regex{[a-z]+};
  syntax Setting = k:Word "=" v:regex{[0-9]+} => {k -> v as int};
  syntax Settings = first:Setting rest:(";" s:Setting => s)* => [first] + rest;`;

describe("syntax rules (2.3)", () => {
  it("parses sequences, repetitions and transformations", () => {
    expect(evaluate(`Settings("mtu=1500;ttl=64")`, SETTINGS)).toEqual([
      new Map([["mtu", 1500]]),
      new Map([["ttl", 64]]),
    ]);
  });

  it("yields nothing and leaves the stream alone when it fails", () => {
    expect(
      evaluate(`stream s = "mtu=x"; return Setting(s) == nothing ? s.BytePosition : -1;`, SETTINGS),
    ).toBe(0);
  });

  it("takes only what it matched", () => {
    expect(evaluate(`stream s = "a=1;b=?"; Settings(s); return s.BytePosition;`, SETTINGS)).toBe(3);
  });

  it("works as the decoder of a from pattern", () => {
    const code = `switch ("a=7") { case m:map<string, int> from Setting => return m["a"]; default => return -1; }`;
    expect(evaluate(code, SETTINGS)).toBe(7);
  });

  it("backtracks between alternatives in order", () => {
    const rules = `syntax R = "a" "b" "c" => 1 | "a" "b" => 2 | "a" => 3;`;
    expect(evaluate(`[R("abc"), R("abd"), R("ax")]`, rules)).toEqual([1, 2, 3]);
  });

  it("takes the longest of alternative tokens", () => {
    expect(evaluate(`R("<=")`, `syntax R = "<" | "<=" | "=";`)).toBe("<=");
  });

  it("makes an option an optional, as the guide does", () => {
    const rules = `syntax R = sign:"-"? n:regex{[0-9]+} => (sign == nothing ? 1 : -1) * (n as int); syntax O = "x"?; syntax P = o:O "y" => o ?? "none";`;
    expect(evaluate(`[R("-12"), R("12"), P("xy"), P("y")]`, rules)).toEqual([-12, 12, "x", "none"]);
  });

  it("makes an option an array where the spec counts it", () => {
    const rules = `syntax R = a:"p" b:"qq"? => a + (b.Count == 0 ? "-" : b[0]);`;
    expect(evaluate(`[R("pqq"), R("p")]`, rules)).toEqual(["pqq", "p-"]);
  });

  it("needs one match for +, and ends a repetition that takes nothing", () => {
    const rules = `syntax Some = "a"+; syntax Empty = (regex{b*})*;`;
    expect(evaluate(`[Some("b") == nothing, Some("aab"), Empty("c")]`, rules)).toEqual([
      true,
      ["a", "a"],
      [],
    ]);
  });

  it("repeats within bounds", () => {
    const rules = `syntax R = "a" repeat [2, 3];`;
    expect(evaluate(`[R("a"), R("aaaa")]`, rules)).toEqual([undefined, ["a", "a", "a"]]);
  });

  it("infers the type of rules that refer to each other", () => {
    const rules = `
      syntax ignore = regex{[ ]*};
      syntax Sum = a:Product rest:("+" b:Sum => b)? => a + (rest ?? 0);
      syntax Product = a:Atom rest:("*" b:Product => b)? => a * (rest ?? 1);
      syntax Atom = n:int => n | "(" s:Sum ")" => s;`;
    expect(evaluate(`Sum("2 * (3 + 4) + 1")`, rules)).toBe(15);
  });

  it("stops a left-recursive rule at the depth limit", () => {
    expect(() => evaluate(`R("aa")`, `syntax R = R "a" => 1;`)).toThrow(/limit: calls are nested/);
  });

  it("ends tokens at a separator", () => {
    const rules = `syntax separator = regex{[{\\}.]}; syntax R = regex{[a-z.]+}*;`;
    expect(evaluate(`R("ab.c")`, rules)).toEqual(["ab", ".", "c"]);
  });

  it("looks ahead with token and input", () => {
    const rules = `
      set<string> types = {"byte"};
      syntax ignore = regex{[ ]*};
      pattern Name = regex{[a-z]+};
      syntax R = [|token(1) in types|] Name => "before a type" | [|input(0, 4) == 7|] Name => "p to z" | Name => "other";`;
    expect(evaluate(`[R("a byte"), R("x y"), R("a b")]`, rules)).toEqual([
      "before a type",
      "p to z",
      "other",
    ]);
  });

  it("reads binary terminals and passes parameters", () => {
    const rules = `
      syntax decoder = BinaryDecoder;
      type Run[byte Size] { binary Data with BinaryEncoding{Length = Size}; }
      syntax Body[byte size] = [|size > 0|] r:Run[size] => r.Data;
      syntax Items = ($[FE] n:byte b:Body[n] => b)*;`;
    expect(evaluate(`Items($[FE02AABBFE01CCFE00])`, rules)).toEqual([bytes("aabb"), bytes("cc")]);
  });

  it("mixes decoders", () => {
    const rules = `pattern Nibble = byte with BinaryEncoding{Width = 4}; syntax R = "v" a:(Nibble from BinaryDecoder) b:(Nibble from BinaryDecoder) => [a, b];`;
    expect(evaluate(`R($[7612])`, rules)).toEqual([1, 2]);
  });

  it("follows StreamEncoding", () => {
    const rules = `syntax Wide = "h" r:regex{[a-z]+} => r with StreamEncoding{Encoding = TextEncoding.UTF16}; syntax Narrow = regex{[^,]*} "," r:regex{.*} => r;`;
    expect(evaluate(`[Wide($[680069007000]), Narrow($[C3A92CC3BC])]`, rules)).toEqual(["ip", "ü"]);
  });

  it("decodes single values from text", () => {
    expect(
      evaluate(`[TextDecoder<ushort>("443x"), TextDecoder<byte>("443"), TextDecoder<string>($[6869])]`),
    ).toEqual([443, undefined, "hi"]);
  });

  it.each([
    [`syntax R = Missing;`, /t\.opn:2:12.*unknown/],
    [`syntax R = regex{(a};`, /t\.opn:2:12.*regular expression/],
    [`syntax R = S; syntax S[int n] = "a";`, /S takes 1 arguments, not 0/],
  ])("refuses %s", (rules, message) => expect(() => evaluate("0", rules)).toThrow(message));
});
