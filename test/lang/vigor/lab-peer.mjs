// The two hosts of lab.sh: an echo server, and a client that calls it over UDP and TCP.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { argv, stdout } from "node:process";
import { setTimeout as sleep } from "node:timers/promises";

const [role, argument] = argv.slice(2);
const UDP_PORTS = [7000, 7001, 7002, 7003];

if (role === "serve") {
  for (const port of UDP_PORTS) {
    const socket = createSocket("udp4");
    socket.on("message", (message, from) => {
      socket.send(message, from.port, from.address);
      // A NAT must drop what comes to a port that it has not given out.
      if (argument === "nat" && port === 7000) socket.send("unsolicited", 9, from.address);
    });
    await once(socket.bind(port), "listening");
  }
  await once(createServer((socket) => socket.pipe(socket)).listen(7100), "listening");
  stdout.write("ready\n");
} else {
  for (const port of UDP_PORTS) {
    const socket = createSocket("udp4");
    // Port 7002 gets one datagram, so a rule on that port is one fault.
    for (let count = port === 7002 ? 1 : 5; count > 0; count--) {
      socket.send("the same payload every time", port, argument);
      await Promise.race([once(socket, "message"), sleep(300)]);
    }
    socket.close();
  }
  await once(connect(7100, argument).end("a stream").resume(), "close");
}
