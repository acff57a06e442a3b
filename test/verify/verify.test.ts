import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { eventMachine } from "wirelens";
import { load } from "../lang/wspec/load.js";
import { folderWith, wirelens } from "../support/cli.js";

const EXAMPLES = "specs/examples/wirespec";

function verify(body, options = {}, before = "") {
  const result = eventMachine(
    load(`${before} state machine M { state Z [terminal] initial A ${body} }`),
    "M",
  ).verify(options);
  const events = (steps) => steps?.map((step) => [step.event, ...step.arguments].join(" "));
  const [{ counterexample }] = result.properties;
  return {
    ...result,
    steps: events(counterexample?.steps),
    loop: events(counterexample?.loop),
    script: counterexample?.script,
  };
}

describe("fairness", () => {
  const swinging =
    "state A state B transition A -> B { on go } transition B -> A { on back } verify AllReachClosed";

  it("takes an event that stays possible", () => {
    expect(verify(`${swinging} transition * -> Z { on quit }`).verdict).toBe("passed");
  });

  it("may pass over an event that is possible only now and then", () => {
    expect(verify(`${swinging} transition A -> Z { on quit }`)).toMatchObject({
      verdict: "failed",
      steps: [],
      loop: ["go", "back"],
    });
  });

  it("shows the event that a machine idles on", () => {
    expect(verify("state A transition A -> A { on tick } verify AllReachClosed")).toMatchObject({
      steps: [],
      loop: ["tick"],
    });
  });
});

describe("formulas", () => {
  const line = "state A state B { n: u8 = 2 } transition A -> B { on a } transition B -> Z { on b }";

  it.each([
    ["<> in_state(B)", "passed"],
    ["[] <> in_state(B)", "failed"],
    ["<> [] in_state(Z)", "passed"],
    ["in_state(A)", "failed"],
    ["in_state(B) -> [] not in_state(A)", "passed"],
    ["in_state(B) ~> in_state(A)", "failed"],
    ["in_state(B) -> (n == 2 -> <> in_state(Z))", "passed"],
    ["in_state(B) -> exists i in 0..2: n == i", "failed"],
    ["in_state(B) -> exists i in 0..3: n == i", "passed"],
    ["in_state(B) -> not exists i in n..n: true", "passed"],
    ["exists i in 0..3: <> (in_state(B) and n == i)", "passed"],
  ])("%s is %s", (formula, verdict) => {
    expect(verify(`${line} verify property P: ${formula}`).verdict).toBe(verdict);
  });

  it("reads a field that two states keep in different places", () => {
    const body = `state A { n: u8 = 1 } state B { m: u8 = 0, n: u16 } transition A -> B { on a action { dst.n = 1 } }
      transition B -> Z { on b } verify property P: in_state(A) or in_state(B) -> n == 1`;
    expect(verify(body).verdict).toBe("passed");
  });

  it("prefers a shortest finite trace to a lasso", () => {
    const body = `state A state B state C transition A -> C { on long } transition C -> B { on way } transition A -> B { on short }
      transition B -> A { on back } verify property P: in_state(B) -> [] in_state(B)`;
    expect(verify(body)).toMatchObject({ steps: ["short", "back"], loop: undefined });
  });
});

describe("the bound", () => {
  const counter = (type, more) =>
    `state A { n: ${type} = 0 } transition A -> A { on up action { dst.n += 1 } } ${more}`;

  it("limits arguments", () => {
    const body = "state A transition A -> Z { on go(k: u8) guard k == 4 } verify NoDeadlock";
    expect([4, 5].map((bound) => verify(body, { bound }).verdict)).toEqual(["failed", "passed"]);
  });

  it("limits fields, and says when it did", () => {
    const body = counter("u32", "verify property P: in_state(A) -> n < 5");
    expect(verify(body, { bound: 5 })).toMatchObject({ verdict: "passed", states: 5, boundReached: true });
    expect(verify(body, { bound: 6 }).steps).toHaveLength(5);
  });

  it("gives way to the constants that a spec stores", () => {
    const body =
      "state A { n: u16 = 40 } transition A -> A { on down guard src.n > 7 action { dst.n = src.n - 1 } } verify NoDeadlock";
    expect(verify(body).steps).toHaveLength(33);
  });

  it("never causes a false counterexample", () => {
    const body = `state A { n: u8 = 0 } transition A -> A { on up guard src.n < 9 action { dst.n += 1 } }
      transition A -> Z { on up guard src.n >= 9 } verify AllReachClosed`;
    expect(verify(body).verdict).toBe("passed");
  });

  it("does not hide a run that counts for ever", () => {
    expect(verify(counter("u8", "verify AllReachClosed")).loop).toHaveLength(256);
    expect(verify(counter("u32", "verify AllReachClosed"), { maxStates: 1000 }).verdict).toBe("undecided");
  });

  it("tries every enum member, both signs, and distinct byte strings", () => {
    const body =
      "state A transition A -> Z { on go(e: E, i: i8, b: bytes[4], c: bytes[4]) guard e == E::Far and i == -2 and b != c } verify property P: in_state(A)";
    expect(verify(body, {}, "enum E: u8 { Near = 0, Far = 200 }").script.at(-1)).toMatch(
      /^go Far -2 00000000 00000001 /,
    );
  });

  it("tries every value of an initial field that has no default", () => {
    const body =
      "state A { id: u8, wide: u64 = 0xffffffffffffffff } transition A -> Z { on go guard src.id != 2 } verify NoDeadlock";
    expect(verify(body).script[0]).toBe('@initial {"id":2,"wide":"18446744073709551615"}');
  });

  it("reaches every child and every event of a child", () => {
    const child =
      "state machine C { state I state D [terminal] initial I transition I -> I { on a on b on c } transition I -> D { on d } }";
    const body = `state A { cs: [C; 3] } transition A -> A { on tell(i: u8, e: u8) delegate src.cs[i] <- e }
      verify property P: in_state(A) -> not cs[2] in_state(D)`;
    expect(verify(body, { bound: 1 }, child).steps).toEqual(["tell 2 3"]);
  });
});

describe("the state limit", () => {
  const body = (
    limit,
  ) => `state A { n: u8 = 0 } transition A -> A { on up guard src.n < 99 action { dst.n += 1 } }
    transition A -> Z { on stop } verify property P: in_state(A) -> n < ${limit} verify NoDeadlock verify AllReachClosed`;
  const verdicts = (limit, maxStates) =>
    verify(body(limit), { bound: 100, maxStates }).properties.map(({ verdict }) => verdict);

  it("leaves undecided all that has not failed", () => {
    expect(verdicts(200, 100)).toEqual(["undecided", "undecided", "undecided"]);
    expect(verdicts(5, 100)).toEqual(["failed", "undecided", "undecided"]);
    expect(verdicts(200, 101)).toEqual(["passed", "passed", "passed"]);
  });

  it("holds for initial states and arguments too", () => {
    expect(verify("state A { a: [u8; 200] } transition A -> Z { on go }", { maxStates: 50 }).verdict).toBe(
      "undecided",
    );
    expect(verify("state A transition A -> Z { on go(a: [u8; 200]) guard a[0] == 1 }").verdict).toBe(
      "undecided",
    );
  });
});

describe("wirelens verify", () => {
  it("passes the sound examples", () => {
    const { status, stdout } = wirelens([
      "verify",
      `${EXAMPLES}/parcel.wspec`,
      `${EXAMPLES}/pool.wspec`,
      "-T",
      "json",
    ]);
    expect(JSON.parse(stdout).map(({ machine, verdict }) => `${machine} ${verdict}`)).toEqual([
      "parcel.Sender passed",
      "pool.Worker passed",
      "pool.Pool passed",
    ]);
    expect(status).toBe(0);
  });

  it("prints what the manual shows", () => {
    const { status, stdout } = wirelens(["verify", `${EXAMPLES}/lease.wspec`]);
    expect(stdout).toContain("NoDeadlock: failed");
    expect(readFileSync("docs/verify.md", "utf8")).toContain(stdout);
    expect(status).toBe(1);
  });

  it("saves a counterexample that run replays", () => {
    const folder = folderWith({
      "m.wspec": `state machine M { state A { id: u8 } state B { key: bytes[2] } initial A verify NoDeadlock
        transition A -> A { on idle action { dst.id = src.id } } transition B -> B { on idle guard false action { dst.key = src.key } }
        transition A -> B { on go(k: bytes[2], on: bool) guard src.id == 1 and on action { dst.key = k } } }`,
    });
    const [spec, saved] = [join(folder, "m.wspec"), join(folder, "saved.txt")];
    expect(wirelens(["verify", spec, "-w", saved]).status).toBe(1);
    expect(wirelens(["run", spec], { input: readFileSync(saved) })).toMatchObject({
      status: 0,
      lines: ['A {"id":1}', 'B {"key":"0000"}'],
    });
  });

  it("is undecided at the limit, and does not exit with 0", () => {
    const { status, stdout } = wirelens(["verify", `${EXAMPLES}/parcel.wspec`, "--max-states", "3"]);
    expect(stdout).toContain("undecided");
    expect(stdout).not.toContain("passed");
    expect(status).toBe(1);
  });

  it("draws a machine, with no markup from the spec", () => {
    const folder = folderWith({
      "m.wspec":
        "state machine M { state note state Z [terminal] initial note transition note -> Z { on go(k: u8) guard k < 2 } }",
    });
    expect(wirelens(["verify", join(folder, "m.wspec"), "--diagram"]).lines).toEqual([
      "stateDiagram-v2",
      "  %% m.M",
      '  state "note" as s_0',
      "  [*] --> s_0",
      "  s_0 --> Z: go(k) [k #60; 2]",
      "  Z --> [*]",
    ]);
  });
});
