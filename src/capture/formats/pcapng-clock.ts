const TWO_TO_32 = 2 ** 32;

/** Turns an interface's 64-bit tick counts into exact times, which it leaves in `seconds` and `nanoseconds`. */
export class InterfaceClock {
  seconds = 0;
  nanoseconds = 0;
  readonly finerThanMicroseconds: boolean;
  private readonly ticksPerSecond: bigint;
  /** Zero if a tick is not a whole number of nanoseconds. */
  private readonly nanosecondsPerTick: number;
  private readonly rate: number;
  // The upper 32 bits seldom change, so their share is worked out once, and the rest fits a double.
  private high = -1;
  private highSeconds = 0;
  private highTicks = 0;

  /** `resolution` is the `if_tsresol` byte: a negative power of ten, or of two if its top bit is set. */
  constructor(
    resolution: number,
    private readonly offsetSeconds: number,
  ) {
    this.ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    this.rate = Number(this.ticksPerSecond);
    this.nanosecondsPerTick = 1_000_000_000n % this.ticksPerSecond === 0n ? 1e9 / this.rate : 0;
    this.finerThanMicroseconds = 1_000_000n % this.ticksPerSecond !== 0n;
  }

  set(high: number, low: number): void {
    if (this.nanosecondsPerTick === 0) return this.setWide(high, low);
    if (high !== this.high) {
      const ticks = BigInt(high * TWO_TO_32);
      this.high = high;
      this.highSeconds = Number(ticks / this.ticksPerSecond) + this.offsetSeconds;
      this.highTicks = Number(ticks % this.ticksPerSecond);
    }
    const ticks = this.highTicks + low;
    const seconds = Math.floor(ticks / this.rate);
    this.seconds = this.highSeconds + seconds;
    this.nanoseconds = (ticks - seconds * this.rate) * this.nanosecondsPerTick;
  }

  private setWide(high: number, low: number): void {
    const ticks = (BigInt(high) << 32n) | BigInt(low);
    this.seconds = Number(ticks / this.ticksPerSecond) + this.offsetSeconds;
    this.nanoseconds = Number(((ticks % this.ticksPerSecond) * 1_000_000_000n) / this.ticksPerSecond);
  }
}
