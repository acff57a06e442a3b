import type { Evaluate } from "../interpret/host.js";
import type { Expr } from "../model/expression.js";
import type { Program } from "../model/program.js";
import { contains, rewrite, walk } from "../model/walk.js";

export type LayoutExpr = Extract<Expr, { kind: "position" | "progress" | "checksumHolds" }>;

/** An expression of the spec, made to run on a record that is being written instead of one that is being read. */
export interface Formula {
  /** None if it peeks at the input, which does not exist yet. */
  readonly evaluate: Evaluate | undefined;
  /** What it asks about the layout; the answers go into the locals from `firstSlot` on. */
  readonly layout: readonly LayoutExpr[];
  readonly firstSlot: number;
  /** The chains of field names that it reads, from `self`. */
  readonly reads: readonly (readonly string[])[];
  /** Whether it depends on what is written later, other than through a field. */
  readonly looksAhead: boolean;
}

export class Formulas {
  private readonly known = new WeakMap<Expr, Formula>();

  constructor(
    private readonly program: Program,
    private readonly compile: (expr: Expr) => Evaluate,
  ) {}

  of(expr: Expr): Formula {
    let formula = this.known.get(expr);
    if (!formula) this.known.set(expr, (formula = this.prepare(expr)));
    return formula;
  }

  private prepare(expr: Expr): Formula {
    let firstSlot = 0;
    walk(expr, (node) => {
      const slots =
        "bindings" in node ? node.bindings.map(({ slot }) => slot) : "slot" in node ? [node.slot] : [];
      firstSlot = Math.max(firstSlot, ...slots.map((slot) => slot + 1));
    });
    const layout: LayoutExpr[] = [];
    const runnable = rewrite(expr, (node) => {
      if (node.kind !== "position" && node.kind !== "progress" && node.kind !== "checksumHolds")
        return undefined;
      return { kind: "local", slot: firstSlot + layout.push(node) - 1, type: node.type };
    });
    const peeks = contains(expr, (node) => node.kind === "input");
    const looksAhead = peeks || layout.some((node) => node.kind === "checksumHolds" || asksForEnd(node));
    return {
      evaluate: peeks ? undefined : this.compile(runnable),
      layout,
      firstSlot,
      reads: this.readsOf(expr, new Set()),
      looksAhead,
    };
  }

  /** A derived field counts as what it is derived from. */
  private readsOf(expr: Expr, open: Set<Expr>): string[][] {
    const reads: string[][] = [];
    walk(expr, (node) => {
      if (node.kind !== "field") return;
      const chain = chainOf(node);
      if (!chain) return;
      const derived = this.program.record(node.record).fields.find(({ name }) => name === node.name)?.derived;
      if (!derived) reads.push(chain);
      else if (!open.has(derived)) {
        for (const inner of this.readsOf(derived, new Set([...open, derived])))
          reads.push([...chain.slice(0, -1), ...inner]);
      }
    });
    return reads;
  }
}

function chainOf(expr: Expr): string[] | undefined {
  if (expr.kind === "self") return [];
  if (expr.kind === "convert") return chainOf(expr.operand);
  return expr.kind === "field" ? chainOf(expr.target)?.concat(expr.name) : undefined;
}

export function asksForEnd(node: LayoutExpr): boolean {
  if (node.kind === "position") return node.name === undefined && node.of !== "start";
  return node.kind === "progress" && node.of === "remaining";
}
