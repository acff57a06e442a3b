import type { EventMachineDef } from "../model/event-machine.js";
import type { RecordDef } from "../model/record.js";
import { moduleOf } from "../model/type.js";
import type { EventMachineRun } from "../runtime/events/machine-run.js";
import { SourceText } from "../syntax/source.js";
import type { Replay, Side } from "../verify/conversation.js";
import { eventMapByName, parseEventMap, type EventMap } from "../verify/event-map.js";
import { eventReplay, fieldPaths } from "../verify/event-replay.js";
import { UsageError } from "./errors.js";
import { findType } from "./find-type.js";
import type { Specs } from "./specs.js";

export interface EventConformOptions {
  /** The type of the messages; by default the only frame or capsule beside the machine. */
  readonly type?: string;
  /** Rules as text, or a function. Without it, a message is the event that has its branch's name. */
  readonly map?: { readonly name: string; readonly text: string } | EventMap;
  /** A display filter that chooses the frames. */
  readonly filter?: string;
  /** The side that the machine plays; by default the one that it can follow further. */
  readonly side?: Side;
}

export function replayOf(
  specs: Specs,
  machine: EventMachineDef,
  start: () => EventMachineRun,
  { type, map }: EventConformOptions,
): Replay {
  const record =
    type === undefined ? onlyMessageType(specs, machine) : specs.program.record(findType(specs, type).id);
  const decoder = specs.decoder(record.name);
  const paths = fieldPaths(specs.program, record.id);
  const events =
    typeof map === "function"
      ? map
      : map
        ? parseEventMap(new SourceText(map.name, map.text), machine, paths)
        : eventMapByName(machine, lastPart(record), paths);
  return eventReplay(start, (bytes) => decoder.view(bytes), events);
}

function lastPart({ name }: RecordDef): string {
  return name.split(/::|\./).at(-1) ?? name;
}

function onlyMessageType({ program }: Specs, machine: EventMachineDef): RecordDef {
  const { records } = program.module(moduleOf(machine.id));
  const messages = records.filter(({ message }) => message);
  const branching = messages.filter(({ id }) => records.some((other) => other.id.startsWith(`${id}.`)));
  const candidates = branching.length > 0 ? branching : messages;
  if (candidates.length === 1) return candidates[0];
  const names = candidates.map(({ name }) => name).join(", ");
  throw new UsageError("name the type of the messages with --type", names && `there are ${names}`);
}
