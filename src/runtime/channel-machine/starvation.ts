/** A machine that counts its attempts gets this many reads of nothing to give up in. */
const MOST_EMPTY_READS = 100;

/** Tells when a machine whose input has ended will never do anything new. */
export class Starvation {
  private readonly seen = new Set<string>();

  /** Notes a read that will find nothing; false if the machine has been exactly here before, or too often. */
  admits(fingerprint: string): boolean {
    if (this.seen.has(fingerprint) || this.seen.size >= MOST_EMPTY_READS) return false;
    this.seen.add(fingerprint);
    return true;
  }

  reset(): void {
    this.seen.clear();
  }
}
