import { annotationsReadBy, soleAnnotationsOf } from "./annotators.js";
import { effectsOf, openedTables, type Effects } from "./effects.js";
import { forks } from "./forks.js";
import type { Module } from "./module.js";
import type { AttachmentDef, EndpointDef } from "./network.js";
import type { Program } from "./program.js";
import type { AnnotationDef, RecordDef } from "./record.js";
import type { Id, Type } from "./type.js";
import { walk } from "./walk.js";

export interface RecordOutline {
  id: Id;
  name: string;
  message?: boolean;
  decodable?: boolean;
  /** As a layer, it has addresses. */
  addressed?: true;
  bases?: Id[];
  /** Its own aliases. */
  called?: string[];
  /** The aliases of its fields, between spaces. */
  aliases?: string;
  /** The records that its fields can hold. */
  holds?: Id[];
  /** What the derived fields that hold records read, beyond the record itself. */
  needs?: string[];
  /** What its summary and its part of `frame.protocols` read. */
  textNeeds?: string[];
}

/** What is known of a module without reading its body: enough to route frames, name fields and prune. */
export interface Outline {
  id: Id;
  name: string;
  records: RecordOutline[];
  annotations: AnnotationDef[];
  endpoints: Pick<EndpointDef, "id" | "name" | "accepts" | "issues" | "connectedTo">[];
  /** `consumes` are the endpoints on which it has `process` rules. With `onlySets`, those annotations are all it does. */
  actors: (Effects & { id: Id; listens: Id[]; consumes: Id[]; onlySets?: Id[]; forks?: true })[];
  annotationsRead: Id[];
  offers: (Effects & { table: string; endpoint?: Id; message: Id })[];
  /** `claimNeeds` is what its `when` reads. */
  attachments: (Effects & { def: AttachmentDef; claimNeeds: string[] })[];
  pairings: (Effects & { endpoint: Id })[];
  /** The tables that its rules offer to, as streams or by a call. */
  tables: string[];
}

export function recordsIn(type: Type): Id[] {
  switch (type.kind) {
    case "record":
      return [type.id];
    case "optional":
      return recordsIn(type.inner);
    case "array":
    case "set":
      return recordsIn(type.element);
    case "map":
      return recordsIn(type.value);
    case "any":
      return type.options?.flatMap(recordsIn) ?? [];
    default:
      return [];
  }
}

export function recordsHeldBy(field: RecordDef["fields"][number]): Id[] {
  const held = recordsIn(field.type);
  walk(field.wire, (node) => node.kind === "record" && held.push(node.id));
  return held;
}

export function outlineOf(module: Module, program: Program): Outline {
  const tables = openedTables(module);
  const streams = openedTables(module, new Set(["OpenDuplex"]));
  const effects = (root: unknown): Effects => effectsOf(root, program, module, streams);
  return {
    id: module.id,
    name: module.name,
    records: module.records.map((record) => recordOutline(record, effects)),
    annotations: module.annotations.filter(({ display }) => display),
    endpoints: module.endpoints.map(({ id, name, accepts, issues, connectedTo }) => ({
      id,
      name,
      accepts,
      issues,
      connectedTo,
    })),
    annotationsRead: annotationsReadBy(module),
    actors: module.actors.map(({ id, rules, destructors = [] }, index) => ({
      id,
      onlySets: soleAnnotationsOf(module.actors[index], program),
      ...(forks(rules, program) && { forks: true }),
      listens: unique([...rules, ...destructors].map(({ endpoint }) => endpoint)),
      consumes: unique(rules.filter(({ mode }) => mode === "process").map(({ endpoint }) => endpoint)),
      ...effects([rules, destructors, program.has("records", id) && program.record(id).fields]),
    })),
    offers: module.offers.map((def) => ({
      table: def.table,
      endpoint: def.endpoint,
      message: def.message,
      ...effects(def),
    })),
    attachments: module.attachments.map((def) => attachmentOutline(def, program, module)),
    pairings: module.pairings.map((def) => {
      const { gives, needs } = effects([def, def.operation && program.function(def.operation.build).body]);
      const annotations = [def.requestFrame, def.latency].flatMap((id) => (id ? [`annotation ${id}`] : []));
      const operation = def.operation ? [`operation ${def.operation.record}`] : [];
      // An operation without fields is built only for a rule.
      const isBare = def.operation && program.record(def.operation.record).fields.length === 0;
      const own = gives.filter((gift) => !isBare || gift !== `shown ${def.operation?.record}`);
      return { endpoint: def.endpoint, gives: [...own, ...annotations, ...operation], needs };
    }),
    tables,
  };
}

export function attachmentOutline(
  def: AttachmentDef,
  program: Program,
  module: Module,
): Outline["attachments"][number] {
  const messages = unique([def.accepts, def.issues ?? def.accepts]).map((id) => ({ kind: "record", id }));
  const claimNeeds = effectsOf([def.when, def.skip], program, module, []).needs;
  const { gives, needs } = effectsOf([messages, def.arguments], program, module, []);
  // A parameter that the entry gives no value takes the endpoint's field of that name.
  const readsState = messages.some(({ id }) => program.record(id).fields.some(({ parameter }) => parameter));
  if (def.endpoint && readsState) needs.push(`state ${def.endpoint}`);
  return { def, claimNeeds, gives, needs };
}

function recordOutline(record: RecordDef, effects: (root: unknown) => Effects): RecordOutline {
  const { id, name, message, steps, bases, display, fields } = record;
  const aliases = unique(fields.flatMap((field) => field.display?.aliases ?? []));
  const holds = unique(fields.flatMap(recordsHeldBy));
  const needs = effects(
    fields.map(({ derived, type }) => recordsIn(type).length > 0 && derived),
  ).needs.filter((need) => need !== `state ${id}`);
  const toText = message && record.methods?.find((method) => method.name === "ToString");
  const text = effects([record.layer?.stack, toText && { kind: "functionValue", id: toText.id }]);
  const textNeeds = text.needs.filter((need) => need !== `state ${id}`);
  return {
    id,
    name,
    ...(textNeeds.length > 0 && { textNeeds }),
    ...(message && { message }),
    ...(steps && { decodable: true }),
    ...(record.layer?.source !== undefined && { addressed: true }),
    ...(bases?.length && { bases }),
    ...(display?.aliases && { called: display.aliases }),
    ...(aliases.length > 0 && { aliases: ` ${aliases.join(" ")} ` }),
    ...(holds.length > 0 && { holds }),
    ...(needs.length > 0 && { needs }),
  };
}

function unique<T>(items: T[]): T[] {
  return [...new Set(items)];
}
