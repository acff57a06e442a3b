import { readFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { UsageError } from "../../api/errors.js";
import { installedFile } from "../../node/installation.js";
import type { ServerState } from "../../viewer/messages.js";
import type { ServedSpecs } from "./served-specs.js";
import { Refusal, type Handler, type Routes } from "./server.js";

/** Two specs of the largest default size, as JSON. */
const MOST_BODY_BYTES = 2 ** 26;

/** The whole viewer, as one file that also works without a server. */
export function readPage(): string {
  try {
    return readFileSync(installedFile("dist/viewer/index.html"), "utf8");
  } catch {
    throw new UsageError("the viewer is not built", "run: npm run build -- --viewer");
  }
}

/** Sends the state to every open page, as server-sent events. */
export class StateFeed {
  private readonly pages = new Set<ServerResponse>();

  constructor(private state: ServerState) {}

  update(change: Partial<ServerState>): void {
    this.state = { ...this.state, ...change };
    for (const page of this.pages) this.sendTo(page);
  }

  readonly subscribe: Handler = (_request, response) => {
    response.writeHead(200, { "Content-Type": "text/event-stream" });
    this.pages.add(response.on("close", () => this.pages.delete(response)));
    this.sendTo(response);
  };

  private sendTo(page: ServerResponse): void {
    page.write(`data: ${JSON.stringify(this.state)}\n\n`);
  }
}

export function routesOf(
  page: string,
  feed: StateFeed,
  specs: ServedSpecs,
  capture: Handler | undefined,
): Routes {
  const policy = /"Content-Security-Policy" content="([^"]*)"/.exec(page)?.[1];
  const served = Buffer.from(page.replace("<body>", "<body data-served>"));
  const sendPage: Handler = (_request, response) => {
    response.setHeader("Content-Security-Policy", `${policy}; frame-ancestors 'none'`);
    response.writeHead(200, { "Content-Type": "text/html; charset=utf-8" }).end(served);
  };
  const saveSpec: Handler = async (request, response) => {
    const { name, base, text } = await jsonOf(request);
    if (typeof name !== "string" || typeof base !== "string" || typeof text !== "string")
      throw new Refusal(400, "Expected the strings name, base and text.");
    specs.save(name, base, text);
    response.writeHead(204).end();
  };
  const routes = new Map([
    ["GET ", sendPage],
    ["GET state", feed.subscribe],
    ["PUT spec", saveSpec],
  ]);
  return capture ? routes.set("GET capture", capture) : routes;
}

async function jsonOf(request: IncomingMessage): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MOST_BODY_BYTES) throw new Refusal(413, "The spec is too large.");
    chunks.push(chunk);
  }
  try {
    return Object(JSON.parse(Buffer.concat(chunks).toString())) as Record<string, unknown>;
  } catch {
    throw new Refusal(400, "The body is not JSON.");
  }
}
