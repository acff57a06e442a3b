import { findBehaviour } from "../../api/behaviour.js";
import { UsageError } from "../../api/errors.js";
import type { Specs } from "../../api/specs.js";
import type { BehaviourDef } from "../../model/module.js";
import type { Flags } from "../command.js";
import { SPEC_FLAGS } from "../spec-flags.js";
import type { Player } from "./player.js";

/** By the `kind` of a behaviour. A player's code is loaded only for a spec that needs it. */
const PLAYERS = new Map<string, () => Promise<{ player: Player }>>([
  ["channelMachine", () => import("./channel-machine.js")],
  ["process", () => import("./process.js")],
  ["networkFunction", () => import("./network-function.js")],
  ["eventMachine", () => import("./event-machine.js")],
  ["scenario", () => import("./scenario.js")],
]);

const EVERY_PLAYERS_FLAGS = ["machine", "trace", "duration", "format", ...Object.keys(SPEC_FLAGS)];
const REPLAY_FLAGS = ["filter", "side"];

export async function choosePlayer(
  specs: Specs,
  file: string,
  flags: Flags,
  options: { readonly machine: string | undefined },
): Promise<{ definition: BehaviourDef; player: Player }> {
  const wanted = { what: "machine, process, scenario or network function", name: options.machine, file };
  const definition = findBehaviour(specs, wanted, (each): each is BehaviourDef => PLAYERS.has(each.kind));
  const { player } = await PLAYERS.get(definition.kind)!();
  const allowed: readonly string[] = [
    ...EVERY_PLAYERS_FLAGS,
    ...(player.replay ? REPLAY_FLAGS : []),
    ...player.flags,
  ];
  for (const [flag, value] of Object.entries(options) as [string, unknown][]) {
    const given = Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
    if (given && flag in flags && !allowed.includes(flag)) {
      throw new UsageError(`--${flag} does not apply to ${definition.name}, which is ${player.what}`);
    }
  }
  return { definition, player };
}
