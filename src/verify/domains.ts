import { Bytes } from "../interpret/bytes.js";
import type { Value } from "../interpret/value.js";
import type { DataType, EventDef, EventMachineDef } from "../model/event-machine.js";
import type { Machines } from "../runtime/events/machines.js";

/** A finite set of values, made on demand as it may be far too large to list. The first is the plainest. */
export interface Domain {
  readonly size: number;
  at(index: number): Value;
}

/** The values that the model checker tries for arguments, and for initial fields that have no default. */
export class Domains {
  constructor(
    private readonly machines: Machines,
    private readonly bound: number,
  ) {}

  initialStates({ initial, states }: EventMachineDef): Domain {
    const fields = states[initial].fields.map((field) =>
      field.initial ? listed([this.machines.initial(field)]) : this.of(field.type, true),
    );
    return product([listed([initial]), ...fields]);
  }

  /** An argument that picks a child or a child's event can pick any of them, whatever the bound. */
  argumentsOf({ parameters }: EventDef): Domain {
    return product(
      parameters.map(({ type, choices = 0 }) => this.of(type, false, Math.max(this.bound, choices))),
    );
  }

  private of(type: DataType, initial: boolean, bound = this.bound): Domain {
    switch (type.kind) {
      case "int":
        return this.integers(type, bound);
      case "bool":
        return listed([false, true]);
      case "bytes":
        return symbols(type.length, bound);
      case "array":
        return product(new Array<Domain>(type.count).fill(this.of(type.element, initial)));
      case "record":
        return product(type.fields.map((field) => this.of(field.type, initial)));
      case "machine": {
        const machine = this.machines.definition(type.id);
        if (initial) return this.initialStates(machine);
        return union(
          machine.states.map(({ fields }, index) =>
            product([listed([index]), ...fields.map((field) => this.of(field.type, false))]),
          ),
        );
      }
    }
  }

  private integers(type: Extract<DataType, { kind: "int" }>, bound: number): Domain {
    const members = [...new Set(this.machines.members(type).map(({ value }) => value))];
    if (members.length > 0 && !this.machines.isFlags(type)) return listed(members);
    const size = Math.min(type.signed ? 2 * bound - 1 : bound, 2 ** type.bits);
    // 0, -1, 1, -2, …
    const small: Domain = {
      size,
      at: (index) => (!type.signed ? index : index % 2 === 0 ? index / 2 : -(index + 1) / 2),
    };
    return union([small, listed(members.filter((value) => value >= bound))]);
  }
}

function listed(values: readonly Value[]): Domain {
  return { size: values.length, at: (index) => values[index] };
}

/** Distinct strings, each its index in big-endian bytes. */
function symbols(length: number | undefined, bound: number): Domain {
  const at = (index: number): Value => {
    const bytes = new Uint8Array(length ?? Math.ceil(Math.log2(index + 1) / 8));
    for (let end = bytes.length - 1, rest = index; rest > 0; end--, rest >>>= 8) bytes[end] = rest;
    return Bytes.of(bytes);
  };
  return { size: Math.min(bound, 256 ** (length ?? Infinity)), at };
}

function product(parts: readonly Domain[]): Domain {
  const at = (index: number): Value => {
    const values = new Array<Value>(parts.length).fill(0);
    for (let part = parts.length - 1, rest = index; part >= 0; rest = Math.floor(rest / parts[part--].size)) {
      values[part] = parts[part].at(rest % parts[part].size);
    }
    return values;
  };
  return { size: parts.reduce((size, part) => size * part.size, 1), at };
}

function union(parts: readonly Domain[]): Domain {
  const at = (index: number): Value => {
    let [part, rest] = [0, index];
    while (rest >= parts[part].size) rest -= parts[part++].size;
    return parts[part].at(rest);
  };
  return { size: parts.reduce((size, part) => size + part.size, 0), at };
}
