import { decodeRecord } from "../decode/decode-record.js";
import { prefixPaths, sizeText, type Diagnostic } from "../decode/diagnostic.js";
import type { Layout } from "../decode/layout.js";
import { fieldExtent } from "../decode/places.js";
import { MOST_BITS } from "../decode/tape-expressions.js";
import { inputSource, LAST, OK, STATE, type Tape } from "../decode/tape.js";
import type { Trace } from "../decode/trace.js";
import { Bytes } from "../interpret/bytes.js";
import { fromPlain } from "../interpret/plain.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Program } from "../model/program.js";
import type { Refinement } from "../model/record.js";
import type { Id } from "../model/type.js";
import { Network, type NetworkOptions } from "./network.js";

export interface MessageDecoderOptions extends NetworkOptions {
  /** Values of the type's parameters, by name; those left out are zero. */
  readonly parameters?: ReadonlyMap<string, Value>;
  /** Those of the loaded modules, for a verdict on the whole message. */
  readonly refinements?: readonly Refinement[];
}

export interface DecodedMessage {
  /** Holds the fields that were read, whatever the verdict. */
  readonly record: Struct;
  readonly valid: boolean;
  /** In bytes. */
  readonly consumed: number;
  readonly diagnostics: readonly Diagnostic[];
}

const isError = ({ level }: Diagnostic): boolean => level === "error";

/** Decodes single messages of one type. */
export class MessageDecoder {
  readonly engine: Network;
  readonly layout: Layout;
  private readonly refinements: readonly Refinement[];
  private readonly parameters: Value[];
  private readonly isReadByHost: boolean;
  private source = inputSource();

  constructor(program: Program, id: Id, options: MessageDecoderOptions = {}) {
    this.engine = new Network(program, options);
    this.layout = this.engine.layout(id);
    this.isReadByHost = this.layout.shape.def.host?.read !== undefined;
    this.refinements = options.refinements ?? [];
    this.parameters = this.layout.parameters.map(({ field }) => options.parameters?.get(field.name));
  }

  /** The result is valid until the next call or until the bytes change, unless `keep` is called. */
  decode(
    data: Uint8Array,
    start = 0,
    end = data.length,
    parameters: readonly Value[] = this.parameters,
    trace: Trace | null = null,
  ): DecodedMessage {
    const { engine } = this;
    if (engine.tape.pinned) this.source = inputSource();
    const tape = (engine.frame.tape = engine.freshTape());
    const { source } = this;
    source.data = data;
    source.origin = start;
    source.length = Math.min(end - start, MOST_BITS >> 3);
    tape.select(tape.addSource(source));
    engine.isOpen = true;
    tape.trace = trace;
    const decoded = this.isReadByHost ? this.readByHost(tape) : this.read(tape, parameters);
    engine.isOpen = false;
    tape.trace = null;
    return decoded;
  }

  /** Makes the last result stay valid for as long as it is held. */
  keep(): void {
    this.engine.keepTape();
  }

  private read(tape: Tape, parameters: readonly Value[]): DecodedMessage {
    const at = this.whole(tape, this.layout, 0, this.source.length * 8, parameters, false);
    if (!tape.isPlain) tape.spoilTrace();
    const valid =
      tape.ints[at + STATE] === OK && !(tape.diagnostics.length > 0 && tape.diagnostics.some(isError));
    return {
      record: tape.view(at),
      valid,
      consumed: (tape.ints[at + LAST] + 7) >> 3,
      diagnostics: tape.diagnostics,
    };
  }

  private whole(
    tape: Tape,
    layout: Layout,
    start: number,
    end: number,
    parameters: readonly Value[] | null,
    inner: boolean,
  ): number {
    const { def } = layout.shape;
    tape.root = tape.position = start;
    tape.limit = end;
    tape.open = !inner;
    tape.cut = true;
    const at = layout.begin(tape, parameters);
    if (decodeRecord(layout, tape, at) !== OK) return at;
    if (tape.position < end && (inner || def.refusesTrailing)) {
      tape.fail("malformed", `${sizeText(end - tape.position)} left over after ${def.name}`, def.at);
    }
    if (this.refinements.length > 0 && tape.depth < layout.mostDepth) this.refine(tape, tape.view(at));
    return at;
  }

  /** Of the refinements of one field, the last that applies counts. */
  private refine(tape: Tape, record: Struct): void {
    const done = new Set<string>();
    for (const { record: id, field, message, when, at } of this.refinements.toReversed()) {
      const extent =
        id === record.shape.def.id && !done.has(field) && fieldExtent(record, record.shape.indexOf(field));
      if (!extent || (when && this.engine.frame.evaluate(when, record, undefined) !== true)) continue;
      done.add(field);
      const mark = tape.diagnostics.length;
      tape.depth++;
      this.whole(tape, this.engine.layout(message), extent[0], extent[1], null, true);
      tape.depth--;
      prefixPaths(tape.diagnostics, mark, field, at);
    }
  }

  /** The host's function gets the bytes, and returns the fields, or nothing if they are no such message. */
  private readByHost(tape: Tape): DecodedMessage {
    const { engine, source } = this;
    tape.spoilTrace();
    const { id, host, at } = this.layout.shape.def;
    const name = host?.read ?? "";
    const read = engine.options.host?.[name];
    let record: Value;
    let refusal =
      typeof read === "function"
        ? `${name} refuses the message`
        : `no host function ${name}; name its module with --host`;
    try {
      const bytes = new Bytes(source.data, source.origin, source.origin + source.length, null);
      const fields: unknown = typeof read === "function" ? read(bytes.copy()) : undefined;
      if (fields) record = fromPlain(engine.interpreter, fields, { kind: "record", id });
    } catch (thrown) {
      refusal = `${name} failed: ${(thrown as Error).message}`;
    }
    if (record instanceof Struct) return { record, valid: true, consumed: source.length, diagnostics: [] };
    tape.position = 0;
    tape.fail("malformed", refusal, at);
    return {
      record: new Struct(this.layout.shape, [], null, 0),
      valid: false,
      consumed: 0,
      diagnostics: tape.diagnostics,
    };
  }
}
