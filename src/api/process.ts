import type { FrameSource } from "../capture/from-frames.js";
import { isProcess, type ProcessDef } from "../model/process.js";
import { type ProcessOptions, RunningProcess } from "../runtime/process/run.js";
import { judgeConversation, type Replay, type Side, type Verdict } from "../verify/conversation.js";
import { processReplay } from "../verify/replay-process.js";
import { findBehaviour } from "./behaviour.js";
import { processEngine } from "./behaviour-engines.js";
import { readConversations } from "./conversations.js";
import type { Specs } from "./specs.js";

export interface ProcessChoice {
  /** Needed if several processes are loaded. */
  readonly name?: string;
  readonly addresses?: ProcessOptions["addresses"];
}

/** Starts an APT process on a socket. It calls the functions of the `host` that the specs were loaded with. */
export function startProcess(specs: Specs, options: ProcessChoice & ProcessOptions): RunningProcess {
  return new RunningProcess(definitionOf(specs, options), processEngine(specs), options);
}

/** Replays each conversation of a capture against a fresh APT process. */
export async function checkProcess(
  specs: Specs,
  capture: FrameSource,
  options: ProcessChoice & { readonly filter?: string; readonly side?: Side } = {},
): Promise<Verdict[]> {
  const replay = processReplayOf(specs, options);
  const verdicts: Verdict[] = [];
  for await (const conversation of readConversations(specs, capture, { filter: options.filter })) {
    verdicts.push(await judgeConversation(conversation, replay, options.side));
  }
  return verdicts;
}

export function processReplayOf(specs: Specs, options: ProcessChoice): Replay {
  return processReplay(definitionOf(specs, options), processEngine(specs), options.addresses);
}

function definitionOf(specs: Specs, { name }: ProcessChoice): ProcessDef {
  return findBehaviour(specs, { what: "APT process", name }, isProcess);
}
