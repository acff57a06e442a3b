import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { UsageError } from "../../api/errors.js";

const LOOPBACK = "127.0.0.1";
const TOKEN_BYTES = 16;
const SAFETY_HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
};

export type Handler = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;
/** By method and path after the token: `GET capture`. No part of a request ever becomes a file's path. */
export type Routes = ReadonlyMap<string, Handler>;

/** A request that is answered with this status and message. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Serves the routes on loopback, to whoever has the returned URL. Port 0 is any free one. */
export async function serve(routes: Routes, port: number): Promise<{ server: Server; url: string }> {
  const token = randomBytes(TOKEN_BYTES).toString("hex");
  const server = createServer(async (request, response) => {
    for (const [name, value] of Object.entries(SAFETY_HEADERS)) response.setHeader(name, value);
    try {
      await handlerOf(request, routes, token)(request, response);
    } catch (error) {
      if (response.headersSent) return void response.destroy();
      const status = error instanceof Refusal ? error.status : 500;
      response
        .writeHead(status, { "Content-Type": "text/plain; charset=utf-8" })
        .end((error as Error).message);
    }
  });
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    const reason = isTaken ? "it is in use" : (error as Error).message;
    throw new UsageError(`cannot listen on port ${port}: ${reason}`, "leave out --port to take a free one");
  }
  return { server, url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${token}/` };
}

function handlerOf(
  { headers, method, socket, url = "" }: IncomingMessage,
  routes: Routes,
  token: string,
): Handler {
  const hosts = [LOOPBACK, "localhost"].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? ""))
    throw new Refusal(403, "The Host header does not name this server.");
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    throw new Refusal(403, "Requests from other origins are refused.");
  const [, given = "", path] = /^\/([\da-f]+)\/([^?]*)/.exec(url) ?? [];
  if (given.length !== token.length || !timingSafeEqual(Buffer.from(given), Buffer.from(token)))
    throw new Refusal(403, "The token is missing or wrong. Open the whole URL that wirelens view printed.");
  const handler = routes.get(`${method} ${path}`);
  if (!handler) throw new Refusal(404, "There is nothing at this path.");
  return handler;
}
