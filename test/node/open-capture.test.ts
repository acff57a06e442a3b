import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, it } from "vitest";
import { openCapture } from "../../src/node/open-capture.js";
import { drain, hasTshark, pcap } from "../capture/capture-files.js";

const folder = mkdtempSync(join(tmpdir(), "wirelens-"));
afterAll(() => rmSync(folder, { recursive: true }));
const texts = ["one", "two", "three"];

function saved(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

describe("openCapture", () => {
  it("says why a file cannot be opened", async () => {
    expect((await drain(openCapture("no such.pcap"))).error.message).toBe(
      "no such.pcap: cannot open it: no such file or directory",
    );
    expect((await drain(openCapture(folder))).error.message).toContain("it is a folder");
  });

  it("reads gzip of many blocks, and counts progress in the file's own bytes", async () => {
    const many = Array.from({ length: 30_000 }, (_, index) => `${Math.sin(index)}`.repeat(5));
    const capture = openCapture(saved("many.gz", gzipSync(pcap(many))));
    expect((await drain(capture)).texts.join() === many.join()).toBe(true);
    expect([capture.bytesRead, capture.size]).toEqual(Array(2).fill(readFileSync(capture.name).length));
  });

  it("gives the whole frames of a cut gzip file, and notices a wrong checksum", async () => {
    const file = gzipSync(pcap(texts), { level: 0 });
    const cut = await drain(openCapture(saved("cut.gz", file.subarray(0, -10))));
    expect([cut.texts, cut.error.cause]).toEqual([["one", "two"], "the gzip stream is cut short"]);
    file[file.length - 10] ^= 1;
    expect((await drain(openCapture(saved("bad.gz", file)))).error.cause).toContain("damaged");
  });

  it("follows a growing file until it is told to stop", async () => {
    const file = pcap(texts);
    const path = saved("growing", file.subarray(0, 50));
    const stop = new AbortController();
    const seen = [];
    for await (const { data } of openCapture(path, { tail: true, signal: stop.signal })) {
      seen.push(String(Buffer.from(data)));
      if (seen.length === 1) setTimeout(() => appendFileSync(path, file.subarray(50, -1)), 60);
      else setTimeout(() => stop.abort(), 60);
    }
    expect(seen).toEqual(["one", "two"]);
  });

  it.skipIf(process.platform === "win32")("waits for a FIFO's writer, and can stop waiting", async () => {
    const path = join(folder, "fifo");
    execFileSync("mkfifo", [path]);
    expect(await drain(openCapture(path, { signal: AbortSignal.timeout(50) }))).toEqual({
      frames: [],
      texts: [],
    });
    setTimeout(() => writeFile(path, gzipSync(pcap(texts))), 50);
    expect((await drain(openCapture(path))).texts).toEqual(texts);
  });
});

const formats = "../shared/captures/formats";

describe.skipIf(!hasTshark || !existsSync(formats))("files of other writers", () => {
  async function compare(path) {
    const fields = ["-e", "frame.len", "-e", "frame.cap_len", "-e", "frame.time_epoch"];
    const expected = execFileSync("tshark", ["-r", path, "-T", "fields", ...fields], { stdio: "pipe" });
    const { frames, error } = await drain(openCapture(path));
    const time = ({ seconds, nanoseconds }) =>
      seconds === undefined ? "" : `${seconds}.${String(nanoseconds).padStart(9, "0")}`;
    expect(error).toBeUndefined();
    expect(frames.map((frame) => `${frame.length}\t${frame.text.length}\t${time(frame)}\n`).join("")).toBe(
      String(expected),
    );
  }
  const list = (kind) =>
    existsSync(formats) ? readdirSync(join(formats, kind)).map((name) => join(formats, kind, name)) : [];

  it.each(list("other"))("%s has tshark's lengths and times", compare, 60_000);

  // Joined, the files are sections of one file, which one run of tshark reads.
  it.each(["le-", "be-"])(
    "the %s pcapng suite has tshark's lengths and times",
    (order) =>
      compare(
        saved(
          order,
          Buffer.concat(
            list("pcapng")
              .filter((path) => path.includes(order))
              .map((path) => readFileSync(path)),
          ),
        ),
      ),
    60_000,
  );
});
