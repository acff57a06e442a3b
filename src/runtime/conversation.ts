import { wireBytes } from "../decode/places.js";
import { ABSENT, SOURCE } from "../decode/tape.js";
import { Bytes } from "../interpret/bytes.js";
import { Struct } from "../interpret/struct.js";
import type { Delivery } from "./delivery.js";
import type { Endpoint } from "./endpoint.js";
import { FlowKey } from "./flow-table.js";
import { NO_LAYER, type Frame } from "./frame.js";
import type { Instance } from "./instance.js";
import type { Network } from "./network.js";

const NO_ADDRESS = Bytes.of(new Uint8Array(0));
const key = new FlowKey();

/** An address of the nearest layer, from `from` down, that has addresses; empty if none has. */
export function addressOf(frame: Frame, from: number, side: "source" | "destination"): Bytes {
  const index = frame.addressedLayer(from);
  if (index === NO_LAYER) return NO_ADDRESS;
  const { tape } = frame;
  const layer = frame.layers[index];
  const sideIndex = side === "source" ? 0 : 1;
  const start = frame.addressStart(layer, sideIndex);
  const decoded =
    start === ABSENT
      ? NO_ADDRESS
      : tape.bytes(tape.ints[layer.at + SOURCE], start, start + frame.addressBits(layer));
  if (start !== ABSENT && !tape.edited) return decoded;
  const record = frame.layer(index);
  const value = frame.engine.fieldOf(record, record.shape.indexOf(record.shape.def.layer?.[side] ?? ""));
  const bytes = value instanceof Struct ? (wireBytes(value) ?? value.values?.[0]) : value;
  // A number has no bytes but those that it came from.
  return bytes instanceof Bytes ? bytes : decoded;
}

/** The instance of a flow endpoint that a message belongs to. */
export function conversationOf(delivery: Delivery, endpoint: Endpoint, network: Network): Instance {
  const { tape, frame, instances } = network;
  const ports = delivery.route?.ports;
  const sourcePort = ports ? ports[0].number(tape, delivery) : 0;
  const destinationPort = ports ? ports[1].number(tape, delivery) : 0;
  keyOf(frame, delivery.below?.layer ?? NO_LAYER, sourcePort, destinationPort);
  network.share?.reach(key);
  const found = instances.flows.find(endpoint, key);
  if (found !== null) {
    instances.touch(found);
    return found;
  }
  const indices = key.indices();
  const { hash, lowPort, highPort } = key;
  const instance = instances.createCounted(endpoint, indices.slice(0, endpoint.def.indices), null);
  instance.address = indices[0];
  instance.hash = hash;
  instance.lowPort = lowPort;
  instance.highPort = highPort;
  instances.flows.add(instance);
  instances.enrol(instance);
  return instance;
}

/** For the addresses of the nearest layer that has any, from `from` down. It is the same object every time. */
export function keyOf(frame: Frame, from: number, sourcePort: number, destinationPort: number): FlowKey {
  if (keyFromTape(frame, from, sourcePort, destinationPort)) return key;
  const [source, destination] = [addressOf(frame, from, "source"), addressOf(frame, from, "destination")];
  const size = Math.max(source.length, destination.length);
  const both = new Uint8Array(size * 2);
  both.set(source.view());
  both.set(destination.view(), size);
  key.set(both, 0, size, size, sourcePort, destinationPort);
  return key;
}

/** Sets the key without making a value, where both addresses are fixed-size fields. */
function keyFromTape(frame: Frame, from: number, sourcePort: number, destinationPort: number): boolean {
  const index = frame.addressedLayer(from);
  if (index === NO_LAYER || frame.tape.edited) return false;
  const { tape } = frame;
  const layer = frame.layers[index];
  const source = frame.addressStart(layer, 0);
  const destination = frame.addressStart(layer, 1);
  if (source === ABSENT || destination === ABSENT) return false;
  const { data, origin } = tape.sources[tape.ints[layer.at + SOURCE]];
  key.set(
    data,
    origin + (source >> 3),
    origin + (destination >> 3),
    frame.addressBits(layer) >> 3,
    sourcePort,
    destinationPort,
  );
  return true;
}
