import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { StreamReassembler } from "../../src/primitives/stream-reassembler.js";

function stream(limits = {}) {
  const events = [];
  const reassembler = new StreamReassembler(
    {
      data: (bytes, start, end, frame) => events.push(`${Buffer.from(bytes.subarray(start, end))}@${frame}`),
      gap: (size) => events.push(size),
    },
    { holeBytes: 1e6, holeSeconds: 120, ...limits },
  );
  let frame = 0;
  const write = (sequence, text, seconds = 0) => {
    const bytes = Buffer.from(`<${text}>`);
    reassembler.write(sequence, bytes, 1, bytes.length - 1, ++frame, seconds);
    bytes.fill(0);
  };
  return { reassembler, write, events };
}

describe("StreamReassembler", () => {
  it.each([
    [
      "in order",
      [
        [10, "ab"],
        [12, "cd"],
      ],
      ["ab@1", "cd@2"],
    ],
    [
      "reordered",
      [
        [10, "ab"],
        [14, "ef"],
        [12, "cd"],
      ],
      ["ab@1", "cd@3", "ef@2"],
    ],
    [
      "repeated",
      [
        [10, "ab"],
        [10, "XY"],
        [11, "Ycd"],
      ],
      ["ab@1", "cd@3"],
    ],
    [
      "overlapping held data",
      [
        [10, "a"],
        [12, "c"],
        [11, "bXd"],
      ],
      ["a@1", "b@3", "c@2", "d@3"],
    ],
    [
      "across the wrap",
      [
        [2 ** 32 - 2, "a"],
        [1, "d"],
        [2 ** 32 - 1, "bc"],
      ],
      ["a@1", "bc@3", "d@2"],
    ],
  ])("delivers segments %s", (_, segments, expected) => {
    const { write, events } = stream();
    for (const [sequence, text] of segments) write(sequence, text);
    expect(events).toEqual(expected);
  });

  it("passes in-order bytes on without a copy", () => {
    const bytes = new Uint8Array(4);
    let seen;
    new StreamReassembler(
      { data: (given) => (seen = given), gap() {} },
      { holeBytes: 1, holeSeconds: 1 },
    ).write(0, bytes, 0, 4, 1, 0);
    expect(seen).toBe(bytes);
  });

  it("ignores a repeated start, and takes another as a new stream", () => {
    const { reassembler, write, events } = stream();
    reassembler.start(10);
    write(10, "a");
    reassembler.start(10);
    write(10, "a");
    write(13, "d");
    reassembler.start(5);
    write(5, "z");
    expect(events).toEqual(["a@1", 2, "d@3", "z@4"]);
  });

  it("declares a gap on an ACK past the hole, before or after the data behind it", () => {
    const { reassembler, write, events } = stream();
    write(0, "a");
    write(4, "e");
    reassembler.acknowledge(3);
    expect(events).toEqual(["a@1"]);
    reassembler.acknowledge(4);
    expect(events).toEqual(["a@1", 3, "e@2"]);
    reassembler.acknowledge(7);
    write(7, "h");
    expect(events.slice(3)).toEqual([2, "h@3"]);
  });

  it("sees no gap in the ACK of a FIN, or an ACK captured before its data", () => {
    const { reassembler, write, events } = stream();
    write(0, "a");
    reassembler.acknowledge(3);
    write(1, "b");
    reassembler.flush();
    expect(events).toEqual(["a@1", "b@2"]);
  });

  it("gives up on a hole past the limit on bytes", () => {
    const { reassembler, write, events } = stream({ holeBytes: 3 });
    write(0, "a");
    write(2, "cde");
    expect([events.length, reassembler.heldBytes]).toEqual([1, 3]);
    write(5, "f");
    expect([events, reassembler.heldBytes]).toEqual([["a@1", 1, "cde@2", "f@3"], 0]);
  });

  it("gives up on old holes only", () => {
    const { write, events } = stream();
    write(0, "a", 0);
    write(2, "c", 0);
    write(4, "e", 100);
    write(5, "f", 121);
    expect(events).toEqual(["a@1", 1, "c@2"]);
    write(6, "g", 221);
    expect(events.slice(3)).toEqual([1, "e@3", "f@4", "g@5"]);
  });

  it("does not let a stray segment far ahead end a stream that goes on", () => {
    const { write, events } = stream();
    write(0, "a", 0);
    write(1e9, "?", 0);
    write(1, "b", 500);
    write(2, "c", 1000);
    expect(events).toEqual(["a@1", "b@3", "c@4"]);
  });

  it("bounds the number of tiny pieces, sent in the worst order", () => {
    const { reassembler, write, events } = stream({ holeBytes: 2 ** 20 });
    reassembler.start(0);
    let most = 0;
    for (let sequence = 100_000; sequence > 0; sequence -= 2) {
      write(sequence, "x");
      most = Math.max(most, reassembler.memoryBytes);
    }
    expect(most).toBeLessThan(2 ** 21);
    expect(events.length).toBeGreaterThan(0);
  });

  it("agrees with a bitmap model", () => {
    const size = 120;
    const operation = fc.record({
      kind: fc.constantFrom("write", "write", "write", "write", "skip", "acknowledge"),
      at: fc.nat(size - 20),
      length: fc.nat(20),
    });
    const origin = fc.constantFrom(0, 2 ** 31 - 50, 2 ** 32 - 50);
    const property = fc.property(
      origin,
      fc.array(operation, { maxLength: 40, size: "max" }),
      (first, operations) => {
        const actual = [];
        const reassembler = new StreamReassembler(
          {
            data: (bytes, start, end, frame) =>
              bytes.subarray(start, end).forEach((byte) => actual.push(`${byte}@${frame}`)),
            gap: (count) => actual.push(...Array(count).fill("gap")),
          },
          { holeBytes: 1e6, holeSeconds: 1e6 },
        );
        reassembler.start(first);
        const bitmap = Array(size).fill(undefined);
        let delivered = 0;
        const advance = (certain) => {
          for (let at = delivered; at < size && (at === delivered || at <= certain); at++) {
            if (bitmap[at] !== undefined) delivered = at + 1;
          }
        };
        const expected = () => bitmap.slice(0, delivered).map((cell) => cell ?? "gap");
        let acknowledged = 0;
        for (const [frame, { kind, at, length }] of operations.entries()) {
          const sequence = (first + at) % 2 ** 32;
          const bytes = Uint8Array.from({ length }, (_, index) => frame * 7 + index);
          if (kind === "write") reassembler.write(sequence, bytes, 0, length, frame, 0);
          else if (kind === "skip") reassembler.skip(sequence, length);
          else reassembler.acknowledge(sequence);
          if (kind === "acknowledge") acknowledged = at;
          else
            for (let index = Math.max(0, delivered - at); index < length; index++)
              bitmap[at + index] ??= kind === "skip" ? "gap" : `${bytes[index]}@${frame}`;
          advance(acknowledged);
          expect(actual).toEqual(expected());
          expect(reassembler.heldBytes).toBe(
            bitmap.slice(delivered).filter((cell) => cell && cell !== "gap").length,
          );
        }
        reassembler.flush();
        advance(size);
        expect(actual).toEqual(expected());
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
