import { REPORTS, SECRETS, UNKNOWN, type Effects } from "../model/effects.js";
import type { Outline } from "../model/outline.js";
import type { RecordCatalogue } from "./catalogue.js";
import type { FieldHandle } from "./field-handle.js";

/** What the consumer of frames will read. Work that it cannot observe is left out. */
export interface Demand {
  /** The only fields that will be read. Without it, any may be. */
  readonly fields?: readonly FieldHandle[];
  /** With `fields`: effects that must happen, though no field shows them. */
  readonly needs?: readonly string[];
  /** With `fields`: the names, addresses and summaries of all layers will be read too, and the faults met on the way. */
  readonly summaries?: boolean;
  /** Diagnostics can come from any layer, so with this every layer is dissected. */
  readonly diagnostics?: boolean;
  /** Without `fields`: of what specs hide from trees and JSON, only these will be read. */
  readonly hiddenFields?: readonly FieldHandle[];
  /** Nothing is read of a frame that this refuses. */
  readonly sieve?: Sieve;
}

export interface Sieve {
  /** What it reads, and so what must be dissected for it. */
  readonly fields: FieldHandle[];
  /** False only if no frame that lacks the fields for which `lacks` is true can pass. */
  passesWithout(lacks: (field: FieldHandle) => boolean): boolean;
}

export const EVERYTHING: Demand = { diagnostics: true };

export const ALL_THAT_SHOWS: Demand = { diagnostics: true, hiddenFields: [] };

/** The actors that only set annotations which nothing will show or read. */
export function idleActors(
  { hiddenFields }: Demand,
  { outlines, annotations }: RecordCatalogue,
): Set<object> {
  const needs = new Set(hiddenFields?.flatMap((field) => field.needs));
  if (!hiddenFields || needs.has(UNKNOWN)) return new Set();
  const wanted = new Set(outlines.flatMap(({ annotationsRead }) => annotationsRead));
  for (const { id, display } of annotations) if (!display?.hidden) wanted.add(id);
  const isUnseen = (id: string): boolean => !wanted.has(id) && !needs.has(`annotation ${id}`);
  return new Set(
    outlines.flatMap(({ actors }) => actors).filter(({ onlySets }) => onlySets?.every(isUnseen)),
  );
}

function wantsAllDiagnostics({ fields, diagnostics }: Demand): boolean {
  return diagnostics === true || (fields?.some((field) => field.demand === "diagnostics") ?? false);
}

export function wantsDiagnostics(demand: Demand): boolean {
  return demand.summaries === true || wantsAllDiagnostics(demand);
}

/** Whether the faults inside a contained region matter only if a summary reads that region. */
export function skims(demand: Demand): boolean {
  return demand.summaries === true && !wantsAllDiagnostics(demand);
}

export function wantsLayers({ fields, summaries, diagnostics }: Demand): boolean {
  return (
    !fields || summaries === true || diagnostics === true || fields.some((field) => field.demand !== "needs")
  );
}

interface Unit extends Effects {
  readonly owner: object;
}

const giversByCatalogue = new WeakMap<RecordCatalogue, Map<string, Unit[]>>();

function giversOf(units: readonly Unit[]): Map<string, Unit[]> {
  const givers = new Map<string, Unit[]>();
  for (const unit of units)
    for (const gift of unit.gives) if (!givers.get(gift)?.push(unit)) givers.set(gift, [unit]);
  return givers;
}

/**
 * The actors, offers, attachments and pairings that must run, or null for all. It works backwards from
 * the demanded fields: whatever gives something that is needed is live, and then what it needs is needed.
 * Without secrets, what reads the key log opens no table. Nothing is taken to give the `dead` effect, and
 * `more` are needed besides.
 */
export function followDemand(
  demand: Demand,
  catalogue: RecordCatalogue,
  added: Outline["attachments"],
  { hasSecrets = true, dead = "", more = [] as readonly string[] } = {},
): { live: Set<object>; needed: Set<string> } | null {
  const { fields } = demand;
  if (!fields) return null;
  let givers = giversByCatalogue.get(catalogue);
  if (givers === undefined || added.length > 0) givers = giversOf(unitsOf(catalogue.outlines, added));
  if (added.length === 0) giversByCatalogue.set(catalogue, givers);
  const needed = new Set([...fields.flatMap((field) => field.needs), ...(demand.needs ?? []), ...more]);
  for (const { id, message, textNeeds = [] } of wantsLayers(demand) ? catalogue.records : []) {
    if (message) for (const need of [`shown ${id}`, `state ${id}`, ...textNeeds]) needed.add(need);
  }
  for (const { offers, tables } of wantsLayers(demand) ? catalogue.outlines : []) {
    // What a table leaves unclaimed is a layer too.
    for (const table of [...tables, ...offers.map((offer) => offer.table)]) needed.add(`table ${table}`);
  }
  if (needed.has(UNKNOWN)) return null;
  needed.add(UNKNOWN);
  if (wantsDiagnostics(demand)) needed.add(REPORTS);
  const live = new Set<object>();
  for (const need of needed) {
    if (need === dead) continue;
    for (const unit of givers.get(need) ?? []) {
      if (!hasSecrets && need.startsWith("table ") && unit.needs.includes(SECRETS)) continue;
      if (unit.needs.includes(UNKNOWN)) return null;
      live.add(unit.owner);
      for (const further of unit.needs) needed.add(further);
    }
  }
  return { live, needed };
}

export function unitsOf(outlines: readonly Outline[], added: Outline["attachments"]): Unit[] {
  const units: Unit[] = [];
  const add = (owner: object, { gives, needs }: Effects, moreGives: string[], moreNeeds: string[]): void =>
    void units.push({ owner, gives: [...gives, ...moreGives], needs: [...needs, ...moreNeeds] });
  const endpoints = outlines.flatMap((outline) => outline.endpoints);
  const arrival = (endpoint: string): string[] => [`endpoint ${endpoint}`, `operations ${endpoint}`];
  for (const { actors, offers, pairings } of outlines) {
    for (const actor of actors) {
      // A rule that consumes a message keeps it from the rules after it, even if it gives nothing else.
      const consumes = actor.consumes.map((endpoint) => `consumer ${endpoint}`);
      // One that sets no annotation has no other way to show, so its faults must.
      const annotates = actor.gives.some((gift) => gift.startsWith("annotation "));
      add(actor, actor, annotates ? consumes : [...consumes, REPORTS], [
        ...actor.listens.flatMap(arrival),
        ...consumes,
      ]);
    }
    for (const offer of offers) {
      const { endpoint, message } = offer;
      add(
        offer,
        offer,
        [`table ${offer.table}`],
        endpoint ? [`endpoint ${endpoint}`, `consumer ${endpoint}`] : [`shown ${message}`],
      );
    }
    for (const pairing of pairings) {
      const builds = pairing.gives.some((gift) => gift.startsWith("operation "));
      add(pairing, pairing, builds ? [`operations ${pairing.endpoint}`] : [], [
        `endpoint ${pairing.endpoint}`,
      ]);
    }
  }
  for (const endpoint of endpoints) {
    const server = endpoint.connectedTo?.id;
    if (server) add(endpoint, { gives: [`endpoint ${endpoint.id}`], needs: arrival(server) }, [], []);
  }
  for (const attachment of [...outlines.flatMap((outline) => outline.attachments), ...added]) {
    const { table, keys, endpoint } = attachment.def;
    // An entry that nobody needs may still claim a payload ahead of one that somebody does.
    const [claims, guesses] = [`claim ${table}`, `guess ${table}`];
    add(
      attachment.def,
      { gives: [keys.length > 0 ? claims : guesses], needs: attachment.claimNeeds },
      [],
      [],
    );
    const name = endpoints.find(({ id }) => id === endpoint)?.name;
    const unkeyed = keys.length > 0 ? [] : [guesses, `restart ${table}`];
    const reached = [`table ${table}`, `switch ${name}`, claims, ...unkeyed];
    add(attachment, attachment, endpoint ? [`endpoint ${endpoint}`] : [], reached);
  }
  return units;
}
