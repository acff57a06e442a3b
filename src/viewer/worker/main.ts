import type { Findings, Request } from "../messages.js";
import { bundledSources } from "./decoding.js";
import { unpackLibrary } from "./packed-library.js";
import { Session } from "./session.js";

/** Live frames that arrive one by one are taken together, so that the page is not redrawn for each. */
const GATHER_MILLISECONDS = 50;

const send = (findings: Partial<Findings>): void => postMessage(findings);
// A message to itself lets the page's requests in between slices, without the delay of a timer.
const slices = new MessageChannel();
let isStepping = false;
let gathering: ReturnType<typeof setTimeout> | undefined;

function stepSoon(): void {
  clearTimeout(gathering);
  gathering = undefined;
  if (!isStepping) slices.port2.postMessage(null);
  isStepping = true;
}

const session = new Session(send, (isLive) => {
  if (isLive) gathering ??= setTimeout(stepSoon, GATHER_MILLISECONDS);
  else stepSoon();
});

slices.port1.onmessage = (): void => {
  isStepping = false;
  try {
    if (session.step()) stepSoon();
  } catch (error) {
    session.fail(error);
  }
};
// Requests wait for the library, in their order.
const ready = unpackLibrary().then(() => send({ bundled: bundledSources() }));
addEventListener("message", ({ data }: MessageEvent<Request>) => {
  ready.then(() => session.handle(data) && stepSoon()).catch((error: unknown) => session.fail(error));
});
