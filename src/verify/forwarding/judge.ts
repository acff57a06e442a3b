import type { Closure } from "../../interpret/value.js";
import { type Iteration, type Outcome } from "../../runtime/network-function/iteration.js";
import { ANYTHING } from "../../runtime/network-function/values.js";
import type { HeaderField, Packet } from "../../runtime/network-function/packet.js";
import type { Entry, Journal } from "../../runtime/network-function/tables.js";
import { Doubts } from "./doubts.js";
import { Solver } from "./solve.js";
import { comparePorts, fieldsFit, findViolation, type Violation } from "./violation.js";
import type { PacketWindow, Sighting } from "./window.js";

/** Outputs from which one input tries to solve its index. */
const SOLVES = 8;

/** Decides, input by input, which outputs are its own and whether the spec allows them. */
export class Judge {
  /** Inputs on which the spec allowed anything. */
  unspecified = 0;
  private readonly journal: Journal;
  private readonly solver: Solver;
  private readonly doubts: Doubts;
  private current!: { readonly input: Sighting; readonly claimed: readonly Sighting[] };

  /** With a `property`, `body` only pairs packets and keeps the tables, and the property is what is checked. */
  constructor(
    private readonly iteration: Iteration,
    private readonly body: Closure,
    private readonly property: Closure | undefined,
    private readonly fields: readonly HeaderField[],
    private readonly window: PacketWindow,
  ) {
    this.journal = iteration.settings.journal;
    this.solver = new Solver(iteration, fields);
    this.doubts = new Doubts(iteration, body);
    iteration.sentOnPorts = () => this.outputsSoFar().map(({ port }) => port);
  }

  judge(input: Sighting): Violation | undefined {
    const { window, property } = this;
    const claimed: Sighting[] = [];
    this.current = { input, claimed };
    const outcome = this.claimMatches(input, claimed);
    const spare = window.ownOutputs(input, claimed);
    const whole = outcome.kind === "result" && claimed.length === outcome.ports.length;

    let violation: Violation | undefined;
    if (property) {
      const seen = this.outputsSoFar();
      const verdict = this.solver.solve(property, input.packet, seen[0]).outcome;
      if (verdict.kind === "open") this.unspecified++;
      violation = findViolation(verdict, input.packet, seen, this.fields);
      this.settle(input, outcome, claimed, spare);
      for (const output of spare) output.blame = null;
    } else if (whole && spare.length === 0) this.doubts.confirm(this.journal.touched);
    else violation = this.settle(input, outcome, claimed, spare);
    this.journal.commit();
    return violation;
  }

  private outputsSoFar(): Packet[] {
    const { input, claimed } = this.current;
    return packetsOf([...claimed, ...this.window.ownOutputs(input, claimed)]);
  }

  /** Runs the spec, and claims for each port that it names an output that is exactly right. */
  private claimMatches(input: Sighting, claimed: Sighting[]): Outcome {
    let outcome = this.iteration.run(this.body, input.packet);
    let solves = this.iteration.choices.length > 0 ? SOLVES : 0;
    const fits = (port: number, output: Packet): boolean => {
      if (port !== output.port && port !== ANYTHING) return false;
      if (outcome.kind === "result" && fieldsFit(outcome, output)) return true;
      if (claimed.length > 0 || solves-- <= 0) return false;
      outcome = this.solver.solve(this.body, input.packet, output).outcome;
      return outcome.kind === "result" && fieldsFit(outcome, output);
    };
    for (const port of outcome.kind === "result" ? outcome.ports : []) {
      const output = this.window.find(input, (packet) => fits(port, packet));
      if (!output) continue;
      this.window.claim(input, output);
      claimed.push(output);
    }
    return outcome;
  }

  /** The careful way, for an input whose outputs are not plainly right. */
  private settle(
    input: Sighting,
    expected: Outcome,
    claimed: Sighting[],
    spare: Sighting[],
  ): Violation | undefined {
    const { packet } = input;
    const ports = expected.kind === "result" ? expected.ports : [];
    const { missing } = comparePorts(ports, packetsOf(claimed));
    // A second copy on a port is not this input's fate, but an output with no cause.
    const others = spare.filter(
      (output, index) => !spare.slice(0, index).some((other) => other.packet.port === output.packet.port),
    );
    if (others.length === 0 && missing.length > 0) {
      const fits = (output: Packet): boolean =>
        (missing.includes(output.port) || missing.includes(ANYTHING)) && this.headersFit(packet, output);
      const altered = this.window.findAltered(input, fits);
      if (altered) others.push(altered);
    }
    const outputs = packetsOf([...claimed, ...others]);
    const attempt = (mark = 0): Violation | undefined =>
      findViolation(
        this.solver.solve(this.body, packet, outputs[0], mark).outcome,
        packet,
        outputs,
        this.fields,
      );

    let violation = attempt();
    const touched = [...new Set(this.journal.touched)];
    if (violation && this.doubts.resolve(touched, (mark) => !attempt(mark))) violation = undefined;
    if (violation) this.resynchronise(packet, outputs, touched);
    else if (expected.kind !== "open") this.doubts.confirm(this.journal.touched);
    else if (!this.property) this.unspecified++;

    if (expected.kind !== "result") for (const output of spare) output.blame = null;
    else if (violation && missing.length === 0) {
      // A later input may yet claim these, so the blame waits until their time is up.
      for (const output of others) output.blame ??= violation;
      if (others.length > 0) return undefined;
    } else for (const output of others) this.window.claim(input, output);
    return violation;
  }

  private headersFit(input: Packet, output: Packet): boolean {
    const { outcome } = this.solver.solve(this.body, input, output);
    return outcome.kind === "result" && outcome.ports.length > 0 && fieldsFit(outcome, output);
  }

  /** Goes on as the spec says, and notes what else the function may have done to its tables. */
  private resynchronise(packet: Packet, outputs: readonly Packet[], touched: readonly Entry[]): void {
    const { journal, iteration, solver, body } = this;
    for (const entry of outputs.length > 0 ? touched : []) {
      journal.rollBack();
      if (!entry.table.holds(entry)) continue;
      entry.table.remove(entry);
      const { outcome, forbidden } = solver.solve(body, packet, outputs[0], journal.mark);
      const fits = !findViolation(outcome, packet, outputs, this.fields);
      const choice =
        forbidden ?? (fits ? iteration.choices.find(({ table }) => table === entry.table) : undefined);
      if (choice) this.doubts.relocate(entry, { packet, choice });
    }
    const { outcome, forbidden } = solver.solve(body, packet, outputs[0]);
    if (outcome.kind === "fault") return journal.rollBack();
    for (const entry of journal.added) {
      entry.guessed = true;
      if (forbidden?.table === entry.table) this.doubts.relocate(entry, { packet, choice: forbidden });
    }
  }
}

function packetsOf(sightings: readonly Sighting[]): Packet[] {
  return sightings.map(({ packet }) => packet);
}
