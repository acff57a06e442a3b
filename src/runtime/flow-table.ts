import { Bytes } from "../interpret/bytes.js";
import type { Endpoint } from "./endpoint.js";
import type { Instance } from "./instance.js";

const FIRST_BUCKETS = 1024;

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

  matches({ addresses, lowPort, highPort }: Instance): boolean {
    const { data, low, high, size } = this;
    if (lowPort !== this.lowPort || highPort !== this.highPort || addresses?.length !== size * 2)
      return false;
    for (let index = 0; index < size; index++) {
      if (addresses[index] !== data[low + index] || addresses[size + index] !== data[high + index])
        return false;
    }
    return true;
  }

  /** Both addresses in one array, and the values of the instance's indices. */
  copy(): { addresses: Uint8Array; indices: [Bytes, Bytes, number, number] } {
    const { data, low, high, size } = this;
    const addresses = new Uint8Array(size * 2);
    for (let index = 0; index < size; index++) {
      addresses[index] = data[low + index];
      addresses[size + index] = data[high + index];
    }
    const [first, second] = [new Bytes(addresses, 0, size, null), new Bytes(addresses, size, size * 2, null)];
    return { addresses, indices: [first, second, this.lowPort, this.highPort] };
  }
}

/** Conversations by hash, chained through the instances themselves, so that a look-up allocates nothing. */
export class FlowTable {
  private buckets = new Array<Instance | null>(FIRST_BUCKETS).fill(null);
  private count = 0;

  find(endpoint: Endpoint, key: FlowKey): Instance | null {
    let instance = this.buckets[this.bucketOf(key.hash)];
    while (
      instance !== null &&
      !(instance.hash === key.hash && instance.endpoint === endpoint && key.matches(instance))
    ) {
      instance = instance.nextInBucket;
    }
    return instance;
  }

  add(instance: Instance): void {
    if (++this.count > this.buckets.length) this.grow();
    this.insert(instance);
  }

  remove(instance: Instance): void {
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

  private insert(instance: Instance): void {
    const bucket = this.bucketOf(instance.hash);
    instance.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = instance;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = new Array<Instance | null>(old.length * 4).fill(null);
    for (let instance of old) {
      while (instance !== null) {
        const next: Instance | null = instance.nextInBucket;
        this.insert(instance);
        instance = next;
      }
    }
  }
}
