import { retain } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { countOf, findChild, listed, withChild, withoutChild, type Children } from "./children.js";
import type { Endpoint } from "./endpoint.js";
import { FlowTable } from "./flow-table.js";
import { CountedInstance, Instance } from "./instance.js";
import type { Network } from "./network.js";
import { UseOrder } from "./use-order.js";

/** The first few instances over a conversation are part of it, and go when it does. */
const UNCOUNTED_CHILDREN = 2;

/** Creates, finds and removes endpoint instances. */
export class Instances {
  readonly flows = new FlowTable();
  readonly order = new UseOrder();
  private roots: Children = null;

  constructor(private readonly network: Network) {}

  /** An instance that no table knows. */
  create(endpoint: Endpoint, indices: readonly Value[], over: Instance | null): Instance {
    return this.initialised(new Instance(endpoint.shape, endpoint.blank.values(), endpoint, over), indices);
  }

  /** The same, for `enrol`. */
  createCounted(endpoint: Endpoint, indices: readonly Value[], over: Instance | null): CountedInstance {
    return this.initialised(
      new CountedInstance(endpoint.shape, endpoint.blank.values(), endpoint, over),
      indices,
    );
  }

  private initialised<Made extends Instance>(instance: Made, indices: readonly Value[]): Made {
    const { blank, transports } = instance.endpoint;
    const values = instance.values as Value[];
    for (let index = 0; index < indices.length; index++) retain((values[index] = indices[index]));
    for (const { id, index } of transports) values[index] = transportOf(instance, id) ?? values[index];
    blank.initialise(instance);
    return instance;
  }

  find(endpoint: Endpoint, indices: readonly Value[], over: Instance | null): Instance | undefined {
    this.network.share?.bind(endpoint, over);
    const found = findChild(over ? over.children : this.roots, endpoint, indices);
    if (found) this.touch(found);
    return found;
  }

  bind(endpoint: Endpoint, indices: readonly Value[], over: Instance | null): Instance {
    const found = this.find(endpoint, indices, over);
    if (found) return found;
    const counts = indices.length > 0 && (!over?.evictable || countOf(over.children) >= UNCOUNTED_CHILDREN);
    const instance = counts
      ? this.createCounted(endpoint, indices, over)
      : this.create(endpoint, indices, over);
    if (over) over.children = withChild(over.children, instance, indices);
    else this.roots = withChild(this.roots, instance, indices);
    if (instance instanceof CountedInstance) this.enrol(instance);
    return instance;
  }

  /** The instances of an endpoint: those directly over `carrier`, or with none, wherever they lie. */
  all(endpoint: Endpoint, carrier: Instance | null): Instance[] {
    const reached = new Set(listed(carrier ? carrier.children : this.roots));
    if (!carrier) {
      for (let each = this.order.oldest; each !== null; each = each.newer) reached.add(each);
      for (const { children } of reached) for (const child of listed(children)) reached.add(child);
    }
    return [...reached].filter((instance) => instance.endpoint === endpoint);
  }

  /** Makes it count against the limit on flows. */
  enrol(instance: CountedInstance): void {
    this.order.add(instance, this.network.frame.number);
  }

  /** What an instance lies over is in use for as long as it is, so that it is never the older. */
  touch(instance: Instance): void {
    for (let each = instance.evictable; each !== null; each = each.over?.evictable ?? null)
      this.order.use(each, this.network.frame.number);
  }

  /** Forgets every conversation, so that the same frames can be dissected again as new. */
  clear(): void {
    while (this.order.oldest !== null) this.delete(this.order.oldest);
  }

  /** Returns the bytes that its streams still held. */
  delete(instance: Instance): number {
    if (instance.deleted) return 0;
    // Counted first, since destructors close the streams.
    let bytes = 0;
    const counted = instance instanceof CountedInstance ? instance : null;
    for (const duplex of counted?.holding ?? []) bytes += duplex.heldBytes;
    if (counted?.counted) this.order.remove(counted);
    for (const child of listed(instance.children)) bytes += this.delete(child);
    instance.endpoint.destruct(instance);
    instance.deleted = true;
    for (const duplex of [...(counted?.holding ?? [])]) duplex.discard();
    if (counted?.address) this.flows.remove(counted);
    const { key, over } = instance;
    if (key !== null && over) over.children = withoutChild(over.children, instance);
    else if (key !== null) this.roots = withoutChild(this.roots, instance);
    return bytes;
  }
}

/** The nearest instance of that endpoint below this one. */
export function transportOf({ over }: Instance, id: string): Instance | null {
  return over === null || over.shape.def.id === id ? over : transportOf(over, id);
}
