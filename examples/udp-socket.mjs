// Decodes the datagrams that reach a UDP socket as DNS messages.
// Run `node examples/udp-socket.mjs 5300`, and then `dig @127.0.0.1 -p 5300 +tries=1 +time=1 example.test`.
import { createSocket } from "node:dgram";
import { loadSpecs } from "wirelens/node";

const specs = await loadSpecs([]);
const decoder = specs.decoder("DNS.Message", { parameters: { IsMulticast: false } });
const socket = createSocket("udp4");

socket.on("message", (datagram) => {
  const { valid, diagnostics, value } = decoder.decode(datagram).toJSON();
  console.log(JSON.stringify(valid ? value : { problem: diagnostics[0] }));
});
socket.bind(Number(process.argv[2] ?? 0), "127.0.0.1", () =>
  console.error(`listening on ${socket.address().port}`),
);
