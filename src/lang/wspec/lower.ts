import type { DataType, EventMachineDef } from "../../model/event-machine.js";
import { emptyModule, type Module as ModelModule } from "../../model/module.js";
import { toInteger, type Id } from "../../model/type.js";
import type { Struct, Type } from "./checked.js";
import type { BerReader } from "./lower-asn1.js";
import { lowerMachine } from "./lower-machine.js";
import { lowerStruct } from "./lower-struct.js";
import { idOf } from "./lower-term.js";
import type { Declared, Module } from "./scope.js";

/** `imported` tells a module that was loaded only for another's sake from one that the user named. */
export function lowerModule(
  module: Module,
  types: ReadonlyMap<Declared, Type>,
  imported: boolean,
  berReader: BerReader,
): ModelModule {
  const lowered = emptyModule(`wspec:${module.name}`, module.name, [module.path]);
  const machines: EventMachineDef[] = [];
  for (const declared of module.visible.values()) {
    const { definition } = declared;
    const type = types.get(declared);
    if (declared.module !== module || !type) continue;
    if (definition.kind === "machine" && type.kind === "machine") {
      machines.push(lowerMachine(type.machine));
    } else if (definition.kind === "enum" && "enumeration" in type && type.enumeration) {
      const { name, flags, members } = type.enumeration;
      const values = [...members].map(([member, value]) => ({ name: member, value: toInteger(value) }));
      lowered.enums.push({
        id: idOf(type.enumeration),
        name: `${module.name}.${name}`,
        flags,
        members: values,
      });
    } else if (definition.kind !== "alias" && type.kind === "struct")
      lowered.records.push(...lowerStruct(type.struct, berReader));
    else if (definition.kind !== "alias" && type.kind === "varint")
      lowered.records.push(...lowerStruct(boxed(module, type), berReader));
  }
  const children = new Set(
    machines.flatMap(({ states }) => states.flatMap(({ fields }) => fields.map(({ type }) => childIn(type)))),
  );
  lowered.behaviours.push(
    ...machines.map((machine) => ({ ...machine, imported, part: children.has(machine.id) })),
  );
  return lowered;
}

function childIn(type: DataType): Id | undefined {
  return type.kind === "array" ? childIn(type.element) : type.kind === "machine" ? type.id : undefined;
}

/** A varint decodes on its own as a packet with the one field `value`. */
function boxed(module: Module, type: Extract<Type, { kind: "varint" }>): Struct {
  const variable = { name: { ...type.name, text: "value" }, type, role: "field" } as const;
  return {
    name: type.name,
    module: module.name,
    parameters: [],
    members: [{ kind: "wire", variable, capacity: 0 }],
  };
}
