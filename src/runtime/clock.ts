/** Time as a running spec sees it, in microseconds since 1970. */
export interface Clock {
  now(): number;
  /** Calls back once, no earlier than `time` and never from inside this call. Returns a way to cancel. */
  at(time: number, callback: () => void): () => void;
}

/** `setTimeout` fires at once for anything longer. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Math.floor((performance.timeOrigin + performance.now()) * 1000),
  at(time, callback) {
    const arm = (): ReturnType<typeof setTimeout> => {
      const wait = Math.max(0, Math.ceil((time - systemClock.now()) / 1000));
      return setTimeout(fire, Math.min(wait, LONGEST_TIMEOUT_MS));
    };
    const fire = (): void => {
      if (systemClock.now() < time) timer = arm();
      else callback();
    };
    let timer = arm();
    return () => clearTimeout(timer);
  },
};

/** A clock that moves only when told to, for deterministic runs. */
export class ManualClock implements Clock {
  private alarms: { readonly time: number; readonly callback: () => void }[] = [];

  constructor(private time = 0) {}

  now(): number {
    return this.time;
  }

  at(time: number, callback: () => void): () => void {
    const alarm = { time, callback };
    this.alarms.splice(this.alarms.findLastIndex((other) => other.time <= time) + 1, 0, alarm);
    return () => {
      this.alarms = this.alarms.filter((other) => other !== alarm);
    };
  }

  /** Moves on by so many microseconds, and runs each callback that falls due, at its own time. */
  advance(microseconds: number): void {
    const end = this.time + microseconds;
    while (this.alarms.length > 0 && this.alarms[0].time <= end) {
      const [{ time, callback }] = this.alarms.splice(0, 1);
      this.time = Math.max(this.time, time);
      callback();
    }
    this.time = end;
  }
}
