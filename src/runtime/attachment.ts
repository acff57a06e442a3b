import { decodeRecord } from "../decode/decode-record.js";
import { prefixPaths, type Diagnostic } from "../decode/diagnostic.js";
import type { Layout } from "../decode/layout.js";
import { FAILED, LAST, OK, STATE, type Tape } from "../decode/tape.js";
import { Bytes } from "../interpret/bytes.js";
import { SpecFault } from "../interpret/host.js";
import { Formula } from "../interpret/machine/formula.js";
import type { Value } from "../interpret/value.js";
import type { Direction } from "../model/expression.js";
import type { AttachmentDef } from "../model/network.js";
import { layerNameOf } from "./catalogue.js";
import type { Duplex } from "./duplex.js";
import type { Endpoint } from "./endpoint.js";
import type { Instance } from "./instance.js";
import type { Network } from "./network.js";
import { Route } from "./route.js";

/** What an attachment decodes in one direction, and where that goes. */
export interface Target {
  readonly layout: Layout;
  readonly route: Route;
  /** Of each parameter: an expression of the payload, or else the index of the endpoint's field, or -1. */
  readonly sources: readonly (Formula | number)[];
}

const isNoCut = ({ kind }: Diagnostic): boolean => kind !== "truncated";

const PAIRS = 65_536;
const [REFUSED, POSSIBLE] = [1, 2];

/** One entry of a table. Its module is read when it first has to decode something. */
export class Attachment {
  private forward: Target | null = null;
  private back: Target | null = null;
  private readonly when: Formula | null;
  private readonly skip: Formula | null;
  /** By the first two bytes, and after those by the first alone; 0 until asked. */
  private verdicts: Uint8Array | null = null;
  private readonly answersEarly: boolean;
  private readonly guessed: boolean;
  readonly hasWhen: boolean;
  private readonly hasArguments: boolean;
  private readonly repeats: boolean;
  private readonly established: boolean;
  /** The entries of its endpoint that wait for it to claim something first. */
  readonly followers: Attachment[] = [];
  private hasLeader = false;

  constructor(
    readonly def: AttachmentDef,
    /** Whether anybody needs what it decodes; if not, it only claims. */
    readonly live: boolean,
    /** Whether its `when` looks at nothing but the payload. */
    stateless: boolean,
    /** Whether decoding gives nothing but the message and its faults. */
    private readonly onlyShows: boolean,
    private readonly needsSecrets: () => boolean,
    private readonly network: Network,
  ) {
    this.answersEarly = stateless && def.when?.type.kind === "optional";
    this.when = def.when ? new Formula(network.interpreter, def.when) : null;
    this.skip = def.skip ? new Formula(network.interpreter, def.skip) : null;
    this.guessed = def.keys.length === 0;
    this.hasWhen = def.when !== undefined;
    this.hasArguments = def.arguments !== undefined;
    this.repeats = def.repeats ?? false;
    this.established = def.established ?? false;
  }

  get isWanted(): boolean {
    return this.live && !(this.network.keyLog.isEmpty && this.needsSecrets());
  }

  get endpoint(): Endpoint | null {
    return this.def.endpoint === undefined ? null : this.network.endpoint(this.def.endpoint);
  }

  target(back: boolean): Target {
    return back ? (this.back ??= this.prepare(true)) : (this.forward ??= this.prepare(false));
  }

  private prepare(back: boolean): Target {
    const { def, network, endpoint } = this;
    const layout = network.layout(back ? (def.issues ?? def.accepts) : def.accepts);
    const direction: Direction = back && endpoint?.def.issues.length ? "issues" : "accepts";
    return {
      layout,
      route: endpoint?.route(layout.shape, direction) ?? new Route(null, layout.shape, direction, network),
      sources: layout.parameters.map(({ field }) => {
        const given = def.arguments?.find(({ name }) => name === field.name);
        return given
          ? new Formula(network.interpreter, given.value)
          : (endpoint?.shape.indexOf(field.name) ?? -1);
      }),
    };
  }

  /** What its `when` says of these bytes; undefined if it is too early to tell. */
  recognises(payload: Bytes): boolean | undefined {
    if (this.when === null) return true;
    this.network.isRecognising = true;
    try {
      return (this.when.evaluate(null, payload, undefined) ?? undefined) as boolean | undefined;
    } catch (thrown) {
      return thrown instanceof SpecFault && thrown.kind === "truncated" ? undefined : false;
    } finally {
      this.network.isRecognising = false;
    }
  }

  /** How many bytes its `skip` rules out as starts of a message. A fault rules out none. */
  hopelessBytes(payload: Bytes): number {
    try {
      const count = this.skip?.evaluate(null, payload, undefined) as number | undefined;
      return Math.max(0, Math.min(count ?? 0, payload.length));
    } catch {
      return 0;
    }
  }

  /**
   * How many bytes from `start` its `when` rules out as starts of a message. One that can answer "too early"
   * has refused a start for good when it refuses its first two bytes, and those answers are remembered.
   */
  skipRefused(data: Uint8Array, start: number, end: number): number {
    if (!this.answersEarly) return 0;
    const verdicts = (this.verdicts ??= new Uint8Array(PAIRS + 256));
    let at = start;
    for (; at + 1 < end; at++) {
      if ((verdicts[PAIRS + data[at]] ||= this.verdictOn(data, at, 1)) === REFUSED) continue;
      if ((verdicts[(data[at] << 8) | data[at + 1]] ||= this.verdictOn(data, at, 2)) !== REFUSED) break;
    }
    return at - start;
  }

  private verdictOn(data: Uint8Array, at: number, length: number): number {
    return this.recognises(new Bytes(data, at, at + length, null)) === false ? REFUSED : POSSIBLE;
  }

  /** Until its endpoint has claimed something, its module need not even be read. */
  private isUnderWay(tape: Tape): boolean {
    tape.spoilTrace();
    return this.hasLeader && this.network.isCarried(this.endpoint as Endpoint);
  }

  private establish(tape: Tape): void {
    tape.spoilTrace();
    for (const follower of this.followers) follower.hasLeader = true;
    this.network.carried(this.endpoint as Endpoint, this.network.current);
  }

  /** Takes a whole payload, unless its `when` refuses it, or it was only a guess and does not decode. */
  claim(tape: Tape, back: boolean, source: number, start: number, end: number): boolean {
    if (this.hasWhen || this.repeats || this.hasArguments) tape.spoilTrace();
    if (this.established && !this.isUnderWay(tape)) return false;
    if (this.hasWhen && this.recognises(tape.bytes(source, start, end)) !== true) return false;
    if (!this.live && !this.guessed) return true;
    const { network } = this;
    const target = this.target(back);
    if (
      !network.isWatched &&
      this.onlyShows &&
      !this.guessed &&
      this.followers.length === 0 &&
      target.route.isEmpty
    )
      return true;
    let position = start;
    do {
      const mark = tape.diagnostics.length;
      const at = this.decode(tape, target, null, source, position, end);
      const status = tape.ints[at + STATE];
      if (this.guessed && position === start && status !== OK && (status === FAILED || !tape.cut)) {
        tape.diagnostics.length = mark;
        return false;
      }
      if (!this.live) return true;
      if (this.followers.length > 0) this.establish(tape);
      const next = tape.ints[at + LAST];
      // A trailer is added on the way back, which a shortcut would leave out.
      if (next < end && network.showsAll) tape.spoilTrace();
      this.deliver(tape, target, at, mark, null);
      if (status !== OK || next === position) return true;
      position = next;
    } while (this.repeats && position < end);
    if (position < end && network.showsAll) network.addBytesLayer("trailer", source, position, end);
    return true;
  }

  /** Returns the entry of the message, whose state says how it went. */
  decode(
    tape: Tape,
    target: Target,
    duplex: Duplex | null,
    source: number,
    start: number,
    end: number,
  ): number {
    const { network } = this;
    const { layout, sources } = target;
    const payload = this.hasArguments ? tape.bytes(source, start, end) : null;
    const values = sources.length === 0 ? null : this.parametersOf(target, duplex, payload);
    if (source !== tape.source) tape.select(source);
    tape.root = tape.position = start;
    tape.limit = end;
    tape.open = true;
    tape.cut = network.frameIsCut || network.current.quoted;
    const at = layout.begin(tape, values);
    decodeRecord(layout, tape, at);
    return at;
  }

  /** Makes the message a layer, with the diagnostics from `mark` on, and dispatches it if it is whole. */
  deliver(tape: Tape, { layout, route }: Target, at: number, mark: number, duplex: Duplex | null): void {
    const { network } = this;
    const { frame, current } = network;
    const { diagnostics } = tape;
    if (diagnostics.length > mark) {
      prefixPaths(diagnostics, mark, layerNameOf(layout.shape), layout.shape.def.at);
      if (current.quoted) diagnostics.push(...diagnostics.splice(mark).filter(isNoCut));
    }
    frame.addLayer(layout.shape, at, null, current.layer, current.quoted);
    if (route.isEmpty || tape.ints[at + STATE] !== OK) return;
    network.deliver(route, at, null, frame.layerCount - 1, null, duplex);
  }

  private parametersOf(target: Target, duplex: Duplex | null, payload: Bytes | null): Value[] {
    const { network } = this;
    const { sources, route } = target;
    let instance: Instance | undefined;
    const values = new Array<Value>(sources.length);
    for (let each = 0; each < sources.length; each++) {
      const from = sources[each];
      if (typeof from !== "number") values[each] = from.evaluate(null, payload, undefined);
      else if (from >= 0) {
        const endpoint = route.endpoint as Endpoint;
        instance ??= duplex ? duplex.instanceOf(endpoint) : network.carried(endpoint, network.current);
        values[each] = instance.get(from);
      }
    }
    return values;
  }
}
