import { createSocket } from "node:dgram";
import { setTimeout } from "node:timers/promises";

const [count, size, burst] = process.argv.slice(2).map(Number);
const socket = createSocket("udp4").bind(9, "127.0.0.1");
for (let sent = 1; sent <= count; sent++) {
  await new Promise((resolve) => socket.send(Buffer.alloc(size, sent), 9, "127.0.0.1", resolve));
  if (sent % burst === 0) await setTimeout(1);
}
socket.close();
