import { UsageError } from "../../api/errors.js";
import { FrameReader } from "../../api/frame-reader.js";
import type { SpecSet } from "../../api/spec-set.js";
import { StreamFollower } from "../../api/stream-follower.js";
import type { Capture } from "../../capture/capture.js";
import type { Bytes } from "../../interpret/bytes.js";
import { stderr, stdout } from "../../node/output-file.js";
import { writeHexDump } from "../../output/hex-dump.js";
import { paletteOf } from "../../output/palette.js";
import { TextBuffer } from "../../output/text-buffer.js";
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
    (): FrameConsumer => {
      const transcript = new Transcript(mode);
      const follower = new StreamFollower(specs, protocol, Number(number), transcript.add.bind(transcript));
      return {
        reader: new FrameReader(specs, dissectOptionsOf(options), {}, { onStream: follower.onStream }),
        take(frame) {
          if (follower.take(frame)) found = true;
        },
        flush: () => transcript.flush(),
      };
    },
  );
  if (allRead && !found)
    throw new UsageError(
      `the capture has no ${protocol} stream ${number}`,
      `-e ${protocol}.stream prints each frame's`,
    );
  return allRead ? EXIT_DONE : EXIT_TROUBLE;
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
