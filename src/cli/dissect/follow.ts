import { UsageError } from "../../api/errors.js";
import { FrameReader } from "../../api/frame-reader.js";
import type { SpecSet } from "../../api/spec-set.js";
import type { Capture } from "../../capture/capture.js";
import { Bytes } from "../../interpret/bytes.js";
import { moduleOf } from "../../model/type.js";
import { stderr, stdout } from "../../node/output-file.js";
import { writeHexDump } from "../../output/hex-dump.js";
import { paletteOf } from "../../output/palette.js";
import { PeerFinder, type Peers } from "../../output/peers.js";
import { TextBuffer } from "../../output/text-buffer.js";
import { typesOfProtocol } from "../../runtime/decode-as.js";
import type { Duplex } from "../../runtime/duplex.js";
import type { Frame } from "../../runtime/frame.js";
import { EXIT_DONE, EXIT_TROUBLE } from "../command.js";
import { dissectOptionsOf, type ReadingOptions } from "./flags.js";
import { countOf } from "./pipeline.js";
import { readCaptures, type FrameConsumer } from "./read-captures.js";

const REQUEST = /^(\w+),(?:(ascii|hex|raw),)?(\d+)$/;
const [TAB, NEWLINE, RETURN, DOT] = [0x09, 0x0a, 0x0d, 0x2e];

/** Prints what both sides of one conversation sent, in order. Any protocol with a field `NAME.stream` will do. */
export async function follow(
  specs: SpecSet,
  captures: readonly Capture[],
  request: string,
  options: ReadingOptions,
  live: boolean,
): Promise<number> {
  const [, protocol, mode = "ascii", number] = REQUEST.exec(request) ?? [];
  if (!protocol)
    throw new UsageError(`--follow takes PROTOCOL,[ascii|hex|raw,]NUMBER, such as tcp,0, not "${request}"`);
  if (!specs.catalog.resolve(`${protocol}.stream`))
    throw new UsageError(`${protocol} has no numbered streams to follow`);
  if (mode === "raw" && stdout.isTerminal)
    throw new UsageError("raw bytes are not for a terminal", "redirect the output");
  let found = false;
  const allRead = await readCaptures(
    captures,
    { count: countOf(options), live, showsProgress: !stdout.isTerminal },
    () => {
      const transcript = new Transcript(mode);
      return consumerOf(specs, options, protocol, Number(number), transcript, () => (found = true));
    },
  );
  if (allRead && !found)
    throw new UsageError(
      `the capture has no ${protocol} stream ${number}`,
      `-e ${protocol}.stream prints each frame's`,
    );
  return allRead ? EXIT_DONE : EXIT_TROUBLE;
}

function consumerOf(
  specs: SpecSet,
  options: ReadingOptions,
  protocol: string,
  number: number,
  transcript: Transcript,
  onFound: () => void,
): FrameConsumer {
  const finder = new PeerFinder(specs.program);
  const stream = specs.handle(`${protocol}.stream`);
  // A protocol whose rules open tables reassembles its payloads; any other sends them one by one.
  const isReassembled = typesOfProtocol(specs.program, protocol).some(
    ({ id }) => specs.program.outline(moduleOf(id)).tables.length > 0,
  );
  const payload = isReassembled ? undefined : specs.handle(`${protocol}.payload`);
  let followed: { duplex: Duplex; client: string; server: string } | undefined;

  /** The layer of the wanted stream; in a tunnel, that is not always the innermost. */
  const locate = (frame: Frame): { peers: Peers; occurrence: number } | undefined => {
    const numbers: unknown[] = [];
    stream.each(frame, (value) => numbers.push(value));
    const occurrence = numbers.indexOf(number);
    for (let index = 0, seen = 0; occurrence >= 0 && index < frame.layerCount; index++) {
      if (frame.layerName(index) !== protocol || seen++ < occurrence) continue;
      const peers = frame.layers[index].quoted ? undefined : finder.of(frame, index);
      return peers && { peers, occurrence };
    }
    return undefined;
  };

  const onStream = (duplex: Duplex, toServer: boolean, data: Bytes | number): void => {
    const { frame } = duplex.network;
    const peers = followed ? undefined : locate(frame)?.peers;
    if (peers?.ports?.includes(duplex.serverKey) && peers.ports.includes(duplex.clientKey)) {
      const fromClient =
        duplex.serverKey === duplex.clientKey ? toServer : peers.ports[1] === duplex.serverKey;
      const [client, server] = fromClient
        ? [peers.source, peers.destination]
        : [peers.destination, peers.source];
      followed = { duplex, client, server };
    }
    if (followed?.duplex !== duplex) return;
    const { client, server } = followed;
    transcript.add(toServer ? client : server, toServer ? server : client, frame.number, data);
  };

  return {
    reader: new FrameReader(specs, dissectOptionsOf(options), {}, { onStream }),
    take(frame) {
      const place = locate(frame);
      if (!place) return;
      onFound();
      let seen = 0;
      payload?.each(frame, (bytes) => {
        if (seen++ === place.occurrence && bytes instanceof Bytes)
          transcript.add(place.peers.source, place.peers.destination, frame.number, bytes);
      });
    },
    flush: () => transcript.flush(),
  };
}

class Transcript {
  private readonly out = new TextBuffer();
  private readonly palette = paletteOf(stdout.hasColour);
  private readonly sentBy = new Map<string, number>();

  constructor(private readonly mode: string) {}

  /** A number stands for that many bytes that the capture lacks. */
  add(source: string, destination: string, frame: number, data: Bytes | number): void {
    const { out, mode, palette } = this;
    const isGap = typeof data === "number";
    const size = isGap ? data : data.length;
    const offset = this.sentBy.get(source) ?? 0;
    this.sentBy.set(source, offset + size);
    const heading = `${source} → ${destination}, frame ${frame}, ${size} bytes${isGap ? " missing from the capture" : ""}`;
    if (mode === "raw")
      return isGap
        ? stderr.line(`wirelens: warning: ${heading}`)
        : out.bytes(data.data, data.start, data.end);
    out.literal(isGap ? palette.warning : palette.protocol);
    out.text(`--- ${heading}`);
    out.literal(palette.plain);
    out.byte(NEWLINE);
    if (isGap) return;
    if (mode === "hex") writeHexDump(out, data.data, data.start, data.end, offset);
    else writePrintable(out, data);
  }

  flush(): void {
    const { data, length } = this.out;
    this.out.length = 0;
    stdout.write(data.subarray(0, length));
  }
}

function writePrintable(out: TextBuffer, { data, start, end }: Bytes): void {
  for (let at = start; at < end; at++) {
    const byte = data[at];
    if (byte === RETURN && at + 1 < end && data[at + 1] === NEWLINE) continue;
    out.byte((byte >= 0x20 && byte < 0x7f) || byte === NEWLINE || byte === TAB ? byte : DOT);
  }
  if (end > start && data[end - 1] !== NEWLINE) out.byte(NEWLINE);
}
