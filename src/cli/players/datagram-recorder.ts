import { functionsOf } from "../../api/behaviour-engines.js";
import { UsageError } from "../../api/errors.js";
import type { Specs } from "../../api/specs.js";
import { Bytes } from "../../interpret/bytes.js";
import type { Closure } from "../../interpret/value.js";
import { FrameRecorder } from "../../node/frame-recorder.js";
import { parseHostPort } from "../../node/sockets.js";
import { parseAddress } from "../../primitives/address-text.js";

const FRAMING = "opn:RecordedDatagram";

/** Records datagrams as the frames that the bundled spec builds around them. */
export class DatagramRecorder {
  private readonly file: FrameRecorder;
  private readonly frameOf: Closure;

  constructor(specs: Specs, path: string) {
    if (!specs.program.moduleIds.includes(FRAMING))
      throw new UsageError("-w needs the bundled library", "leave out --no-builtin");
    const [framing] = specs.program.module(FRAMING).functions.filter(({ name }) => name.endsWith(".FrameOf"));
    this.frameOf = functionsOf(specs)(framing.id);
    this.file = new FrameRecorder(path);
  }

  /** `time` is in microseconds. The file is whole after each call, however the run ends. */
  add(time: number, from: string, to: string, payload: Uint8Array): void {
    const ends = [from, to]
      .map(parseHostPort)
      .flatMap(({ host, port }) => [Bytes.of(parseAddress(host.replace(/%.*/, "")) as Uint8Array), port]);
    const data = (this.frameOf(...ends, Bytes.of(payload)) as Bytes).view();
    this.file.add({ data, seconds: Math.floor(time / 1e6), nanoseconds: (time % 1e6) * 1000 });
    this.file.flush();
  }

  close(): void {
    this.file.close();
  }
}
