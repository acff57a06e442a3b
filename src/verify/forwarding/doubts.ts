import type { Closure } from "../../interpret/value.js";
import type { Choice, Iteration } from "../../runtime/network-function/iteration.js";
import type { Packet } from "../../runtime/network-function/packet.js";
import type { Entry } from "../../runtime/network-function/tables.js";

/** The function may have given the entry's key this index instead, on this packet. */
export interface Relocation {
  readonly packet: Packet;
  readonly choice: Choice;
}

/** Relocations that are tried for every packet, since a reply to the new index looks up no old entry. */
const RECENT = 8;

/**
 * After a violation it is open what the function's tables now hold. Each entry involved keeps its other
 * readings until a later packet decides, so that one fault is not reported again through its consequences.
 */
export class Doubts {
  private readonly relocations = new WeakMap<Entry, Relocation>();
  private recent: Entry[] = [];

  constructor(
    private readonly iteration: Iteration,
    private readonly body: Closure,
  ) {}

  relocate(entry: Entry, relocation: Relocation): void {
    this.relocations.set(entry, relocation);
    this.recent = [entry, ...this.recent.slice(0, RECENT - 1)];
  }

  /** A packet that conformed has borne these entries out. */
  confirm(entries: readonly Entry[]): void {
    for (const entry of entries) {
      entry.guessed = false;
      if (this.recent.length > 0) this.relocations.delete(entry);
    }
  }

  /**
   * Tries each other reading of the tables until `conforms` says yes, and then leaves that one in the journal.
   * `conforms` is given the journal's mark, to which it may roll back.
   */
  resolve(touched: readonly Entry[], conforms: (mark: number) => boolean): boolean {
    const { journal } = this.iteration.settings;
    const attempt = (entry: Entry, relocation?: Relocation): boolean => {
      journal.rollBack();
      if (!entry.table.holds(entry)) return false;
      entry.table.remove(entry);
      if (relocation) this.iteration.run(this.body, relocation.packet, relocation.choice);
      return conforms(journal.mark);
    };
    return (
      touched.some((entry) => entry.guessed && attempt(entry)) ||
      [...new Set([...touched, ...this.recent])].some(
        (entry) => this.relocations.has(entry) && attempt(entry, this.relocations.get(entry)),
      )
    );
  }
}
