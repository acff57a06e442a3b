import { CaptureError } from "../../capture/capture.js";
import type { Backend, Recording } from "./backends.js";

export type SniffFailure =
  "no-backend" | "permission" | "no-interface" | "filter" | "interface-gone" | "other";

export class SniffError extends CaptureError {
  constructor(
    interfaceName: string,
    readonly kind: SniffFailure,
    cause: string,
  ) {
    super(interfaceName, undefined, cause);
  }
}

/** Stands for the report of a program that could not be started. */
export const NOT_INSTALLED = "not installed";

const INSTALL_ADVICE = {
  cap: "for cap, install libpcap and a compiler (`apt install libpcap-dev build-essential python3`) and run `npm install cap`",
  dumpcap: "for dumpcap, `apt install wireshark-common` or Wireshark",
  tcpdump: "for tcpdump, `apt install tcpdump`",
};

export function noBackend(interfaceName: string, tried: readonly Backend[]): SniffError {
  const problem =
    tried.length === 1
      ? `the ${tried[0].name} back end is not installed`
      : "no capture back end is installed";
  return new SniffError(
    interfaceName,
    "no-backend",
    [problem, ...tried.map(({ name }) => INSTALL_ADVICE[name])].join("\n  "),
  );
}

export function isNotInstalled(report: string): boolean {
  return /^(cap: )?not installed/m.test(report);
}

/** Turns what a back end said on stderr into a cause and a remedy. The phrases are libpcap's and dumpcap's. */
export function explainFailure(
  backend: Backend,
  recording: Recording,
  report: string,
  wasReady: boolean,
): SniffError {
  const failure = (kind: SniffFailure, cause: string): SniffError =>
    new SniffError(recording.interface, kind, cause);
  const complaint =
    new RegExp(`^${backend.name}: (?!listening|data link)(.*)`, "m").exec(report)?.[1] ??
    report.trim().split("\n").at(-1);
  if (wasReady) {
    // The assertion is cap's, on a poll error.
    return /disappeared|went down|no longer (attached|running)|status == 0/.test(report)
      ? failure("interface-gone", "the interface went down or was removed during the capture")
      : failure("other", `${backend.name} stopped during the capture: ${complaint}`);
  }
  if (isNotInstalled(report)) return noBackend(recording.interface, [backend]);
  if (/permission|not permitted/i.test(report)) {
    const program = backend.name === "cap" ? backend.program : `$(command -v ${backend.program})`;
    return failure(
      "permission",
      `no permission to capture; run with sudo, or allow it once: sudo setcap cap_net_raw,cap_net_admin=eip ${program}`,
    );
  }
  if (/no such device exists|no device named|invalid adapter index/i.test(report))
    return failure("no-interface", "no such interface");
  if (/is not up/.test(report))
    return failure("other", `the interface is down; bring it up with: ip link set ${recording.interface} up`);
  // libpcap has many words for a bad filter, but once the faults of the device are ruled out, it is what remains.
  const reason = backend.name === "dumpcap" ? /valid capture filter \((.*)\)/.exec(report)?.[1] : complaint;
  if (recording.filter && reason && !/SIOC|socket|ring|mmap|device/i.test(reason)) {
    return failure(
      "filter",
      `invalid capture filter ${JSON.stringify(recording.filter)}: ${reason}\n  a capture filter is BPF, such as "udp port 53"; display filters go in -Y`,
    );
  }
  return failure("other", `${backend.name} could not start: ${complaint}`);
}
