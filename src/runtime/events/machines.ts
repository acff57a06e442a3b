import { Bytes } from "../../interpret/bytes.js";
import { Env, type Evaluate, type Host } from "../../interpret/host.js";
import { Interpreter } from "../../interpret/interpreter.js";
import { Shapes } from "../../interpret/shape.js";
import { narrow, type Value } from "../../interpret/value.js";
import type { Limits } from "../../limits.js";
import {
  isEventMachine,
  type DataType,
  type EventMachineDef,
  type StateField,
} from "../../model/event-machine.js";
import type { Expr } from "../../model/expression.js";
import type { Program } from "../../model/program.js";
import { moduleOf, type Id } from "../../model/type.js";
import { Stepper } from "./stepper.js";

/** The index of a state, then its fields. */
export type MachineValue = Value[];

export interface EnumMember {
  readonly name: string;
  readonly value: number | bigint;
}

function unreachable(): never {
  throw new Error("the expressions of an event machine see nothing but their locals");
}

const NO_HOST: Host = {
  wireExpression: unreachable,
  endpointExpression: unreachable,
  actorStatement: unreachable,
  intrinsic: () => undefined,
  reader: unreachable,
  placeOf: unreachable,
  followsFromBits: unreachable,
  report: unreachable,
  log: unreachable,
  hostFunction: unreachable,
  diagnosing: false,
};

/** The event machines of a program, each compiled on first use. */
export class Machines {
  private readonly steppers = new Map<Id, Stepper>();
  private readonly enumerations = new Map<Id, EnumMember[]>();

  private readonly interpreter: Interpreter;

  constructor(
    private readonly program: Program,
    limits: Limits,
  ) {
    this.interpreter = new Interpreter(program, new Shapes(program), NO_HOST, limits);
  }

  compile(expr: Expr): Evaluate {
    return this.interpreter.expression(expr);
  }

  /** Each event gets the interpreter's whole step budget, as each frame does. */
  renewBudget(): void {
    this.interpreter.resetBudget();
  }

  definition(id: Id): EventMachineDef {
    const found = this.program.module(moduleOf(id)).behaviours.find((behaviour) => behaviour.id === id);
    if (!found || !isEventMachine(found)) throw new Error(`${id} is not among the loaded machines`);
    return found;
  }

  stepper(id: Id): Stepper {
    let stepper = this.steppers.get(id);
    if (!stepper) this.steppers.set(id, (stepper = new Stepper(this.definition(id), this)));
    return stepper;
  }

  members({ enumeration }: { enumeration?: Id }): readonly EnumMember[] {
    if (!enumeration) return [];
    let members = this.enumerations.get(enumeration);
    if (!members) {
      members = this.program
        .enumeration(enumeration)
        .members.map(({ name, value }) => ({ name, value: narrow(BigInt(value)) }));
      this.enumerations.set(enumeration, members);
    }
    return members;
  }

  isFlags({ enumeration }: { enumeration?: Id }): boolean {
    return enumeration !== undefined && this.program.enumeration(enumeration).flags === true;
  }

  initial({ initial, type }: StateField): Value {
    return initial ? this.compile(initial)(new Env(null, [])) : this.zero(type);
  }

  /** A child machine's zero is its initial state. */
  zero(type: DataType): Value {
    switch (type.kind) {
      case "int":
        return 0;
      case "bool":
        return false;
      case "bytes":
        return Bytes.of(new Uint8Array(type.length ?? 0));
      case "array":
        return new Array<Value>(type.count).fill(this.zero(type.element));
      case "record":
        return type.fields.map((field) => this.zero(field.type));
      case "machine": {
        const { initial, states } = this.definition(type.id);
        return [initial, ...states[initial].fields.map((field) => this.initial(field))];
      }
    }
  }
}
