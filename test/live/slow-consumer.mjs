// Takes no frame until its stdin closes, then takes all that are left.
import { once } from "node:events";
import { sniff } from "wirelens/node";

const stop = new AbortController();
const capture = sniff({
  interface: "lo",
  filter: "udp port 9",
  backend: process.argv[2],
  signal: stop.signal,
});
await capture.start();
console.error("ready");
await once(process.stdin.resume(), "end");
stop.abort();
let [frames, bytes] = [0, 0];
for await (const { data } of capture) [frames, bytes] = [frames + 1, bytes + data.length];
console.log(JSON.stringify({ frames, bytes, ...capture.statistics }));
