import { flagOf, type Limits } from "../limits.js";
import type { Place } from "../syntax/source.js";
import { SpecFault } from "./host.js";

/** Copying this many bytes, characters or elements costs one step. */
const UNITS_PER_STEP = 256;

/** What is left of the work that specs may do on one frame. */
export class Budget {
  steps: number;
  depth: number;

  constructor(private readonly limits: Limits) {
    this.steps = limits.steps;
    this.depth = limits.depth;
  }

  reset(): void {
    this.steps = this.limits.steps;
    this.depth = this.limits.depth;
  }

  spend(steps: number, at: Place | undefined): void {
    if ((this.steps -= steps) < 0) throw this.exhausted(at);
  }

  /** Accounts for building a value of this many bytes, characters or elements. */
  allocate(size: number, at: Place | undefined): void {
    if (size < UNITS_PER_STEP) return;
    if (size > this.limits.flowBytes) throw this.tooLarge(size, this.limits.flowBytes, at);
    this.spend(Math.floor(size / UNITS_PER_STEP), at);
  }

  tooLarge(size: number, limit: number, at: Place | undefined): SpecFault {
    return new SpecFault(`the spec built a value of size ${size}, over the limit of ${limit}`, at, "limit");
  }

  exhausted(at: Place | undefined): SpecFault {
    const message =
      this.steps < 0
        ? `the spec ran for more than ${this.limits.steps} steps (${flagOf("steps")})`
        : `calls are nested more than ${this.limits.depth} deep (${flagOf("depth")})`;
    return new SpecFault(message, at, "limit");
  }
}
