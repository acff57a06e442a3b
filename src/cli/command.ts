/** Done; malformed packets in a capture are ordinary results. */
export const EXIT_DONE = 0;
/** The command found a fault in what it was asked to judge. */
export const EXIT_FINDINGS = 1;
/** Bad usage, or input or output that fails. */
export const EXIT_TROUBLE = 2;

/** A flag, whose key in `Flags` is its long name. */
export interface Flag {
  readonly help: string;
  readonly short?: string;
  /** What the help calls its value. Without this or `choices`, the flag is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeat?: true;
  /** Listed only by `--help-all`. */
  readonly rare?: true;
}

export type Flags = Readonly<Record<string, Flag>>;

type ValueOf<F extends Flag> = F extends { repeat: true }
  ? string[]
  : F extends { choices: readonly (infer Choice)[] }
    ? Choice | undefined
    : F extends { value: string }
      ? string | undefined
      : boolean;

export type Options<F extends Flags> = { readonly [Name in keyof F]: ValueOf<F[Name]> };

export interface Command<F extends Flags = Flags> {
  /** What follows the command's name: `FILE…`. */
  readonly usage: string;
  readonly description: string;
  readonly flags: F;
  /** Without the leading `wirelens`. */
  readonly examples: readonly string[];
  /** Returns the exit code. For bad input it throws a `UsageError`, `SpecError` or `CaptureError`. */
  run(options: Options<F>, operands: string[]): Promise<number>;
}

/** Gives `run` the types of the flags. */
export function defineCommand<const F extends Flags>(command: Command<F>): Command<F> {
  return command;
}
