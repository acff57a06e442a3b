import type { Layout } from "../decode/layout.js";
import { evaluate, holds, type Condition, type Operand } from "../decode/operand.js";
import { TapeExpressions } from "../decode/tape-expressions.js";
import type { Tape } from "../decode/tape.js";
import { REJECT } from "../interpret/host.js";
import { Body } from "../interpret/machine/body.js";
import { bare } from "../interpret/machine/operands.js";
import { slotCount } from "../interpret/machine/slots.js";
import type { Shape } from "../interpret/shape.js";
import type { Struct } from "../interpret/struct.js";
import type { Expr, Stmt } from "../model/expression.js";
import { MESSAGE_SLOT, type RuleDef } from "../model/network.js";
import { BOOL } from "../model/type.js";
import { contains } from "../model/walk.js";
import type { Actor } from "./actor.js";
import type { Delivery } from "./delivery.js";
import type { Instance } from "./instance.js";
import { selectMessage } from "./message-expressions.js";
import type { Network } from "./network.js";

/** A rule, compiled for one message type. */
export class Rule {
  /** The part of the guard that runs on the tape. */
  private readonly quick: Condition | null = null;
  private readonly quickIsAll: boolean = false;
  private readonly needsState: boolean;
  private readonly hasGuard: boolean;
  private readonly consumes: boolean;
  private readonly statePlace: number;
  /** Where the endpoint's values have the field that must not be null for the guard to hold; -1 if there is none. */
  private readonly requiredField: number;
  /** Its body, alone and after its guard. */
  private plain: Body | null = null;
  private guarded: Body | null = null;
  /** The local that says that the guard has held, for a fault to tell whether the rule took the message. */
  private passedSlot = 0;

  constructor(
    readonly def: RuleDef,
    private readonly actor: Actor,
    readonly order: number,
    layout: Layout | null,
    private readonly network: Network,
  ) {
    this.needsState = actor.isPlural || contains(def, (node) => node.kind === "self" || node.kind === "stop");
    this.hasGuard = def.guard !== undefined;
    this.consumes = def.mode === "process";
    this.statePlace = network.endpoint(def.endpoint).placeOf(actor);
    this.requiredField = actor.startsPlain ? fieldRequiredBy(def, network.endpoint(def.endpoint).shape) : -1;
    const onTape = layout && new TapeExpressions(network.program, layout, "message", null);
    for (
      let part = def.guard;
      onTape && part;
      part = part.kind === "binary" && part.operator === "&&" ? part.left : undefined
    ) {
      this.quick = onTape.condition(part);
      this.quickIsAll = part === def.guard;
      if (this.quick) break;
    }
  }

  /** Runs it if its guard holds, and says whether it took the message. */
  offer(tape: Tape, delivery: Delivery): boolean {
    const { quick } = this;
    const tested = quick !== null && selectMessage(tape, delivery);
    if (tested && !holds(quick, tape, delivery.at)) return false;
    tape.spoilTrace();
    const guarded = !(tested && this.quickIsAll) && this.hasGuard;
    let state: Struct | null = null;
    if (this.needsState) {
      const instance = delivery.instance ?? this.network.instanceOf(delivery);
      if (this.requiredField >= 0 && instance.get(this.requiredField) === null) return false;
      if (this.actor.isPlural) return this.fireEach(tape, delivery, instance, guarded);
      if ((state = this.actor.stateOn(instance, this.def, this.statePlace)) === null) return false;
    }
    return this.fire(tape, delivery, state, guarded);
  }

  private fireEach(tape: Tape, delivery: Delivery, instance: Instance, guarded: boolean): boolean {
    return this.actor
      .startedOn(instance, this.def)
      .some((state) => this.fire(tape, delivery, state, guarded) && this.consumes);
  }

  private fire(tape: Tape, delivery: Delivery, state: Struct | null, guarded: boolean): boolean {
    const { network } = this;
    const body = guarded ? (this.guarded ??= this.compile(true)) : (this.plain ??= this.compile(false));
    const env = body.enter();
    env.locals[MESSAGE_SLOT] = network.messageOf(delivery);
    const mark = tape.diagnostics.length;
    const layers = network.frame.layerCount;
    let taken: boolean;
    network.failure = null;
    try {
      taken = body.run(state, env) !== REJECT;
    } catch (thrown) {
      taken = !guarded || env.locals[this.passedSlot] === true;
      network.caught(thrown, delivery, this.def.at);
    }
    const hasLeftAny = network.failure !== null || tape.diagnostics.length > mark;
    if (hasLeftAny && network.frame.layerCount === layers) {
      if (taken) network.showFailure(delivery, mark);
      else if (tape.diagnostics.length > mark && this.consumes) tape.diagnostics.length = mark;
    }
    network.failure = null;
    return taken;
  }

  private compile(guarded: boolean): Body {
    const { body, guard } = this.def;
    if (!guarded || !guard) return new Body(this.network.interpreter, body, MESSAGE_SLOT + 1, MESSAGE_SLOT);
    const target: Expr = {
      kind: "local",
      slot: (this.passedSlot = slotCount([guard, body]) + 1),
      type: BOOL,
    };
    const value: Expr = { kind: "literal", value: true, type: BOOL };
    const passed: Stmt = { kind: "evaluate", value: { kind: "assign", target, value, type: BOOL } };
    const then: Stmt = { kind: "block", body: [passed, body] };
    const whole: Stmt = { kind: "if", condition: guard, then, otherwise: { kind: "reject" } };
    return new Body(this.network.interpreter, whole, MESSAGE_SLOT + 1, MESSAGE_SLOT);
  }
}

/** The index of `Field`, if the guard starts with `endpoint.Field != null`; else -1. */
function fieldRequiredBy({ guard, parameter }: RuleDef, endpoint: Shape): number {
  while (guard?.kind === "binary" && guard.operator === "&&") guard = guard.left;
  if (guard?.kind !== "binary" || guard.operator !== "!=") return -1;
  const [field, other] = [bare(guard.left), bare(guard.right)];
  if (field.kind !== "field" || other.kind !== "literal" || other.value !== null) return -1;
  const { target } = field;
  const isOfEndpoint = target.kind === "field" && target.target.kind === "self" && target.name === parameter;
  const index = isOfEndpoint ? endpoint.indexOf(field.name) : -1;
  return index >= 0 && !endpoint.fields[index].derived ? index : -1;
}

/** Whether a guard starts with something that is false all through the run, such as a setting that is off. */
export function neverHolds(guard: Expr | undefined, network: Network): boolean {
  if (guard?.kind === "binary" && guard.operator === "&&") return neverHolds(guard.left, network);
  return guard !== undefined && network.interpreter.constant(guard)?.value === false;
}

/** Below this many, asking each rule is as fast as a table. */
const FEWEST_INDEXED = 3;
const NO_RULES: readonly Rule[] = [];

/** Rules in order of priority. Those whose guards compare fields with constants are found by look-up. */
export class RuleList {
  private readonly tables: { operand: Operand; rules: Map<number, Rule[]> }[] = [];
  private readonly others: Rule[] = [];

  constructor(
    private readonly all: readonly Rule[],
    onTape: TapeExpressions | null,
  ) {
    if (!onTape || all.length < FEWEST_INDEXED) return;
    const byPath = new Map<string, (typeof this.tables)[number]>();
    for (const rule of all) {
      const keys = rule.def.guard && keysOf(rule.def.guard, onTape);
      if (!keys) this.others.push(rule);
      for (const { path, operand, value } of keys ?? []) {
        if (!byPath.has(path)) byPath.set(path, { operand, rules: new Map() });
        const rules = byPath.get(path)?.rules;
        rules?.set(value, [...new Set([...(rules.get(value) ?? []), rule])]);
      }
    }
    this.tables = [...byPath.values()];
  }

  candidates(tape: Tape, delivery: Delivery): readonly Rule[] {
    if (this.tables.length === 0 || !selectMessage(tape, delivery)) return this.all;
    let found: readonly Rule[] = this.others;
    for (let index = 0; index < this.tables.length; index++) {
      const { operand, rules } = this.tables[index];
      const more = rules.get(evaluate(operand, tape, delivery.at)) ?? NO_RULES;
      if (more.length === 0) continue;
      found = found.length === 0 ? more : merged(found, more);
    }
    return found;
  }
}

/** Of two lists in order. */
function merged(first: readonly Rule[], second: readonly Rule[]): Rule[] {
  const all: Rule[] = [];
  let taken = 0;
  for (const rule of first) {
    for (; taken < second.length && second[taken].order <= rule.order; taken++)
      if (second[taken] !== rule) all.push(second[taken]);
    all.push(rule);
  }
  while (taken < second.length) all.push(second[taken++]);
  return all;
}

interface Key {
  path: string;
  operand: Operand;
  value: number;
}

/** Values of fields, one of which the message must have for the guard to hold. */
function keysOf(guard: Expr, onTape: TapeExpressions): Key[] | null {
  if (guard.kind !== "binary") return null;
  const { operator, left, right } = guard;
  if (operator === "&&") return keysOf(left, onTape) ?? keysOf(right, onTape);
  if (operator === "||") {
    const [first, second] = [keysOf(left, onTape), keysOf(right, onTape)];
    return first && second && [...first, ...second];
  }
  const [operand, value] = operator === "==" ? [onTape.number(left), onTape.number(right)] : [];
  if (!operand || !value?.isConstant) return null;
  return [
    {
      path: JSON.stringify(left, (key, part: unknown) => (key === "at" ? undefined : part)),
      operand,
      value: value.add,
    },
  ];
}
