import { Bytes } from "../interpret/bytes.js";
import { SpecFault, type Env, type Evaluate } from "../interpret/host.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import { withoutOptional, type Id } from "../model/type.js";
import type { DiagnosticLevel } from "../model/wire.js";
import { addressOf } from "./conversation.js";
import { NO_LAYER } from "./frame.js";
import { Instance } from "./instance.js";
import { transportOf } from "./instances.js";
import type { Network } from "./network.js";
import { streamIntrinsic } from "./stream-intrinsics.js";
import { NO_KEY } from "./table.js";

/** The values of OPN's `DiagnosisLevel`. */
function levelOf(level: number): DiagnosticLevel {
  return level & 1 ? "error" : level & 2 ? "warning" : "note";
}

function recordArgument({ typeArguments }: Expr & { kind: "intrinsic" }): Id | undefined {
  const type = typeArguments?.[0] && withoutOptional(typeArguments[0]);
  return type?.kind === "record" ? type.id : undefined;
}

/** The functions that know of frames, tables and endpoints; undefined for any other. */
export function networkIntrinsic(expr: Expr & { kind: "intrinsic" }, network: Network): Evaluate | undefined {
  const { frame, interpreter } = network;
  const argument = (index: number): Evaluate => interpreter.expression(expr.arguments[index]);
  const instance = (): ((env: Env) => Instance) => {
    const endpoint = argument(0);
    return (env) => {
      const value = endpoint(env);
      if (!(value instanceof Instance)) throw new SpecFault("there is no endpoint here", expr.at);
      return value;
    };
  };
  switch (expr.name) {
    case "FrameNumber":
      return () => frame.number;
    case "LinkType":
      return () => frame.link;
    case "FrameTime":
      return () => frame.sinceFirst;
    case "MissingBytes":
      return () => Math.max(0, frame.length - frame.captured);
    case "IsQuoted":
      return () => network.current.quoted;
    case "SourceAddress":
      return () => addressOf(frame, network.current.layer, "source");
    case "DestinationAddress":
      return () => addressOf(frame, network.current.layer, "destination");
    case "Below": {
      const id = recordArgument(expr);
      return () => {
        // While a message is being decoded, the current layer is the one that carries it.
        const { layer } = network.current;
        let index = layer === NO_LAYER || network.tape.depth > 0 || network.isRecognising ? layer : frame.layers[layer].below;
        while (index !== NO_LAYER && id && !frame.layers[index].shape.isA(id)) index = frame.layers[index].below;
        return index === NO_LAYER ? null : frame.layer(index);
      };
    }
    case "Setting": {
      const [name, settings] = [argument(0), new Set<Value>(network.options.settings)];
      return (env) => settings.has(name(env));
    }
    case "Secret": {
      const [label, key] = [argument(0), argument(1)];
      return (env) => network.keyLog.find(label(env) as string, key(env) as Bytes);
    }
    case "Report": {
      if (!network.diagnosing) return () => true;
      const [level, kind, text] = [argument(0), argument(1), argument(2)];
      return (env) => (network.report(levelOf(level(env) as number), kind(env) as string, text(env) as string, expr.at, null), true);
    }
    case "OfferPayload": {
      const [name, key, payload] = [argument(0), argument(1), argument(2)];
      return (env) => {
        const bytes = payload(env);
        return bytes instanceof Bytes && network.table(name(env) as string).offerBytes(network.tape, Number(key(env)), NO_KEY, bytes);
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
