import type { FieldDef, RecordDef } from "../model/record.js";
import { withoutOptional } from "../model/type.js";

const GIVEN = 10_000;
const FILLABLE = -1;
const MISSING = -100;

/**
 * For each step, how well the best way from there to the end fits the fields that the caller gave.
 * It decides a branch whose conditions depend on a field that was left out.
 */
export function routeScores(def: RecordDef, isGiven: (name: string) => boolean): number[] {
  const steps = def.steps ?? [];
  const fields = new Map(def.fields.map((field) => [field.name, field]));
  const score = (name: string): number => (isGiven(name) ? GIVEN : costOfOmitting(fields.get(name)));
  const scores = new Array<number>(steps.length + 1).fill(0);
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index];
    if (step.kind === "branch") scores[index] = Math.max(...step.cases.map(({ to }) => scores[to]));
    else if (step.kind === "read") scores[index] = scores[index + 1] + score(step.field);
    else if (step.kind === "group")
      scores[index] = step.members.reduce((sum, { field }) => sum + score(field), scores[index + 1]);
    else scores[index] = scores[index + 1];
  }
  return scores;
}

function costOfOmitting(field: FieldDef | undefined): number {
  if (!field || field.display?.hidden || field.type.kind === "optional") return 0;
  return field.constant || withoutOptional(field.type).kind === "int" ? FILLABLE : MISSING;
}
