import { compileBuiltin, type Builtin } from "../interpret/builtin.js";
import type { Bytes } from "../interpret/bytes.js";
import { SpecFault, type Evaluate } from "../interpret/host.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import { withoutOptional } from "../model/type.js";
import type { Attachment } from "./attachment.js";
import type { Delivery } from "./delivery.js";
import { Duplex } from "./duplex.js";
import { Instance } from "./instance.js";
import type { Network } from "./network.js";
import { reassemble } from "./reassemble.js";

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
      return reassemble(values(), expr.at, network);
    default: {
      const receiver = expr.arguments[0] && withoutOptional(expr.arguments[0].type);
      const isOfDuplex = receiver?.kind === "extern" && receiver.name.endsWith("Duplex");
      const { name, arguments: operands, at } = expr;
      const run = isOfDuplex && Object.hasOwn(DUPLEX_METHODS, name) ? DUPLEX_METHODS[name] : undefined;
      return run && compileBuiltin(network.interpreter, { name, operands, run, at });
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

/** Null if nobody needs what it carries. */
function wanted(duplex: Value): Duplex | null {
  if (!(duplex instanceof Duplex)) throw new SpecFault("the stream has not been opened", undefined);
  return duplex.isIgnored && !duplex.network.options.onStream ? null : duplex;
}

function accounted(duplex: Duplex | null, count: number | void): number {
  duplex?.account();
  return count ?? 0;
}

const DUPLEX_METHODS: Record<string, Builtin["run"]> = {
  Start(given: Value, toServer: boolean, sequence: number) {
    const duplex = wanted(given);
    return accounted(duplex, duplex?.stream(toServer).start(sequence));
  },
  Write(given: Value, toServer: boolean, sequence: number, bytes: Bytes) {
    const duplex = wanted(given);
    return accounted(duplex, duplex?.stream(toServer).write(sequence, bytes));
  },
  Append(given: Value, toServer: boolean, bytes: Bytes) {
    const duplex = wanted(given);
    return accounted(duplex, duplex?.stream(toServer).write(null, bytes));
  },
  Skip(given: Value, toServer: boolean, sequence: number, length: number) {
    const duplex = wanted(given);
    return accounted(duplex, duplex?.stream(toServer).skip(sequence, length));
  },
  Acknowledge(given: Value, toServer: boolean, sequence: number) {
    const duplex = wanted(given);
    if (duplex === null) return 0;
    const stream = duplex.stream(toServer);
    // Without bytes behind a hole, it delivers nothing.
    return stream.isInOrder ? stream.acknowledge(sequence) : accounted(duplex, stream.acknowledge(sequence));
  },
  End(given: Value, toServer: boolean, sequence: number) {
    const duplex = wanted(given);
    return accounted(duplex, duplex?.stream(toServer).end(sequence));
  },
  Close(given: Value) {
    const duplex = wanted(given);
    return accounted(duplex, duplex?.close());
  },
};
