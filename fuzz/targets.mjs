import { performance } from "node:perf_hooks";
import { captures, filters, messages, specs } from "./inputs.mjs";
import { seeded } from "./mutate.mjs";
import { packets } from "./packets.mjs";

/** Each target, with how many inputs the quick and the long run give it. */
export const TARGETS = {
  packets: { prepare: packets, quick: 6000, long: 10_000_000 },
  messages: { prepare: messages, quick: 1000, long: 200_000 },
  captures: { prepare: captures, quick: 200, long: 20_000 },
  filters: { prepare: filters, quick: 100, long: 5000 },
  specs: { prepare: specs, quick: 60, long: 5000 },
};

/** Returns the faults, each kind once with an input that shows it, and how long the slowest round took. */
export async function fuzz(name, count, seed) {
  const round = await TARGETS[name].prepare(seeded(seed));
  const faults = new Map();
  let slowest = 0;
  for (let done = 0; done < count;) {
    let describe;
    const started = performance.now();
    try {
      done += await round((input) => (describe = input));
    } catch (error) {
      done++;
      const kind = String(error.message)
        .split("\n")[0]
        .replace(/\b\d{3,}\b/g, "N");
      if (!faults.has(kind)) faults.set(kind, `${error.stack ?? error.message}\n--- input\n${describe?.()}`);
    }
    slowest = Math.max(slowest, performance.now() - started);
  }
  return { faults, slowest };
}
