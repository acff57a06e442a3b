export { loadSpecs, type LoadOptions } from "./load-specs.js";
export { openCapture, type OpenOptions } from "./open-capture.js";
export { SniffError } from "./live/failures.js";
export { listInterfaces, type NetworkInterface } from "./live/interfaces.js";
export { sniff, type LiveCapture, type SniffOptions, type SniffStatistics } from "./live/sniff.js";
export { openChannel } from "./channels.js";
export { UdpSocket } from "./sockets.js";
