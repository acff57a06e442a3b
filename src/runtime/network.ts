import { FAULT_KINDS } from "../decode/checks.js";
import { prefixPaths, type Diagnostic } from "../decode/diagnostic.js";
import { Engine, type EngineOptions } from "../decode/engine.js";
import { extentOf, sourceOf } from "../decode/places.js";
import { ABSENT, FRAME_LABEL, SHAPE, tapeOf, type Tape } from "../decode/tape.js";
import type { Bytes } from "../interpret/bytes.js";
import { SpecFault, type Evaluate, type Execute } from "../interpret/host.js";
import type { Struct } from "../interpret/struct.js";
import { flagOf } from "../limits.js";
import type { ActorStmt, Direction, EndpointExpr, Expr, Stmt } from "../model/expression.js";
import { emptyModule } from "../model/module.js";
import type { AttachmentDef } from "../model/network.js";
import { attachmentOutline, type Outline } from "../model/outline.js";
import type { Program } from "../model/program.js";
import type { Id } from "../model/type.js";
import type { DiagnosticLevel } from "../model/wire.js";
import type { Place } from "../syntax/source.js";
import { compileActorStatement, compileEndpointExpression } from "./actor-statements.js";
import { Actor } from "./actor.js";
import { addBytesLayer, type BytesLayerName } from "./bytes-layer.js";
import { layerNameOf, RecordCatalogue } from "./catalogue.js";
import { conversationOf } from "./conversation.js";
import { Delivery } from "./delivery.js";
import {
  EVERYTHING,
  followDemand,
  idleActors,
  skims,
  wantsDiagnostics,
  wantsLayers,
  type Demand,
} from "./demand.js";
import type { Duplex } from "./duplex.js";
import { Endpoint } from "./endpoint.js";
import { Expiry } from "./expiry.js";
import { Frame, NO_LAYER, type Layer } from "./frame.js";
import { FrameVariables, NO_VARIABLES } from "./frame-variables.js";
import type { Instance } from "./instance.js";
import { Instances } from "./instances.js";
import { networkIntrinsic } from "./intrinsics.js";
import { KeyLog } from "./key-log.js";
import type { Route } from "./route.js";
import type { Share } from "./shards/share.js";
import type { ShortcutCache } from "./shortcut-cache.js";
import { Sifting } from "./sifting.js";
import { BufferPool } from "./stream-buffer.js";
import { Table } from "./table.js";

export interface NetworkOptions extends Omit<EngineOptions, "diagnosing" | "skimming"> {
  /** Everything, with diagnostics, if left out. */
  readonly demand?: Demand;
  /** Entries of the user's own, which `decodeAs` makes. */
  readonly attachments?: readonly AttachmentDef[];
  /** What specs find switched on with `Setting`. */
  readonly settings?: readonly string[];
  /** Secrets in the NSS key log format. */
  readonly keyLog?: string;
  /** A response has been paired; the latency is in nanoseconds. */
  readonly onPaired?: (operation: string, latency: number, requestFrame: number) => void;
  /** The next bytes of a stream, valid during the call, or the size of a gap. */
  readonly onStream?: (duplex: Duplex, toServer: boolean, data: Bytes | number) => void;
}

/** What was given up to stay within the limits: flows by number, or by age if they held bytes, and so on. */
export type Evictions = Record<
  "flows" | "idleFlows" | "streams" | "holes" | "messages" | "fragments" | "bytes",
  number
>;

/** The endpoints and actors of a program, at work on one frame after another. */
export class Network extends Engine {
  declare readonly options: NetworkOptions;
  readonly frame: Frame;
  readonly instances = new Instances(this);
  readonly expiry = new Expiry(this.instances.order, this);
  readonly pool = new BufferPool();
  readonly variables = new FrameVariables();
  readonly keyLog = new KeyLog();
  readonly evictions: Evictions = {
    flows: 0,
    idleFlows: 0,
    streams: 0,
    holes: 0,
    messages: 0,
    fragments: 0,
    bytes: 0,
  };
  /** The streams that hold bytes, the one that has held them longest first. */
  readonly holding = new Set<Duplex>();
  streamBytes = 0;
  /** Whether every layer is wanted, and so undecoded bytes too. */
  readonly showsAll: boolean;
  readonly sifting: Sifting | null;
  /** Set by a dissector. */
  shortcuts: ShortcutCache | null = null;
  /** Set where the frames are divided among several networks. */
  share: Share | null = null;
  readonly root = new Delivery(null, 0);
  current = this.root;
  frameIsCut = false;
  /** False once a frame is done, when reading its fields must not add to its diagnostics. */
  isOpen = true;
  /** An attachment is looking at a payload, which is no layer yet. */
  isRecognising = false;
  /** Whether any `stop` or `release` has run, so that rules must look out for what they left. */
  anyStopped = false;
  /** The message that the running rule last failed to decode. It is shown if the rule dispatches nothing else. */
  failure: { at: number; diagnostics: Diagnostic[] } | null = null;
  private readonly live: Set<object> | null;
  private readonly idle: Set<object>;
  private liveWithoutSecrets: Set<object> | null | undefined;
  /** The user's own entries. */
  readonly added: Outline["attachments"];
  private readonly endpoints = new Map<Id, Endpoint>();
  private readonly actors = new Map<Id, Actor>();
  private readonly tables = new Map<string, Table>();

  constructor(program: Program, options: NetworkOptions) {
    const demand = options.demand ?? EVERYTHING;
    super(program, { ...options, diagnosing: wantsDiagnostics(demand), skimming: skims(demand) });
    this.frame = new Frame(this, this.tape);
    this.interpreter.machine.variables = this.variables.values;
    const nowhere = emptyModule("", "", []);
    this.added = (options.attachments ?? []).map((def) => attachmentOutline(def, program, nowhere));
    this.live = followDemand(demand, this.catalogue, this.added)?.live ?? null;
    this.idle = idleActors(demand, this.catalogue);
    this.showsAll = wantsLayers(demand);
    this.sifting = Sifting.of(this);
    if (options.keyLog) this.keyLog.add(options.keyLog);
  }

  get catalogue(): RecordCatalogue {
    return RecordCatalogue.of(this.program);
  }

  /** Whether an actor, offer, attachment or pairing of an outline must run. */
  isLive(part: object): boolean {
    return this.live?.has(part) ?? !this.idle.has(part);
  }

  /** Whether an attachment is live only for what might be decrypted. Secrets can come with any frame. */
  needsSecrets(part: object): boolean {
    if (this.liveWithoutSecrets === undefined) {
      const { demand = EVERYTHING } = this.options;
      this.liveWithoutSecrets =
        followDemand(demand, this.catalogue, this.added, { hasSecrets: false })?.live ?? null;
    }
    return this.liveWithoutSecrets?.has(part) === false;
  }

  endpoint(id: Id): Endpoint {
    return remembered(this.endpoints, id, () => new Endpoint(this.program.endpoint(id), this));
  }

  actor(id: Id): Actor {
    return remembered(this.actors, id, () => new Actor(this.program.actor(id), this));
  }

  /** All entries of all tables, those that were loaded last first. */
  get attachments(): Outline["attachments"] {
    return [
      ...this.added.toReversed(),
      ...this.catalogue.outlines.toReversed().flatMap(({ attachments }) => attachments),
    ];
  }

  table(name: string): Table {
    return remembered(
      this.tables,
      name,
      () =>
        new Table(
          name,
          this.attachments.filter(({ def }) => def.table === name),
          this,
        ),
    );
  }

  messageOf(delivery: Delivery): Struct {
    if (delivery.record !== null) return delivery.record;
    const record = (delivery.record = this.tape.view(delivery.at));
    record.layered = true;
    this.tape.expose(record);
    return record;
  }

  instanceOf(delivery: Delivery): Instance {
    if (delivery.instance !== null) return delivery.instance;
    const endpoint = delivery.route?.endpoint as Endpoint;
    if (delivery.duplex) return (delivery.instance = delivery.duplex.instanceOf(endpoint));
    if (endpoint.def.flow) return (delivery.instance = conversationOf(delivery, endpoint, this));
    // What has addresses and no state would tie its frame to the thread of the tunnel around it, for nothing.
    const isLoose = this.share !== null && delivery.route?.shape.hasAddresses && !endpoint.keepsState;
    return (delivery.instance = this.carried(endpoint, isLoose ? null : delivery.below));
  }

  /** The instance of an attached endpoint that belongs to the conversation of its carrier. */
  carried(endpoint: Endpoint, carrier: Delivery | null): Instance {
    return this.instances.bind(endpoint, [], this.conversationBelow(carrier));
  }

  /** Whether the endpoint has an instance in the current conversation. */
  isCarried(endpoint: Endpoint): boolean {
    return this.instances.find(endpoint, [], this.conversationBelow(this.current)) !== undefined;
  }

  private conversationBelow(carrier: Delivery | null): Instance | null {
    while (carrier?.route && !carrier.instance && !carrier.duplex && !carrier.route.endpoint?.separates)
      carrier = carrier.below;
    return carrier?.route?.endpoint ? this.instanceOf(carrier) : null;
  }

  /** What a `dispatch` statement does. A message becomes a layer the first time. */
  dispatch(instance: Instance, direction: Direction, message: Struct): void {
    const { frame, current } = this;
    const route = instance.endpoint.route(message.shape, direction);
    const at = message.backing === this.tape ? message.at : ABSENT;
    let { layer } = current;
    if (!message.layered) {
      message.layered = true;
      if (current.route && !message.origins) this.setOrigin(message, this.messageOf(current));
      frame.addLayer(message.shape, at, at === ABSENT ? message : null, current.layer, current.quoted);
      layer = frame.layerCount - 1;
    }
    if (!route.isEmpty) this.deliver(route, at, message, layer, instance, null);
  }

  /** A message may not keep the one below it beyond what its own bytes live. */
  private setOrigin(message: Struct, below: Struct): void {
    if (message.backing === this.tape || below.backing !== this.tape) message.origins = [below];
  }

  deliver(
    route: Route,
    at: number,
    record: Struct | null,
    layer: number,
    instance: Instance | null,
    duplex: Duplex | null,
  ): void {
    const below = this.current;
    if (below.depth >= this.limits.layerDepth) {
      return this.note(
        "error",
        "limit",
        `layers are stacked more than ${this.limits.layerDepth} deep (${flagOf("layerDepth")})`,
      );
    }
    const delivery = (this.current = below.next());
    delivery.set(route, at, record, layer, instance, duplex, below.quoted);
    if (this.tape.trace !== null) this.shortcuts?.reach(this.tape, delivery);
    this.runCurrent();
    this.current = below;
  }

  runCurrent(): void {
    const { current } = this;
    try {
      current.route?.run(this.tape, current);
    } catch (thrown) {
      this.caught(thrown, current, current.route?.endpoint?.def.at);
    }
  }

  /**
   * Does work on a conversation that shows in the frame at hand, whoever that frame is between. It has
   * a budget of its own. `rank` rises from one such piece of work to the next.
   */
  aside(instance: Instance | null, rank: number, work: () => void): void {
    this.interpreter.resetBudget();
    if (this.share === null) work();
    else this.share.aside(instance, rank, work);
    this.interpreter.resetBudget();
  }

  addBytesLayer(name: BytesLayerName, source: number, start: number, end: number): Layer {
    return addBytesLayer(this, name, source, start, end);
  }

  override decoded(tape: Tape, entry: number, succeeded: boolean, mark: number): void {
    const shape = entry === ABSENT ? null : tape.layouts[tape.ints[entry + SHAPE]].shape;
    if (shape && tape.diagnostics.length > mark)
      prefixPaths(tape.diagnostics, mark, layerNameOf(shape), shape.def.at);
    if (succeeded) return;
    const diagnostics = tape.diagnostics.splice(mark);
    if (shape?.def.message) this.failure = { at: entry, diagnostics };
  }

  /** Its faults go before those that the rule reported from `mark` on, as they are the cause. */
  showFailure(delivery: Delivery, mark: number): void {
    const { failure, tape } = this;
    if (failure === null) return;
    this.frame.addLayer(
      tape.layouts[tape.ints[failure.at + SHAPE]].shape,
      failure.at,
      null,
      delivery.layer,
      delivery.quoted,
    );
    tape.diagnostics.splice(mark, 0, ...failure.diagnostics);
  }

  /** A spec's fault ends its rule, and nothing more. */
  caught(thrown: unknown, delivery: Delivery, at: Place | undefined): void {
    this.current = delivery;
    this.tape.spoilTrace();
    Object.assign(this.tape, { depth: 0, streaming: false, checkpoints: null });
    if (thrown instanceof SpecFault)
      this.report("error", FAULT_KINDS[thrown.kind], thrown.message, thrown.at ?? at, null);
    else if (thrown instanceof Error)
      this.report("error", thrown instanceof RangeError ? "limit" : "spec", thrown.message, at, null);
    else throw thrown;
  }

  override report(
    level: DiagnosticLevel,
    kind: string,
    message: string,
    at: Place | undefined,
    about: Struct | null,
  ): void {
    const { tape, current } = this;
    if (tape.depth > 0) return super.report(level, kind, message, at, about);
    if (!this.diagnosing || !this.isOpen) return;
    const record = about ?? (current.layer === NO_LAYER ? null : this.frame.layer(current.layer));
    const label = record && sourceOf(record)?.label;
    tape.diagnostics.push({
      level,
      kind,
      path: record ? layerNameOf(record.shape) : "frame",
      bitOffset: (record && extentOf(record)?.[0]) ?? 0,
      message,
      spec: at ?? null,
      ...(label && label !== FRAME_LABEL && { buffer: label }),
    });
  }

  /** A diagnostic of the engine's own, on the current message. */
  note(level: DiagnosticLevel, kind: string, message: string): void {
    this.report(level, kind, message, undefined, null);
  }

  /** Counts what a limit has cost. A loss of data is a diagnostic, and so is the first flow that makes room. */
  evicted(what: Exclude<keyof Evictions, "bytes">, bytes: number, message: string): void {
    if (what === "idleFlows" && bytes === 0) return;
    const first = this.evictions[what]++ === 0 && what === "flows";
    this.evictions.bytes += bytes;
    if (bytes > 0 || first) this.note("warning", "evicted", message);
  }

  override endpointExpression(expr: Expr & EndpointExpr): Evaluate {
    return compileEndpointExpression(expr, this);
  }

  override actorStatement(stmt: Stmt & ActorStmt): Execute {
    return compileActorStatement(stmt, this);
  }

  variableOf(name: string): number | undefined {
    return this.variables.indexOf(name);
  }

  override read(record: Struct | null): void {
    const owner = record === null ? null : tapeOf(record)?.owner;
    const variables = owner ? NO_VARIABLES : this.variables.values;
    if (this.interpreter.machine.variables !== variables) this.interpreter.machine.variables = variables;
    this.reading = record;
  }

  isSteady(name: string): boolean {
    return name === "Setting";
  }

  override intrinsic(expr: Expr & { kind: "intrinsic" }): Evaluate | undefined {
    return super.intrinsic(expr) ?? networkIntrinsic(expr, this);
  }
}

function remembered<Key, Made>(known: Map<Key, Made>, key: Key, make: () => Made): Made {
  let made = known.get(key);
  if (made === undefined) known.set(key, (made = make()));
  return made;
}
