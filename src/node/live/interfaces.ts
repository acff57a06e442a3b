import { BackendProcess } from "./backend-process.js";
import { BACKEND_NAMES, BACKENDS, type Backend, type BackendName } from "./backends.js";
import { isNotInstalled, noBackend, SniffError } from "./failures.js";

export interface NetworkInterface {
  readonly name: string;
  readonly description?: string;
}

/** The named back end, or all of them in the order in which they are tried. */
export function candidateBackends(name: BackendName | undefined): Backend[] {
  if (name === undefined) return Object.values(BACKENDS);
  if (BACKEND_NAMES.includes(name)) return [BACKENDS[name]];
  throw new SniffError(
    "sniff",
    "no-backend",
    `unknown back end ${JSON.stringify(name)}; expected ${BACKEND_NAMES.join(", ")}`,
  );
}

/** The interfaces that `sniff` can open, in libpcap's order. */
export async function listInterfaces(
  options: { readonly backend?: BackendName } = {},
): Promise<NetworkInterface[]> {
  const candidates = candidateBackends(options.backend);
  let failure: SniffError | undefined;
  for (const backend of candidates) {
    const run = new BackendProcess(backend, backend.listArguments);
    let listing = "";
    run.output.setEncoding("utf8").on("data", (text: string) => (listing += text));
    if (await run.ended) {
      return Array.from(listing.matchAll(/^\d+\. ?(\S+)(?: \((.*)\))?/gm), ([, name, description]) => ({
        name,
        ...(description && { description }),
      }));
    }
    if (!isNotInstalled(run.report))
      failure ??= new SniffError(
        "sniff",
        "other",
        `${backend.name} cannot list the interfaces: ${run.report.trim()}`,
      );
  }
  throw failure ?? noBackend("sniff", candidates);
}
