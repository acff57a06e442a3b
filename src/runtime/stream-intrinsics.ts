import { sizeText } from "../decode/diagnostic.js";
import { Bytes, Source } from "../interpret/bytes.js";
import { SpecFault, type Evaluate } from "../interpret/host.js";
import { keyOf } from "../interpret/interpreter.js";
import type { Expr } from "../model/expression.js";
import { withoutOptional } from "../model/type.js";
import { FragmentTable, type EvictionReason } from "../primitives/fragments.js";
import type { Attachment } from "./attachment.js";
import type { Delivery } from "./delivery.js";
import { Duplex } from "./duplex.js";
import { Instance } from "./instance.js";
import type { Network } from "./network.js";
import { REASSEMBLED_LABEL } from "./stream-buffer.js";

type Call = Expr & { kind: "intrinsic" };

/** The functions for streams and fragments; undefined for any other. */
export function streamIntrinsic(expr: Call, network: Network): Evaluate | undefined {
  const values = (): Evaluate[] => expr.arguments.map((argument) => network.interpreter.expression(argument));
  switch (expr.name) {
    case "OpenDuplex": {
      const [table, carrier, server, client] = values();
      return (env) => {
        const instance = carrier(env);
        const owner = instance instanceof Instance ? instance : null;
        return new Duplex(
          network,
          network.table(table(env) as string),
          owner,
          Number(server(env)),
          Number(client(env)),
        );
      };
    }
    case "SwitchStream": {
      const [name] = values();
      return (env) => {
        const duplex = currentDuplex(network.current);
        return void duplex?.switchTo(attachmentOf(name(env) as string, duplex, expr), duplex.table);
      };
    }
    case "RestartStream": {
      const [table] = values();
      return (env) =>
        void currentDuplex(network.current)?.switchTo(null, network.table(table(env) as string));
    }
    case "StreamLosses":
      return () => currentDuplex(network.current)?.losses ?? 0;
    case "Reassemble":
      return reassemble(values(), network);
    default: {
      const receiver = expr.arguments[0] && withoutOptional(expr.arguments[0].type);
      return receiver?.kind === "extern" && receiver.name.endsWith("Duplex")
        ? duplexMethod(expr, values())
        : undefined;
    }
  }
}

function currentDuplex(delivery: Delivery | null): Duplex | null {
  return delivery && (delivery.duplex ?? currentDuplex(delivery.below));
}

/** How that endpoint attaches to the stream's own table, or else to any. */
function attachmentOf(name: string, { network, table }: Duplex, { at }: Call): Attachment {
  const id = network.catalogue.outlines
    .flatMap(({ endpoints }) => endpoints)
    .find((endpoint) => endpoint.name === name)?.id;
  const entry = network.attachments.find(({ def }) => id !== undefined && def.endpoint === id);
  const found = [table, ...(entry ? [network.table(entry.def.table)] : [])]
    .flatMap(({ all }) => all)
    .find(({ def }) => id !== undefined && def.endpoint === id);
  if (!found) throw new SpecFault(`no endpoint ${name} is attached to a table`, at);
  return found;
}

function duplexMethod({ name, at }: Call, [receiver, side, first, second]: Evaluate[]): Evaluate | undefined {
  const on = (act: (duplex: Duplex, env: Parameters<Evaluate>[0]) => number | void): Evaluate => {
    return (env) => {
      const duplex = receiver(env);
      if (!(duplex instanceof Duplex)) throw new SpecFault("the stream has not been opened", at);
      if (duplex.isIgnored && !duplex.network.options.onStream) return 0;
      const count = act(duplex, env);
      duplex.account();
      return count ?? 0;
    };
  };
  switch (name) {
    case "Start":
      return on((duplex, env) => duplex.stream(side(env) === true).start(first(env) as number));
    case "Write":
      return on((duplex, env) =>
        duplex.stream(side(env) === true).write(first(env) as number, second(env) as Bytes),
      );
    case "Append":
      return on((duplex, env) => duplex.stream(side(env) === true).write(null, first(env) as Bytes));
    case "Skip":
      return on((duplex, env) =>
        duplex.stream(side(env) === true).skip(first(env) as number, second(env) as number),
      );
    case "Acknowledge":
      return on((duplex, env) => duplex.stream(side(env) === true).acknowledge(first(env) as number));
    case "End":
      return on((duplex, env) => duplex.stream(side(env) === true).end(first(env) as number));
    case "Close":
      return on((duplex) => duplex.close());
    default:
      return undefined;
  }
}

const REASONS: Record<EvictionReason, string> = {
  time: "their time ran out",
  bytes: "fragments take too much memory",
  count: "too many sets are open",
  end: "the input ended",
};

/** Fragments may take this share of `totalBytes`. */
const FRAGMENT_SHARE = 1 / 8;

function reassemble([key, offset, data, last]: Evaluate[], network: Network): Evaluate {
  const { frame, limits } = network;
  const table = new FragmentTable(
    {
      fragmentSeconds: limits.fragmentSeconds,
      bytes: limits.totalBytes * FRAGMENT_SHARE,
      count: limits.flows,
    },
    (reason, bytes) =>
      network.evicted(
        "fragments",
        bytes,
        `${sizeText(bytes * 8)} of fragments were given up: ${REASONS[reason]}`,
      ),
  );
  return (env) => {
    const piece = data(env);
    // The data of a fragment that is cut short is absent.
    if (!(piece instanceof Bytes)) return undefined;
    const name = String(keyOf(key(env)));
    const whole = table.add(
      name,
      Number(offset(env)),
      piece.data,
      piece.start,
      piece.end,
      last(env) === true,
      frame.number,
      frame.clock,
    );
    if (!whole) return undefined;
    const source = new Source(whole.bytes, 0, whole.bytes.length, REASSEMBLED_LABEL);
    source.frames = whole.frames;
    return new Bytes(whole.bytes, 0, whole.bytes.length, source);
  };
}
