import { describe, expect, it } from "vitest";
import { compile, SpecError } from "wirelens";

const PRELUDE = `package P is
type U8 is unsigned 8; type U4 is unsigned 4; type U16 is unsigned 16;
type Tag is (Red => 1, Green => 2) with Size => 8;
type Bytes is sequence of U8;
type Pair is message Left : U8; Right : U8; end message;
type Sized (N : U8) is message Data : Opaque with Size => N * 8; end message;
type Rest is message Data : Opaque with Size => Message'Size; end message;
type Either is message Kind : Tag then A if Kind = Red then B if Kind = Green; A : U8 then null; B : Opaque; end message;
`;

const inPackage = (text) => `${PRELUDE}${text}\nend P;`;
const message = (fields, aspects = "") => `type M is message ${fields} end message ${aspects};`;
const machine = (states, declarations = "", parameters = "") =>
  `generic ${parameters} machine S is ${declarations} begin ${states} end S;`;
const state = (actions, rest = "goto null exception goto null", declarations = "") =>
  `state A is ${declarations} begin ${actions} transition ${rest} end A;`;
const acting = (declarations, actions, parameters = "") => machine(state(actions), declarations, parameters);

function problemsOf(files) {
  const [entry, ...imports] = Object.entries(files).map(([name, text]) => ({
    name,
    text: text.replace("¦", ""),
  }));
  try {
    return compile([entry], { builtin: false, imports }).problems;
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    return error.problems;
  }
}

/** The problem must be at the `¦`. */
function expectProblem(level, text, wording, others = {}) {
  const lines = text.slice(0, text.indexOf("¦")).split("\n");
  const problems = problemsOf({ "p.rflx": text, ...others });
  const where = { file: "p.rflx", line: lines.length, column: lines.at(-1).length + 1 };
  expect(problems).toContainEqual(
    expect.objectContaining({ level, ...where, message: expect.stringContaining(wording) }),
  );
  if (level === "warning") expect(problems.filter((problem) => problem.level === "error")).toEqual([]);
}

describe("accepted without a word", () => {
  it.each([
    "type T is range 2#1_0# .. 8#17# + 10#5# + 16#F_F# with Size => 1_6; -- a comment",
    "type T is range 0 .. 2 ** 63 - 1 with Size => 63;",
    "type T is range (-7) mod 4 .. (2 ** 70) / 2 ** 63 * 2 - 1 with Size => U8'Size;",
    "type T is (A, B, C) with Always_Valid => True, Size => 2;",
    "type T is (A, B) with Size => 1, Always_Valid => False;",
    "type T is null message; type Message is new Pair; type Pairs is sequence of p::PAIR;",
    message("Tag : Tag then Size if Tag = P::Red then null if not (Tag = Red); Size : U8;"),
    message('null then A with Size => 16; A : Opaque then null if A = "a" & [16#62#];'),
    message("A : U16 then B with First => A'First if A < 256 then null if A >= 256; B : Pair;"),
    message("A : U8; B : Sized (N => A); C : Bytes with Size => B'Size then null if C /= [1, 2];"),
    message(
      "Head : Pair then Data with Size => (Head_Left - Head_Right) * 8 if Head_Left >= Head_Right; Data : Opaque;",
    ),
    message(
      "A : U8 then null if A'Valid_Checksum;",
      "with Byte_Order => Low_Order_First, Checksum => (A => (A, A'Size, Message'First .. A'Last))",
    ),
    message("K : Tag then A with Size => 8 if K < Green then A with Size => 16 if K = Green; A : Opaque;"),
    "for Either use (B => Pair) if Kind = Green;",
    machine(
      `state A with Desc => "x" is begin C'Read (M); transition goto B with Desc => "y" if M'Valid and C'Has_Data goto null end A;
       state B is N : U8 := F (M.Left, [1]); L : Bytes; begin
         L'Append (N); L'Extend ([for E in L if E > 1 => E + 1]); M.Left := L'Head; M'Reset;
       transition goto A if (for all E in L => E in L) or (for some E in L => E not in [1]) goto null exception goto null end B;`,
      "M : Pair;",
      "C : Channel with Readable, Writable; with function F (A : U8; B : Opaque) return U8;",
    ),
  ])("%s", (text) => expect(problemsOf({ "p.rflx": inPackage(text) })).toEqual([]));
});

describe("refused", () => {
  it.each([
    ["type T is unsigned ¦16#f#;", "is not a number"],
    ["type T is unsigned ¦3#1#;", "is not a number"],
    ["type T is unsigned 8 ¦$;", 'unexpected "$"'],
    [message('A : Opaque then null if A = ¦"a;'), "no closing quotation mark"],
    ["type ¦A__B is unsigned 8;", "is not a name"],
    ["¦Type T is unsigned 8;", 'expected "type"'],
    ["type T is ¦signed 8;", 'expected "unsigned"'],
    ["type T is sequence of A::B¦::C;", "do not nest"],
    ["type T is range 0 .. 1¦;", 'expected "with"'],
    ["type T is (A) ¦with Always_Valid;", "has no size"],
    ["type T is (A) with Size => 1, ¦Size => 2;", "given twice"],
    ["type T is message ¦end message;", "expected a field"],
    [message("null¦; A : U8;"), 'expected "then"'],
    [message("A : U8;", "with Byte_Order => ¦Middle"), "Low_Order_First"],
    [message("A : U8 then null if A'¦Frist = 1;"), "expected an attribute"],
    ["for Either use (B ¦Pair);", 'expected "=>"'],

    ["type T is range ¦-1 .. 1 with Size => 8;", "negative"],
    ["type T is range ¦2 .. 1 with Size => 8;", "is empty"],
    ["type T is range 0 .. 256 with Size => ¦8;", "too small"],
    ["type T is unsigned ¦64;", "between 1 and 63"],
    ["type T is unsigned ¦X;", 'undefined name "X"'],
    ["type T is unsigned 8 / ¦0;", "division by zero"],
    ["type T is unsigned 2 ** ¦99999999999;", "too large"],
    ["type T is mod ¦100;", "power of two"],
    ["type T is (A, ¦A) with Size => 8;", "declared twice"],
    ["type T is (¦Red) with Size => 8;", "declared twice"],
    ["type T is (A => 1, ¦B => 1) with Size => 8;", "same value"],
    ["type T is (A => 1, ¦B) with Size => 8;", "mixed"],
    ["type T is (¦A => 4) with Size => 2;", "too small"],
    ["type T is (¦U8) with Size => 8;", "name of a type"],
    ["type ¦T is (A, B) with Size => 1, Always_Valid;", "unnecessary"],
    ["type ¦Boolean is unsigned 1;", "built-in"],
    ["type ¦u8 is unsigned 8;", "declared twice"],
    ["type ¦RFLX_T is unsigned 8;", "reserved"],
    ["type ¦Final is unsigned 8;", "reserved"],
    ["type T (¦N : U8) is unsigned 8;", "only a message"],
    ["type T is sequence of ¦U4;", "its size is 4"],
    ["type T is sequence of ¦Opaque;", "neither"],
    ["type T is sequence of ¦Sized;", "parameters"],
    ["type T is sequence of ¦Rest;", "Message'Size"],
    ["type N is null message; type T is sequence of ¦N;", "null message"],
    ["type T is new ¦U8;", "expected a message"],
    ["type T is new Pair; type V is new ¦T;", "itself derived"],
    ["type T is sequence of ¦Q::U8;", "not imported"],

    [message("A : ¦M;"), "undefined type"],
    [message("A : U8; ¦a : U8;"), "is taken"],
    [message("A_Left : U8; ¦A : Pair;"), '"A_Left" is taken'],
    [message("¦Message : U8;"), "whole message"],
    [message("¦Red : U8;"), "already a literal"],
    [message("A : U8 then ¦C; B : U8;"), "undefined field"],
    [message("A : U8; B : U8 ¦then A;"), "cycle: A -> B -> A"],
    [message("A : U8 then null; ¦B : U8;"), "unreachable"],
    [message("A : U8 then B ¦then B; B : U8;"), "declared twice"],
    [message("A : U8 then B if ¦B = 1; B : U8;"), "before it is read"],
    [
      message("K : Tag then A if K = Red then B if K = Green; A : U8; B : U8 then null if ¦A = 1;"),
      "every path",
    ],
    [message("A : U8 with Size => ¦8;"), "size of its type"],
    [
      message("K : Tag then A with Size => 16 if K = Red ¦then A if K = Green; A : Pair;"),
      "same size on all",
    ],
    [message("A : U8; ¦B : Opaque; C : U8;"), "no size"],
    [message("¦A : Rest; B : U8;"), "must be the last field"],
    [message("A : U8 with First => ¦1;"), "first field"],
    [message("A : U8 then null with Size => ¦8;"), "end of the message"],
    [message("A : U8 then B with Size => ¦8; B : Opaque with Size => 8;"), "given twice"],
    [message("¦A : U4;"), "not a whole number of bytes"],
    [message("A : U4; ¦B : Opaque with Size => 8; C : U4;"), "byte boundary"],
    [message("A : Opaque with Size => ¦12; B : U4;"), "not a whole number of bytes"],
    [message("A : U8; B : Opaque with Size => ¦A * 8 - 4096;"), "is negative"],
    [message("A : U8 then null if ¦A;"), "expected Boolean"],
    [message("A : Tag then null if A = ¦1;"), "expected enumeration"],
    [message("A : U8 then null if A = ¦U8;"), "not a value"],
    [message("A : Opaque then null if A = [¦256];"), "out of range"],
    [message("A : U8 then null if ¦A'Valid;"), "only in a state machine"],
    [message("A : U8 then null if ¦A in [1];"), "only in a state machine"],
    [message("A : Pair then null if ¦A.Left = 1;"), "cannot select"],
    [message("A : ¦Sized;"), '"N" is missing'],
    [message("A : Pair (¦N => 1);"), "no parameter"],
    ["type M (N : ¦Opaque) is message A : U8; end message;", "cannot be Opaque"],
    [message("A : U8 then null if ¦A'Valid_Checksum;"), "no checksum definition"],
    [message("¦A : U8;", "with Checksum => (A => (A))"), "never tested"],
    [message("A : U8;", "with Checksum => (A => (¦A'Last .. A'Last))"), "cannot start here"],
    [
      message("A : U8 then B if ¦A'Valid_Checksum; B : U8;", "with Checksum => (A => (B))"),
      "before it is read",
    ],
    ["for ¦U8 use (A => Pair);", "expected a message"],
    ["for Either use (¦A => Pair);", "integer type"],
    ["for Either use (¦C => Pair);", "no field"],
    ["for Either use (B => Pair); ¦for Either use (B => Pair);", "declared twice"],

    [machine(state("", "goto ¦B")), "undefined state"],
    [machine(`${state("", "goto null")} state ¦B is begin transition goto A end B;`), "unreachable"],
    [machine(`${state("", "goto null")} state ¦A is begin transition goto A end A;`), "declared twice"],
    [machine("state A is begin transition goto null end ¦B;"), "closes"],
    [machine(state("", "goto A if True ¦")).replace("¦ ", "¦"), 'expected "goto"'],
    [machine(state("", "goto null", "¦X : U8;"), "X : U8;"), "hides"],
    [
      machine(state("L'Append (1);", "goto null").replace("A is", "¦A is"), "L : Bytes;"),
      "no exception transition",
    ],
    [acting("X : ¦Opaque;", ""), "cannot be Opaque"],
    [acting("X : U8;", "X := ¦256;"), "out of range"],
    [acting("X : U8;", "X := ¦True;"), "expected integer"],
    [acting("X : U8;", "X := 1 ¦where Y = 2;"), "not supported"],
    [acting("", "¦X := 1;"), "undefined variable"],
    [acting("X : U8;", "¦X'Append (1);"), "needs a sequence"],
    [acting("X : U8;", "X'¦Clear;"), "expected Append"],
    [acting("M : Pair;", "M.¦Middle := 1;"), "no field"],
    [acting("M : Sized;", "M.¦N := 1;"), "cannot be assigned"],
    [acting("M : Sized;", "¦M'Reset;"), "is missing"],
    [acting("M : Pair;", "M := ¦Pair'(Right => 1, Left => 2);"), "out of order"],
    [acting("M : Pair;", "M := ¦Pair'(Left => 2);"), "lacks fields"],
    [acting("M : Pair; E : Either;", "M := ¦Pair (E.B);"), "no refinement"],
    [acting("E : Either; R : Pair renames ¦E.B;", ""), "no refinement"],
    [acting("X : U8; T : Tag;", "X := ¦(case T is when Red => 1);"), "does not cover Green"],
    [acting("X : U8; T : Tag;", "X := (case T is when Red | Green => 1, when ¦Red => 2);"), "covered twice"],
    [acting("X : U8; L : Bytes;", "L := [for E in ¦X => E];"), "expected a sequence"],
    [acting("X : U8;", "X := ¦F (1);"), "undefined function"],
    [acting("X : U8;", "X := ¦F (1);", "with function F return U8;"), "takes 0 arguments"],
    [acting("", "", "with function F return ¦Either;"), "cannot return"],
    [acting("", "", "with function F (L : ¦Bytes) return U8;"), "cannot take"],
    [acting("", "", "C : Channel with ¦Open;"), "Readable"],
    [acting("M : Pair;", "¦C'Write (M);", "C : Channel with Readable;"), "not Writable"],
    [acting("X : U8;", "C'Read (¦X);", "C : Channel with Readable;"), "expected a message"],
    [acting("M : Pair;", "C'Read (M); ¦M'Reset;", "C : Channel with Readable;"), "no other action"],
    [
      acting("M : Pair; N : Pair;", "C'Read (M); ¦C'Read (N);", "C : Channel with Readable;"),
      "twice in one state",
    ],
  ])("%s", (text, wording) => expectProblem("error", inPackage(text), wording));
});

describe("accepted with a warning", () => {
  it.each([
    ["type T is ¦mod 2 ** 8;", "older spelling"],
    [message("A : U8 ¦if A > 1;"), "older spelling"],
    [`generic ¦session S is begin ${state("", "goto null")} end S;`, "older spelling"],
    [message("A : U8 then B if A <= 10 then null if ¦A >= 10; B : U8;"), "may overlap"],
    [message("A : U8 then B if ¦A > 255 then null if A < 9; B : U8;"), "never true"],
    [message("A : U8 then B if A > 9; B : U8 then null if ¦A < 5;"), "never true"],
    [message("A : Tag then null if ¦A = Red or A = Green;"), "always true"],
    [message("A : U8; B : Opaque with Size => ¦(A - 2) * 8;"), "may be negative"],
    [message("A : U8; B : Opaque with Size => ¦A;"), "for some values"],
    [message("Size : U8 then null if ¦SIZE = 1;"), "differs in case"],
    ["type M (¦N : U8) is message A : U8; end message;", "not used"],
    ["for Either use (B => Pair) if ¦Kind = Red and Kind = Green;", "never true"],
    [machine(state("", "goto null"), "¦X : U8;"), "not used"],
    [machine(state("", "goto null exception ¦goto null")), "can fail"],
  ])("%s", (text, wording) => expectProblem("warning", inPackage(text), wording));
});

describe("files", () => {
  const other = { "q.rflx": "package Q is type T is (One, Two) with Size => 8; end Q;" };

  it("finds an import whatever its case", () => {
    const text = `with q; package P is ${message("A : Q::T then null if A = q::One;")} end P;`;
    expect(problemsOf({ "p.rflx": text, ...other })).toEqual([]);
  });

  it.each([
    ["¦", 'expected "package"'],
    ["package ¦R is end R;", "does not match"],
    ["package P is end ¦R;", "closes"],
    ["package P is end P; ¦package Q is end Q;", "end of the file"],
    ["with ¦R; package P is end P;", "cannot find"],
    ["with ¦P; package P is end P;", "cycle"],
    [`with Q; package P is ${message("A : Q::T then null if A = ¦One;")} end P;`, "undefined name"],
  ])("refuses %s", (text, wording) => expectProblem("error", text, wording, other));

  it("reports every error once, and none that only follows from another", () => {
    const text = inPackage(
      `type A is unsigned;\ntype B is unsigned 99;\n${message("X : A; Y : B; Z : Tagg;")}`,
    );
    const problems = problemsOf({ "p.rflx": text });
    expect(problems.map(({ line }) => line)).toEqual([9, 10, 11]);
    expect(problems[2].hint).toBe("did you mean Tag?");
  });

  it("refuses nesting and flattening that would not end", () => {
    const deep = `type T is unsigned ${"(".repeat(5000)}8${")".repeat(5000)};`;
    expect(problemsOf({ "p.rflx": inPackage(deep) })[0].message).toContain("levels deep");
    const doubling = Array.from(
      { length: 30 },
      (_, n) => `type D${n + 1} is message A : D${n}; B : D${n}; end message;`,
    );
    const text = inPackage(`type D0 is new Pair; ${doubling.join("\n")}`);
    expect(problemsOf({ "p.rflx": text })[0].message).toContain("fields");
  });
});
