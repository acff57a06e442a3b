import { Bytes } from "../interpret/bytes.js";
import type { Endpoint } from "./endpoint.js";
import type { CountedInstance } from "./instance.js";

const FIRST_BUCKETS = 1024;
/** Addresses are cut from arrays of this size, as an array of their own would take ten times their bytes. */
const SLAB_BYTES = 512;

/** The two sides of a conversation, the one with the lower port, then the lower address, first. */
export class FlowKey {
  data: Uint8Array = new Uint8Array(0);
  /** Where the addresses are in `data`, and how long each is. */
  low = 0;
  high = 0;
  size = 0;
  lowPort = 0;
  highPort = 0;
  hash = 0;
  private slab = new Uint8Array(0);
  private slabUsed = 0;
  /** Unknown to whoever wrote the capture, so that it cannot fill one bucket. */
  private readonly seed = (Math.random() * 2 ** 30) | 0;

  set(
    data: Uint8Array,
    source: number,
    destination: number,
    size: number,
    sourcePort: number,
    destinationPort: number,
  ): void {
    let order = sourcePort - destinationPort;
    for (let index = 0; order === 0 && index < size; index++)
      order = data[source + index] - data[destination + index];
    const forward = order <= 0;
    const low = (this.low = forward ? source : destination);
    const high = (this.high = forward ? destination : source);
    this.lowPort = forward ? sourcePort : destinationPort;
    this.highPort = forward ? destinationPort : sourcePort;
    this.data = data;
    this.size = size;
    let hash = Math.imul(this.seed ^ this.lowPort ^ (this.highPort << 16), 0x9e3779b1);
    for (let index = 0; index < size; index++) {
      hash = Math.imul((hash >>> 15) ^ hash ^ data[low + index] ^ (data[high + index] << 8), 0x85ebca6b);
    }
    this.hash = hash >>> 2;
  }

  matches({ address, lowPort, highPort }: CountedInstance): boolean {
    const { data, low, high, size } = this;
    if (lowPort !== this.lowPort || highPort !== this.highPort || address?.length !== size) return false;
    const { data: own, start, end } = address;
    for (let index = 0; index < size; index++) {
      if (own[start + index] !== data[low + index] || own[end + index] !== data[high + index]) return false;
    }
    return true;
  }

  /** The values of an instance's indices. The second address follows the first in its array. */
  indices(): [Bytes, Bytes, number, number] {
    const { data, low, high, size } = this;
    if (this.slabUsed + 2 * size > this.slab.length) {
      this.slab = new Uint8Array(Math.max(SLAB_BYTES, 2 * size));
      this.slabUsed = 0;
    }
    const { slab, slabUsed: start } = this;
    for (let index = 0; index < size; index++) {
      slab[start + index] = data[low + index];
      slab[start + size + index] = data[high + index];
    }
    const end = (this.slabUsed = start + 2 * size);
    return [
      new Bytes(slab, start, start + size, null),
      new Bytes(slab, start + size, end, null),
      this.lowPort,
      this.highPort,
    ];
  }
}

/** Conversations by hash, chained through the instances themselves, so that a look-up allocates nothing. */
export class FlowTable {
  private buckets = new Array<CountedInstance | null>(FIRST_BUCKETS).fill(null);
  private count = 0;

  find(endpoint: Endpoint, key: FlowKey): CountedInstance | null {
    let instance = this.buckets[this.bucketOf(key.hash)];
    while (
      instance !== null &&
      !(instance.hash === key.hash && instance.endpoint === endpoint && key.matches(instance))
    ) {
      instance = instance.nextInBucket;
    }
    return instance;
  }

  add(instance: CountedInstance): void {
    if (++this.count > this.buckets.length) this.grow();
    this.insert(instance);
  }

  remove(instance: CountedInstance): void {
    const bucket = this.bucketOf(instance.hash);
    let before = this.buckets[bucket];
    if (before === instance) this.buckets[bucket] = instance.nextInBucket;
    else {
      while (before && before.nextInBucket !== instance) before = before.nextInBucket;
      if (before) before.nextInBucket = instance.nextInBucket;
    }
    instance.nextInBucket = null;
    this.count--;
  }

  private bucketOf(hash: number): number {
    return (hash ^ (hash >>> 15)) & (this.buckets.length - 1);
  }

  private insert(instance: CountedInstance): void {
    const bucket = this.bucketOf(instance.hash);
    instance.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = instance;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = new Array<CountedInstance | null>(old.length * 4).fill(null);
    for (let instance of old) {
      while (instance !== null) {
        const next: CountedInstance | null = instance.nextInBucket;
        this.insert(instance);
        instance = next;
      }
    }
  }
}
