import { tapeOf } from "../decode/tape.js";
import { compileBuiltin, type Builtin } from "../interpret/builtin.js";
import { Bytes } from "../interpret/bytes.js";
import { SpecFault, type Env, type Evaluate } from "../interpret/host.js";
import { setOrigins } from "../interpret/library/messages.js";
import { levelOf } from "../interpret/library/reporting.js";
import type { Struct } from "../interpret/struct.js";
import { DateTimeValue, TICKS_PER_SECOND } from "../interpret/time.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import { withoutOptional, type Id } from "../model/type.js";
import { showUndispatched } from "./actor-statements.js";
import { addressOf } from "./conversation.js";
import { NO_LAYER, type Frame } from "./frame.js";
import { Instance } from "./instance.js";
import { transportOf } from "./instances.js";
import type { Network } from "./network.js";
import { streamIntrinsic } from "./stream-intrinsics.js";
import { NO_KEY } from "./table.js";

/** A frame stamped further than this from 1970 has no date that a spec could hold. */
const LAST_DATE_SECONDS = 6e10;

/** The frame that a spec asks about: the current one, unless a field of a kept frame is being read. */
function frameIn({ reading, frame }: Network): Frame {
  return ((reading && tapeOf(reading)?.owner) as Frame | null) ?? frame;
}

/** The layer that a spec asks about: that of the field being read, or else the current one. */
function layerIn(network: Network): number {
  const layer = network.reading ? frameIn(network).layerOf(network.reading) : NO_LAYER;
  return layer === NO_LAYER && network.isOpen ? network.current.layer : layer;
}

function dateOf({
  hasTime,
  seconds,
  nanoseconds,
}: Pick<Frame, "hasTime" | "seconds" | "nanoseconds">): Value {
  return hasTime && Math.abs(seconds) < LAST_DATE_SECONDS
    ? new DateTimeValue(BigInt(seconds) * TICKS_PER_SECOND + BigInt(nanoseconds) / 100n)
    : undefined;
}

function recordArgument({ typeArguments }: Expr & { kind: "intrinsic" }): Id | undefined {
  const type = typeArguments?.[0] && withoutOptional(typeArguments[0]);
  return type?.kind === "record" ? type.id : undefined;
}

/** The functions that know of frames, tables and endpoints; undefined for any other. */
export function networkIntrinsic(expr: Expr & { kind: "intrinsic" }, network: Network): Evaluate | undefined {
  const { interpreter } = network;
  const argument = (index: number): Evaluate => interpreter.expression(expr.arguments[index]);
  const instance = (): ((env: Env) => Instance) => {
    const endpoint = argument(0);
    return (env) => {
      const value = endpoint(env);
      if (!(value instanceof Instance)) throw new SpecFault("there is no endpoint here", expr.at);
      return value;
    };
  };
  const builtin = (run: Builtin["run"]): Evaluate =>
    compileBuiltin(interpreter, { name: expr.name, operands: expr.arguments, run, at: expr.at });
  switch (expr.name) {
    case "Origins": {
      // A message that only ever becomes part of another would otherwise never be seen.
      if (expr.arguments.length === 1) return undefined;
      const [message, origins] = [argument(0), argument(1)];
      return (env) => {
        const assigned = setOrigins(message(env) as Struct | null, origins(env) as Struct[] | null, expr.at);
        if (network.isOpen) for (const origin of assigned) if (origin) showUndispatched(origin, network);
        return undefined;
      };
    }
    case "FrameNumber":
      return builtin(() => frameIn(network).number);
    case "LinkType":
      return builtin(() => frameIn(network).link);
    case "FrameTime":
      return builtin(() => frameIn(network).exactSinceFirst);
    case "FrameDate":
      return () => dateOf(frameIn(network));
    case "ArrivalNumber":
      return builtin((message: Struct) => (tapeOf(message)?.arrival ?? frameIn(network)).number);
    case "ArrivalDate":
      return builtin((message: Struct) => dateOf(tapeOf(message)?.arrival ?? frameIn(network)));
    case "MissingBytes":
      return builtin(() => Math.max(0, frameIn(network).length - frameIn(network).captured));
    case "IsQuoted":
      return builtin(() => {
        if (network.reading === null) return network.current.quoted;
        return frameIn(network).layers[layerIn(network)]?.quoted ?? false;
      });
    case "SourceAddress":
      return builtin(() => addressOf(frameIn(network), layerIn(network), "source"));
    case "DestinationAddress":
      return builtin(() => addressOf(frameIn(network), layerIn(network), "destination"));
    case "Below": {
      const id = recordArgument(expr);
      return () => {
        const [frame, layer] = [frameIn(network), layerIn(network)];
        // While a message is being decoded, the current layer is the one that carries it.
        const decoding = network.reading === null && (network.tape.depth > 0 || network.isRecognising);
        let index = layer === NO_LAYER || decoding ? layer : frame.layers[layer].below;
        while (index !== NO_LAYER && id && !frame.layers[index].shape.isA(id))
          index = frame.layers[index].below;
        return index === NO_LAYER ? null : frame.layer(index);
      };
    }
    case "Setting": {
      const [name, settings] = [argument(0), new Set<Value>(network.options.settings)];
      return (env) => settings.has(name(env));
    }
    case "Secret":
      return builtin((label: string, key: Bytes) => network.keyLog.find(label, key));
    case "Report": {
      if (!network.diagnosing) return () => true;
      return builtin((level: number, kind: string, text: string) => {
        network.report(levelOf(level), kind, text, expr.at, null);
        return true;
      });
    }
    case "OfferPayload": {
      const [name, key, payload] = [argument(0), argument(1), argument(2)];
      return (env) => {
        const bytes = payload(env);
        return (
          bytes instanceof Bytes &&
          network.table(name(env) as string).offerBytes(network.tape, Number(key(env)), NO_KEY, bytes)
        );
      };
    }
    case "GetTransport": {
      const [endpoint, id] = [instance(), recordArgument(expr)];
      return (env) => (id ? transportOf(endpoint(env), id) : endpoint(env).over);
    }
    case "GetServerEndpoint": {
      const endpoint = instance();
      return (env) => endpoint(env).over;
    }
    case "GetClientEndpoints": {
      const endpoint = instance();
      return (env) => {
        const server = endpoint(env);
        return server.endpoint.clients.map((client) => network.instances.bind(client, [], server));
      };
    }
    default:
      return streamIntrinsic(expr, network);
  }
}
