import { decodeText } from "../primitives/text.js";
import type { Value } from "../interpret/value.js";
import type { TextEncoding, Wire } from "../model/wire.js";
import { checkedNode } from "./checks.js";
import { choiceNode, customNode, mappedNode, optionalNode } from "./choices.js";
import { decodeRecord } from "./decode-record.js";
import { dnsNameNode } from "./dns-name.js";
import type { Layout } from "./layout.js";
import { listNode, stridedNode } from "./lists.js";
import { fixedNode, NodeKind, wireNode, type WireNode } from "./node.js";
import { octetsNode } from "./octets.js";
import { paddedNode, sizedNode } from "./regions.js";
import {
  boolReader,
  floatNode,
  groupVarintNode,
  lowBitsNode,
  guidNode,
  integerReader,
  prefixVarintNode,
} from "./scalars.js";
import type { Scope, TapeValue } from "./scope.js";
import { END, LAST, LINK, OK, START, type Tape } from "./tape.js";

const UNIT_BYTES: Partial<Record<TextEncoding, number>> = { utf16le: 2, utf16be: 2, utf32le: 4 };

export function compileWire(wire: Wire, scope: Scope): WireNode {
  switch (wire.kind) {
    case "int":
      return fixedNode(wire.bits, integerReader(wire.bits, wire.signed, wire.order));
    case "lowBits":
      return lowBitsNode(wire.bits);
    case "bool":
      return fixedNode(wire.bits, boolReader(integerReader(wire.bits, false, "big")));
    case "float":
      return floatNode(wire.bits, wire.order);
    case "guid":
      return guidNode(wire.order);
    case "bytes":
      return octetsNode(wire.terminator, wire.terminatorOptional ?? false, 1, null);
    case "text":
      return octetsNode(
        wire.terminator,
        wire.terminatorOptional ?? false,
        UNIT_BYTES[wire.encoding] ?? 1,
        (bytes) => decodeText(bytes.data, bytes.start, bytes.end, wire.encoding),
      );
    case "dnsName":
      return dnsNameNode;
    case "prefixVarint":
      return prefixVarintNode(wire);
    case "groupVarint":
      return groupVarintNode(wire);
    case "record":
      return recordNode(wire, scope);
    case "list": {
      const element = compileWire(wire.element, scope);
      const size = wire.while || wire.until ? null : scope.engine.sizes.of(wire.element);
      if (size && size.bits > 0 && !size.checked && element.fixed)
        return stridedNode(wire, element.fixed, size.bits, scope);
      return listNode(wire, element, scope);
    }
    case "choice":
      return choiceNode(
        wire,
        wire.cases.map((each) => compileWire(each.wire, scope)),
        scope,
      );
    case "optional":
      return optionalNode(wire, compileWire(wire.inner, scope), scope);
    case "sized":
      return sizedNode(wire, compileWire(wire.inner, scope), scope);
    case "checked":
      return checkedNode(wire, compileWire(wire.inner, scope), scope);
    case "padded":
      return paddedNode(wire, compileWire(wire.inner, scope), scope);
    case "mapped":
      return mappedNode(wire.value, compileWire(wire.inner, scope), scope);
    case "custom":
      return customNode(wire.value, scope);
  }
}

function valuesOf(parameters: readonly TapeValue[], tape: Tape, at: number): Value[] {
  const values = [parameters[0](tape, at, undefined)];
  for (let index = 1; index < parameters.length; index++) values.push(parameters[index](tape, at, undefined));
  return values;
}

/** LINK is the record's entry. Its layout is built on first use, which also lets a record hold itself. */
function recordNode(wire: Wire & { kind: "record" }, scope: Scope): WireNode {
  const { engine } = scope;
  const parameters = (wire.arguments ?? []).map((argument) => scope.argument(argument));
  let known: Layout | undefined;
  return wireNode(
    NodeKind.Record,
    (tape, at, cell) => {
      const layout = (known ??= engine.layout(wire.id));
      const values = parameters.length === 0 ? null : valuesOf(parameters, tape, at);
      const start = tape.position;
      const entry = layout.begin(tape, values);
      const status = decodeRecord(layout, tape, entry);
      const { ints } = tape;
      // A record of which nothing could be read is absent, not empty.
      if (status === OK || ints[entry + LAST] > start) ints[cell + START] = start;
      ints[cell + END] = ints[entry + LAST];
      ints[cell + LINK] = entry;
      return status;
    },
    (tape, _at, cell) => tape.view(tape.ints[cell + LINK]),
    (tape, source, start, end) =>
      tape.view((known ??= engine.layout(wire.id)).place(tape, source, start, end)),
  );
}
