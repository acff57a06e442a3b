import type { Coverage } from "../decode/coverage.js";
import type { Diagnostic } from "../decode/diagnostic.js";
import type { Shape } from "../interpret/shape.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { RecordDef } from "../model/record.js";
import type { ChecksumAlgorithm } from "../model/wire.js";
import { toJson } from "../output/escape.js";
import { Members, type Member } from "../output/members.js";
import { cast, castPart, innerMould, type Mould, type MouldInput } from "../output/mould.js";
import { PlainMaker, type PlainRecord, type PlainValue } from "../output/plain.js";
import { MessageDecoder, type DecodedMessage } from "../runtime/message-decoder.js";
import { didYouMean } from "../syntax/suggest.js";
import { checksumsOf } from "./checksums.js";
import { UsageError } from "./errors.js";
import { findType } from "./find-type.js";
import { findByName, matchParameters, parameterValue, type Parameters } from "./parameters.js";
import { RepeatedMessages } from "./repeated-messages.js";
import type { Specs } from "./specs.js";

export interface DecoderOptions {
  /** Values of the type's parameters. */
  readonly parameters?: Parameters;
  /** Algorithms for the checksums whose spec names none: `{ "IPv4::Packet.Header_Checksum": "internet" }`. */
  readonly checksums?: Readonly<Record<string, ChecksumAlgorithm>>;
  /** @internal Counts the branches that `decode` takes. */
  readonly coverage?: Coverage;
}

const MOST_PATHS = 1024;

interface Found {
  shape: Shape | null;
  member: Member | undefined;
  /** Among the members of the type. */
  position: number;
}

/** A path such as `Header.Options[0].Kind`, split once. */
export class MessageField {
  /** @internal */
  readonly steps: readonly (string | number)[];
  /** @internal For each step, the type that it last met and the member that it names there. */
  readonly found: Found[];

  /** @internal */
  constructor(readonly path: string) {
    this.steps = path
      .split(/[.[\]]+/)
      .flatMap((step) => (step === "" ? [] : /^\d+$/.test(step) ? Number(step) : step));
    this.found = this.steps.map(() => ({ shape: null, member: undefined, position: -1 }));
  }
}

/** The verdict on some bytes, and the fields that were read from them whatever the verdict. */
export class DecodeResult {
  readonly valid: boolean;
  /** Bytes that the message took. */
  readonly consumed: number;
  readonly diagnostics: readonly Diagnostic[];
  /** It was decoded, or else it lies at `origin` in the input of a mould. */
  readonly #form: Struct | Mould;
  readonly #input: MouldInput | null;
  readonly #origin: number;
  readonly #decoder: Decoder;

  /** @internal */
  constructor(
    decoder: Decoder,
    { valid, consumed, diagnostics }: Omit<DecodedMessage, "record">,
    form: Struct | Mould,
    input: MouldInput | null = null,
    origin = 0,
  ) {
    this.valid = valid;
    this.consumed = consumed;
    this.diagnostics = diagnostics;
    this.#form = form;
    this.#input = input;
    this.#origin = origin;
    this.#decoder = decoder;
  }

  /** Undefined if the field is absent. */
  get(field: string | MessageField): PlainValue | undefined {
    const decoder = this.#decoder;
    const path = typeof field === "string" ? decoder.pathOf(field) : field;
    return this.#input === null
      ? decoder.valueAt(this.#form as Struct, path)
      : decoder.valueInMould(this.#form as Mould, this.#input, this.#origin, path);
  }

  toObject(): PlainRecord {
    return this.#input === null
      ? this.#decoder.plain.record(this.#form as Struct)
      : (cast(this.#form as Mould, this.#input, this.#origin) as PlainRecord);
  }

  /** What the `decode` command prints. */
  toJSON(): unknown {
    const { valid, consumed, diagnostics } = this;
    return JSON.parse(
      toJson({ type: this.#decoder.type, valid, consumed, value: this.toObject(), diagnostics }),
    );
  }
}

/** Decodes whole messages of one type. Bad bytes never throw. */
export class Decoder {
  /** The type's full name. */
  readonly type: string;
  /** @internal */
  readonly plain: PlainMaker;
  private readonly def: RecordDef;
  private readonly members: Members;
  private readonly engine: MessageDecoder;
  /** Null while every branch is to be counted. */
  private readonly repeats: RepeatedMessages | null;
  private readonly paths = new Map<string, MessageField>();
  private values: Value[] | undefined;

  /** @internal */
  constructor(
    private readonly specs: Specs,
    type: string,
    private readonly options: DecoderOptions,
  ) {
    const { program, limits, modules } = specs;
    this.def = program.record(findType(specs, type).id);
    this.type = this.def.name;
    this.engine = new MessageDecoder(program, this.def.id, {
      limits,
      host: specs.options.host,
      log: specs.options.log,
      onBranch: options.coverage?.take,
      checksums: checksumsOf(specs, options.checksums),
      refinements: modules.flatMap(({ refinements }) => refinements),
    });
    this.members = new Members(program, "message");
    this.plain = new PlainMaker(this.engine.engine, this.members);
    this.repeats = options.coverage ? null : new RepeatedMessages(this.engine, this.members, this.plain);
  }

  /** The result stays valid for as long as it is held, even if `bytes` change. */
  decode(bytes: Uint8Array, options?: Pick<DecoderOptions, "parameters">): DecodeResult {
    if (!(bytes instanceof Uint8Array)) throw new UsageError("decode takes a Uint8Array");
    const values = options?.parameters
      ? this.valuesOf(options.parameters)
      : (this.values ??= this.valuesOf({}));
    const { repeats } = this;
    const known = repeats === null ? null : repeats.find(bytes, 0, bytes.length);
    if (repeats !== null && known !== null) {
      const input = repeats.keep(bytes, known);
      return new DecodeResult(this, known, known.mould, input, repeats.keptAt);
    }
    const decoded = (repeats ?? this.engine).decode(bytes, 0, bytes.length, values);
    this.engine.keep();
    this.options.coverage?.visit(decoded.record);
    return new DecodeResult(this, decoded, decoded.record);
  }

  /** The fast form: it copies nothing, and the result is valid only until the next call or until `bytes` change. */
  view(bytes: Uint8Array, start = 0, end = bytes.length): DecodeResult {
    if (start < 0 || start > end || end > bytes.length)
      throw new UsageError(`bytes ${start} to ${end} are not among the ${bytes.length} given`);
    const { repeats } = this;
    const known = repeats === null ? null : repeats.find(bytes, start, end);
    if (repeats !== null && known !== null)
      return new DecodeResult(this, known, known.mould, repeats.input, start);
    const decoded = (repeats ?? this.engine).decode(bytes, start, end, (this.values ??= this.valuesOf({})));
    return new DecodeResult(this, decoded, decoded.record);
  }

  /** A handle for `get`. Unlike a string, it is checked against the type. */
  field(path: string): MessageField {
    const field = new MessageField(path);
    const first = String(field.steps[0]);
    if (findByName(this.def.fields, first)) return field;
    throw new UsageError(
      `${this.type} has no field ${first}`,
      didYouMean(
        first,
        this.def.fields.map(({ name }) => name),
      ),
    );
  }

  /** @internal */
  pathOf(path: string): MessageField {
    let field = this.paths.get(path);
    if (field === undefined) {
      field = new MessageField(path);
      if (this.paths.size < MOST_PATHS) this.paths.set(path, field);
    }
    return field;
  }

  /** @internal */
  valueAt(record: Struct, { steps, found }: MessageField): PlainValue | undefined {
    let value: Value = record;
    let style;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      if (typeof step === "number") value = Array.isArray(value) ? value[step] : undefined;
      else if (value instanceof Struct) {
        const { member } = this.lookUp(found[index], value.shape, step);
        style = member?.style;
        value = member?.read(this.engine.engine, value);
      } else return undefined;
    }
    return value === undefined || style === undefined ? undefined : this.plain.value(value, style);
  }

  /** @internal */
  valueInMould(
    root: Mould,
    input: MouldInput,
    origin: number,
    { steps, found }: MessageField,
  ): PlainValue | undefined {
    let mould = root;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      const { shape } = mould;
      if ((typeof step === "number") !== (shape === null)) return undefined;
      const position =
        shape === null ? (step as number) : this.lookUp(found[index], shape, step as string).position;
      if (position < 0) return undefined;
      const inner = innerMould(mould, position);
      if (inner === undefined || inner.read !== null || index === steps.length - 1)
        return elementOf(castPart(mould, position, input, origin), steps, index + 1);
      mould = inner;
    }
    return undefined;
  }

  private lookUp(last: Found, shape: Shape, name: string): Found {
    if (last.shape !== shape) {
      const members = this.members.of((last.shape = shape));
      last.member = findByName(members, name);
      last.position = last.member ? members.indexOf(last.member) : -1;
    }
    return last;
  }

  private valuesOf(parameters: Parameters): Value[] {
    const lowered = new Set(Object.keys(parameters).map((name) => name.toLowerCase()));
    const defaults = Object.entries(this.options.parameters ?? {}).filter(
      ([name]) => !lowered.has(name.toLowerCase()),
    );
    return matchParameters(this.specs, this.def, { ...Object.fromEntries(defaults), ...parameters }).map(
      ([field, given]) =>
        given === undefined ? undefined : parameterValue(this.specs.program, field, given),
    );
  }
}

/** Follows the steps from `first` on through a value that holds no record. */
function elementOf(
  whole: PlainValue | undefined,
  steps: MessageField["steps"],
  first: number,
): PlainValue | undefined {
  let value = whole;
  for (let index = first; index < steps.length; index++) {
    const step = steps[index];
    value = typeof step === "number" && Array.isArray(value) ? value[step] : undefined;
  }
  return value;
}
