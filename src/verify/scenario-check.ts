import { SpecFault, type Evaluate } from "../interpret/host.js";
import type { Interpreter } from "../interpret/interpreter.js";
import { planSearch, Search, type Outcome } from "../interpret/scenario-search.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Direction, Expr, Stmt } from "../model/expression.js";
import { emptyModule, type Module } from "../model/module.js";
import { Program, type StoredModule } from "../model/program.js";
import type { ScenarioDef } from "../model/scenario.js";
import { ANY, VOID, type Id } from "../model/type.js";
import { Dissector, type DissectorOptions } from "../runtime/dissector.js";
import type { Place } from "../syntax/source.js";

export interface ScenarioFinding {
  /** `abandoned` is a match that stayed open for too many messages. */
  readonly verdict: "matched" | "broken" | "abandoned";
  /** The frames of a match; otherwise the one where the attempt began. */
  readonly frames: number[];
  /** The frame and the message that broke it, unless the conversation ended first. */
  readonly frame?: number;
  readonly found?: string;
  /** The part of the scenario that was expected there. */
  readonly spec?: Place;
}

const MODULE = "conform:Scenario";

/** Searches for one scenario among the messages of every instance of the endpoints that carry them. */
export class ScenarioCheck {
  readonly dissector: Dissector;
  /** The endpoints that it listens to. */
  readonly endpoints: Id[];
  /** The first fault in the scenario's own conditions, after which the findings are incomplete. */
  fault: SpecFault | undefined;
  private readonly locals: Value[];
  private readonly searches = new Map<Value, Search>();
  private readonly findings: ScenarioFinding[] = [];
  private plan: ReturnType<typeof planSearch> | undefined;

  /** `parameters` gives the first locals of the search. */
  constructor(
    program: Program,
    private readonly def: ScenarioDef,
    options: DissectorOptions,
    parameters: (interpreter: Interpreter) => Value[],
  ) {
    this.endpoints = carriers(program, def);
    const stored = program.moduleIds.map((id): StoredModule => ({
      id,
      outline: () => program.outline(id),
      load: () => program.module(id),
    }));
    const watched = new Program([...stored, listener(this.endpoints, def.at)]);
    this.dissector = new Dissector(watched, {
      ...options,
      demand: {},
      intrinsic: (call, interpreter) => this.intrinsic(call, interpreter),
    });
    this.locals = parameters(this.dissector.network.interpreter);
  }

  /** Ends every sequence, and gives the findings in the order of the capture. */
  finish(): ScenarioFinding[] {
    this.dissector.finish();
    for (const instance of [...this.searches.keys()]) this.end(instance);
    // An attempt that failed on one branch, or that merely repeats an earlier failure, is no finding.
    const matched = new Set(
      this.findings.flatMap(({ verdict, frames }) =>
        verdict === "matched" && this.def.search.branches.length > 1 ? frames : [],
      ),
    );
    const ordered = this.findings.sort((a, b) => a.frames[0] - b.frames[0]);
    const breaks = new Set<string>();
    return ordered.filter(({ verdict, frames, frame, spec }) => {
      if (verdict === "matched") return true;
      const key = `${frame ?? `after ${frames[0]}`} ${spec}`;
      return !matched.has(frames[0]) && !breaks.has(key) && breaks.add(key);
    });
  }

  private intrinsic(call: Expr & { kind: "intrinsic" }, interpreter: Interpreter): Evaluate | undefined {
    if (!call.name.startsWith("conform.")) return undefined;
    const instance = interpreter.expression(call.arguments[0]);
    const event = call.name.slice("conform.".length) as Direction | "end";
    return (env) =>
      void (event === "end"
        ? this.end(instance(env))
        : this.see(instance(env), env.locals[0] as Struct, event));
  }

  private see(instance: Value, message: Struct, direction: Direction): void {
    const { shape } = message;
    // An operation that stands for other messages counts only if the scenario names it.
    if (!shape.def.steps && !this.def.messages.some((id) => shape.isA(id))) return;
    const { interpreter, frame } = this.dissector.network;
    this.plan ??= planSearch(interpreter, this.def.search);
    const search = this.searches.get(instance) ?? new Search(this.plan, null, this.locals);
    this.searches.set(instance, search);
    this.note(() => search.add({ message, direction, frame: frame.number }));
  }

  private end(instance: Value): void {
    this.dissector.network.interpreter.resetBudget();
    this.note(() => this.searches.get(instance)?.end() ?? []);
    this.searches.delete(instance);
  }

  private note(step: () => Outcome[]): void {
    let outcomes: Outcome[] = [];
    try {
      outcomes = step();
    } catch (error) {
      if (!(error instanceof SpecFault)) throw error;
      this.fault ??= error;
    }
    for (const { verdict, occurrences, breaker, expected } of outcomes) {
      const frames = [...new Set(occurrences.map(({ frame }) => frame))];
      this.findings.push({
        verdict,
        frames,
        frame: breaker?.frame,
        found: breaker?.message.shape.def.name,
        spec: expected,
      });
    }
  }
}

/** The server endpoints that carry the most of the scenario's messages. */
function carriers(program: Program, { messages }: ScenarioDef): Id[] {
  const isKin = (a: Id, b: Id): boolean =>
    a === b || [program.record(a).bases?.includes(b), program.record(b).bases?.includes(a)].includes(true);
  const servers = program
    .allOutlines()
    .flatMap(({ endpoints }) => endpoints.filter(({ connectedTo }) => !connectedTo));
  const counts = servers.map(
    ({ accepts, issues }) =>
      messages.filter((message) => [...accepts, ...issues].some((listed) => isKin(listed, message))).length,
  );
  const most = Math.max(1, ...counts);
  return servers.filter((_, index) => counts[index] === most).map(({ id }) => id);
}

/** An actor for each endpoint, which reports its messages and its end. */
function listener(endpoints: Id[], at: Place): Module {
  const module = emptyModule(MODULE, "Scenario", []);
  endpoints.forEach((endpoint, index) => {
    const id = `${MODULE}/${index}`;
    const instance: Expr = {
      kind: "field",
      target: { kind: "self", type: { kind: "record", id } },
      record: id,
      name: "endpoint",
      type: ANY,
    };
    const tell = (event: string): Stmt => ({
      kind: "evaluate",
      value: { kind: "intrinsic", name: `conform.${event}`, arguments: [instance], type: VOID },
    });
    module.records.push({
      id,
      name: "Scenario",
      fields: [{ name: "endpoint", type: ANY, parameter: true, at }],
      at,
    });
    module.actors.push({
      id,
      name: "Scenario",
      autostart: true,
      parameters: [{ name: "endpoint", endpoint }],
      rules: (["accepts", "issues"] as const).map((direction) => ({
        mode: "observe",
        parameter: "endpoint",
        endpoint,
        direction,
        body: tell(direction),
        at,
      })),
      destructors: [{ endpoint, body: tell("end") }],
      at,
    });
  });
  return module;
}
