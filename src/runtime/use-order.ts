import type { CountedInstance } from "./instance.js";

/** The instances that count against the limit on flows, in the order of their last use. */
export class UseOrder {
  oldest: CountedInstance | null = null;
  /** The oldest that has not been found idle since its last use. */
  awake: CountedInstance | null = null;
  count = 0;
  /** The latest capture time so far, in seconds. It never goes back, so this order is also one of time. */
  clock = 0;
  private newest: CountedInstance | null = null;

  add(instance: CountedInstance, frame: number): void {
    instance.counted = true;
    this.count++;
    this.append(instance);
    this.stamp(instance, frame);
  }

  use(instance: CountedInstance, frame: number): void {
    if (instance !== this.newest) {
      this.unlink(instance);
      this.append(instance);
    }
    this.stamp(instance, frame);
  }

  remove(instance: CountedInstance): void {
    instance.counted = false;
    this.count--;
    this.unlink(instance);
  }

  private stamp(instance: CountedInstance, frame: number): void {
    instance.lastUsed = this.clock;
    instance.lastFrame = frame;
    this.awake ??= instance;
  }

  private append(instance: CountedInstance): void {
    instance.older = this.newest;
    if (this.newest) this.newest.newer = instance;
    else this.oldest = instance;
    this.newest = instance;
  }

  private unlink(instance: CountedInstance): void {
    const { older, newer } = instance;
    if (instance === this.awake) this.awake = newer;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    instance.older = instance.newer = null;
  }
}
