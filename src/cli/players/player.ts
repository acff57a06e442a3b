import type { Specs } from "../../api/specs.js";
import type { BehaviourDef } from "../../model/module.js";
import type { Channel } from "../../runtime/transport.js";
import type { Replay } from "../../verify/conversation.js";
import type { ConformOptions, RunOptions } from "./flags.js";

export interface RunContext {
  readonly specs: Specs;
  readonly options: RunOptions;
  /** Aborts when `--duration` is up, or on an interrupt. The player then returns. */
  readonly signal: AbortSignal;
  /** Prints the object as a line of JSON, under `--trace`. */
  trace(event: object): void;
  /**
   * The channels with these names, bound as `--channel` and `--input` say; one that is not bound has no input.
   * What is sent on them is traced, and the command closes them.
   */
  channels(names: readonly string[]): Map<string, Channel>;
}

export interface ConformContext {
  readonly specs: Specs;
  readonly options: ConformOptions;
  /** The operands after the spec. */
  readonly captures: readonly string[];
  /** Prints one finding: `text`, or `details` under `-T json` and `-T ndjson`. */
  report(text: string, details: object): void;
}

/** How `run` and `conform` execute one kind of behaviour. Methods return the exit code. */
export interface Player<Definition extends BehaviourDef = BehaviourDef> {
  /** With its article: `an APT process`. */
  readonly what: string;
  /** Its own flags. Giving it one of another player's is a usage error. */
  readonly flags: readonly (keyof RunOptions | keyof ConformOptions)[];
  run?(definition: Definition, context: RunContext): Promise<number>;
  /** For a machine: `conform` splits the captures into conversations, and has this replay each. */
  replay?(definition: Definition, context: ConformContext): Replay | Promise<Replay>;
  /** For a behaviour that reads the captures itself. */
  conform?(definition: Definition, context: ConformContext): Promise<number>;
}
