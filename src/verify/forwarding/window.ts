import { type Chained, HashChains } from "../../runtime/network-function/hash-chains.js";
import type { Packet } from "../../runtime/network-function/packet.js";
import type { Violation } from "./violation.js";

/** A packet in the list of those with its payload and direction, in time order. */
export interface Sighting {
  readonly packet: Packet;
  readonly twins: Twins;
  next: Sighting | undefined;
  /** Of an output: an input has accounted for it. */
  claimed: boolean;
  /** Of an output: what to report if no input claims it. Null for nothing, undefined for "no cause". */
  blame: Violation | null | undefined;
}

/** The inputs and the outputs that share a payload. */
interface Twins extends Chained<Twins> {
  readonly check: number;
  firstInput: Sighting | undefined;
  lastInput: Sighting | undefined;
  firstOutput: Sighting | undefined;
  lastOutput: Sighting | undefined;
}

/** An array read from a moving start. */
class Queue {
  items: Sighting[] = [];
  start = 0;

  get first(): Sighting | undefined {
    return this.items[this.start];
  }

  drop(): void {
    if (++this.start < 4096 || this.start * 2 < this.items.length) return;
    this.items = this.items.slice(this.start);
    this.start = 0;
  }
}

/** How many look-alikes one question may visit, so that a flood of equal payloads stays linear. */
const REACH = 2048;
const NEARBY = 16;

/**
 * The packets around the input in hand. A network function leaves payloads alone, so an output belongs to an
 * earlier input with its payload; headers and latency decide among inputs with equal payloads.
 */
export class PacketWindow {
  private readonly twins = new HashChains<Twins>();
  private readonly inputs = new Queue();
  private readonly outputs = new Queue();
  private horizon = 0;
  /** Follows a rise at once and a fall slowly. */
  private usualLatency: number | undefined;

  /** Both in nanoseconds: how long an output may take, and how far it may seem to precede its input. */
  constructor(
    private readonly length: number,
    private readonly skew: number,
  ) {}

  add(packet: Packet, isInput: boolean): void {
    const twins = this.twinsOf(packet);
    const sighting: Sighting = { packet, twins, next: undefined, claimed: false, blame: undefined };
    if (isInput) {
      if (twins.firstInput && twins.lastInput) twins.lastInput.next = sighting;
      else twins.firstInput = sighting;
      this.inputs.items.push((twins.lastInput = sighting));
    } else {
      if (twins.firstOutput && twins.lastOutput) twins.lastOutput.next = sighting;
      else twins.firstOutput = sighting;
      this.outputs.items.push((twins.lastOutput = sighting));
    }
  }

  private twinsOf({ payloadHash: code, payloadCheck: check }: Packet): Twins {
    let twins = this.twins.first(code);
    while (twins && (twins.code !== code || twins.check !== check)) twins = twins.sibling;
    if (twins) return twins;
    const none = undefined;
    this.twins.add(
      (twins = {
        code,
        check,
        sibling: none,
        firstInput: none,
        lastInput: none,
        firstOutput: none,
        lastOutput: none,
      }),
    );
    return twins;
  }

  /** The next input, once all its possible outputs are in. */
  takeInput(horizon: number): Sighting | undefined {
    const input = this.inputs.first;
    this.horizon = horizon;
    if (!input || input.packet.time + this.length + this.skew >= horizon) return undefined;
    this.inputs.drop();
    input.twins.firstInput = input.next;
    return input;
  }

  /** Forgets the outputs that no input from `time` on can have caused, and reports those never claimed. */
  expire(time: number, unclaimed: (output: Sighting) => void): void {
    for (
      let output;
      (output = this.outputs.first) && output.packet.time < time - this.skew;
      this.outputs.drop()
    ) {
      if (!output.claimed) unclaimed(output);
      if (output.twins.firstOutput === output) output.twins.firstOutput = output.next;
      this.release(output);
    }
  }

  /** The time before which every input is judged. */
  settledUntil(horizon: number): number {
    return Math.min(horizon, this.inputs.first?.packet.time ?? horizon);
  }

  release({ twins }: Sighting): void {
    if (!twins.firstInput && !twins.firstOutput) this.twins.delete(twins);
  }

  /** The first output that `fits`, unless it looks like the answer to a later input. */
  find(input: Sighting, fits: (output: Packet) => boolean): Sighting | undefined {
    const { twins } = input;
    while (twins.firstOutput?.claimed) twins.firstOutput = twins.firstOutput.next;
    let output = twins.firstOutput;
    let misfit: Sighting | undefined;
    for (let visited = 0; output && visited < REACH && this.inTime(input, output); visited++) {
      if (!output.claimed) {
        if (fits(output.packet)) return this.answersLater(input, output, misfit) ? undefined : output;
        misfit ??= output;
      }
      output = output.next;
    }
    return undefined;
  }

  /** The unclaimed outputs that no later input explains as well, leaving out the ports of those in `had`. */
  ownOutputs(input: Sighting, had: readonly Sighting[]): Sighting[] {
    const own: Sighting[] = [];
    let output = input.twins.firstOutput;
    for (let visited = 0; output && visited < NEARBY && this.inTime(input, output); output = output.next) {
      if (output.claimed || output.blame === null) continue;
      visited++;
      const { port } = output.packet;
      if (had.some(({ packet }) => packet.port === port)) continue;
      if (!this.hasRival(input, output)) own.push(output);
      else if (this.isLate(input, output.packet)) break;
    }
    return own;
  }

  /** An output that `fits` but whose payload no input has. */
  findAltered(input: Sighting, fits: (output: Packet) => boolean): Sighting | undefined {
    const { items, start } = this.outputs;
    for (let index = start; index < Math.min(items.length, start + REACH); index++) {
      const output = items[index];
      if (!this.inTime(input, output)) break;
      const rival = output.twins.firstInput;
      if (output.claimed || (rival && rival.packet.time <= output.packet.time + this.skew)) continue;
      if (output.twins !== input.twins && fits(output.packet)) return output;
    }
    return undefined;
  }

  claim(input: Sighting, output: Sighting): void {
    output.claimed = true;
    const latency = output.packet.time - input.packet.time;
    const usual = this.usualLatency ?? 0;
    this.usualLatency = latency > usual ? latency : usual - (usual - latency) / 8;
  }

  private inTime(input: Sighting, output: Sighting): boolean {
    return output.packet.time <= input.packet.time + this.length;
  }

  /** A slow output that a later input needs, either for want of outputs or because `misfit` is this input's. */
  private answersLater(input: Sighting, output: Sighting, misfit: Sighting | undefined): boolean {
    const slow = output.packet.time - input.packet.time > 2 * (this.usualLatency ?? 0);
    if (!slow || !this.hasRival(input, output)) return false;
    const hasOwn = misfit?.packet.port === output.packet.port && !this.hasRival(input, misfit);
    return hasOwn || this.lacksOutputs(input);
  }

  private isLate(input: Sighting, output: Packet): boolean {
    return output.time - input.packet.time > 2 * (this.usualLatency ?? Infinity);
  }

  private hasRival(input: Sighting, { packet: output }: Sighting): boolean {
    if (!input.next) return false;
    // Rewriting can make an output look more like an old input than like its own, so lateness overrules likeness.
    if (this.isLate(input, output)) return input.next.packet.time <= output.time + this.skew;
    const own = likeness(input.packet, output);
    let rival: Sighting | undefined = input.next;
    for (
      let visited = 0;
      rival && visited < REACH && rival.packet.time <= output.time + this.skew;
      visited++
    ) {
      if (likeness(rival.packet, output) >= own) return true;
      rival = rival.next;
    }
    return false;
  }

  /**
   * Whether, from this input on, the outputs never catch up with the inputs. That shows a loss if the inputs then
   * stop, or if they come slowly enough that none should be waiting; a dense flood is always a few ahead.
   */
  private lacksOutputs(input: Sighting): boolean {
    let later = input.next;
    let output = input.twins.firstOutput;
    let owed = 1;
    let lastTime = input.packet.time;
    for (let visited = 0; (output || later) && visited < REACH && owed > 0; visited++) {
      if (later && (!output || later.packet.time <= output.packet.time)) {
        owed++;
        lastTime = later.packet.time;
        later = later.next;
      } else if (output) {
        if (!output.claimed) owed--;
        output = output.next;
      }
    }
    const stopped = !later && !output && lastTime + this.length / 2 < this.horizon;
    const spacing = (input.next?.packet.time ?? 0) - input.packet.time;
    return owed > 0 && (stopped || spacing > (this.usualLatency ?? Infinity));
  }
}

/** The fields in common; an output rarely leaves by the port that its input came in on. */
function likeness(input: Packet, output: Packet): number {
  let equal = input.port === output.port ? 0 : 0.5;
  for (let index = 0; index < input.fields.length; index++) {
    if (input.fields[index] === output.fields[index]) equal++;
  }
  return equal;
}
