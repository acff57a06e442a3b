import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { expect, it } from "vitest";
import type { Channel } from "wirelens";
import { openChannel, UdpSocket } from "wirelens/node";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function next(channel: Channel) {
  await channel.wait();
  return [...(channel.poll() ?? [])];
}

it.each(["udp", "tcp"])(
  "makes the %s channel that reads first the server, and answers its client",
  async (transport) => {
    const binding = `${transport}:127.0.0.1:${await freePort()}`;
    const [server, client] = [openChannel(binding), openChannel(binding)];
    const request = next(server);
    await new Promise((resolve) => setTimeout(resolve, 100));
    client.send(Uint8Array.of(1, 2));
    expect(await request).toEqual([1, 2]);
    server.send(Uint8Array.of(3));
    await server.close();
    expect(await next(client)).toEqual([3]);
    await client.close();
  },
);

it("connects to a TCP server that speaks first, and ends with it", async () => {
  const server = createServer((socket) => socket.end("hi")).listen(0, "127.0.0.1");
  await once(server, "listening");
  const channel = openChannel(`tcp:127.0.0.1:${(server.address() as AddressInfo).port}`);
  expect([await next(channel), await next(channel), channel.ended]).toEqual([[104, 105], [], true]);
  await channel.close();
  server.close();
});

it("names the cause of a failure", async () => {
  const refused = openChannel(`tcp-connect:127.0.0.1:${await freePort()}`);
  await expect(next(refused)).rejects.toThrow("the connection was refused");
  const socket = await UdpSocket.open("0");
  await expect(UdpSocket.open(socket.address)).rejects.toThrow("the address is in use");
  await socket.close();
  expect(() => openChannel("udp:127.0.0.1:70000")).toThrow("is not an address");
  expect(() => openChannel("serial")).toThrow("is not a channel");
});
