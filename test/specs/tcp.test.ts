import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  ACK,
  bytes,
  connection,
  dnsName,
  FIN,
  overIPv4,
  PSH,
  RST,
  sized,
  SYN,
  tcp,
  text,
  u16,
} from "./packets.js";
import { columns, describePackets, dissect, valuesOf } from "./samples.js";

const OPTIONS = "0204 05b4 0402 080a 00000007 00000000 01 0303 07";

describePackets("TCP segments", {
  "a SYN with options": {
    frame: overIPv4(6, tcp(1111, 2222, { flags: SYN, options: OPTIONS })),
    fields: {
      "tcp.port": "1111,2222",
      "tcp.seq_raw": "1000",
      "tcp.seq": "0",
      "tcp.hdr_len": "40",
      "tcp.flags": "0x0002",
      "tcp.flags.syn": "1",
      "tcp.option_kind": "2,4,8,1,3",
      "tcp.options.mss_val": "1460",
      "tcp.options.timestamp.tsval": "7",
      "tcp.options.wscale.shift": "7",
    },
    summary: "1111 → 2222 [SYN] Seq=0 Win=4096 Len=0",
  },
  "data cut by the snap length keeps its true length": {
    frame: overIPv4(6, tcp(1112, 2222, { payload: "00".repeat(100) })),
    captured: 64,
    fields: { "tcp.len": "100", "tcp.nxtseq": "101" },
    faults: ["truncated"],
  },
  "padding cut by the snap length is not data": {
    frame: bytes(overIPv4(6, tcp(1113, 2222)), "00".repeat(6)),
    captured: 54,
    fields: { "tcp.len": "0" },
    faults: ["truncated"],
  },
  "a header that is cut": {
    frame: overIPv4(6, tcp(1114, 2222)),
    captured: 40,
    fields: { "tcp.srcport": "1114", "tcp.window_size_value": "" },
    faults: ["truncated"],
  },
  "a data offset below 5": {
    frame: overIPv4(6, "045b 08ae 00000001 00000000 3010 1000 0000 0000"),
    fields: { "tcp.srcport": "1115", "tcp.hdr_len": "12" },
    faults: ["constraint"],
  },
  "an option of length 0": {
    frame: overIPv4(6, tcp(1116, 2222, { options: "0200 0000", payload: "abcd" })),
    fields: { "tcp.payload": "abcd" },
    faults: ["constraint"],
  },
});

describe("connections", () => {
  it("counts sequence numbers from each side's first, across a wrap", async () => {
    const { client, server, handshake } = connection(7000, { clientStart: 2 ** 32 - 3 });
    const frames = await dissect([
      ...handshake,
      client.send("0102030405"),
      server.send("06", FIN | ACK),
      client.send("", ACK),
    ]);
    expect(columns(frames, "tcp.seq", "tcp.ack")).toEqual(["0|0", "0|1", "1|1", "1|1", "1|6", "6|3"]);
  });

  it("starts at 1 in the middle of a connection", async () => {
    const { client, server } = connection(7000);
    const frames = await dissect([server.send("0102"), client.send("03")]);
    expect(columns(frames, "tcp.stream", "tcp.seq", "tcp.ack")).toEqual(["0|1|1", "0|1|3"]);
  });

  it("gives a new stream number to reused ports, and none to a repeated SYN", async () => {
    const first = connection(7000).handshake;
    const second = connection(7000, { clientStart: 77, serverStart: 88 }).handshake;
    const frames = await dissect([first[0], ...first, ...second]);
    expect(columns(frames, "tcp.stream").join("")).toBe("0000111");
    expect(columns(frames, "tcp.analysis.reused_ports").indexOf("1")).toBe(4);
    expect(columns(frames.slice(4), "tcp.seq", "tcp.ack")).toEqual(["0|0", "0|1", "1|1"]);
  });

  it("keeps the stream number when the server answers a repeated SYN with another number", async () => {
    const [syn, first] = connection(7000).handshake;
    const [, second, ack] = connection(7000, { serverStart: 88 }).handshake;
    const frames = await dissect([syn, first, syn, second, ack]);
    expect(columns(frames.slice(3), "tcp.stream", "tcp.seq", "tcp.ack")).toEqual(["0|0|1", "0|1|1"]);
  });

  it("keeps the number of a connection that is quiet for a day, and exact times after years", async () => {
    const { client, handshake } = connection(7000);
    const frames = await dissect([
      handshake[0],
      { frame: handshake[1], seconds: 1.6e9 },
      { frame: handshake[2], seconds: 1.6e9 },
      { frame: client.send("01"), seconds: 1.6e9 + 86400 },
    ]);
    expect(columns(frames.slice(2), "tcp.stream", "tcp.time_delta")).toEqual([
      "0|0.001000000",
      "0|86400.001000000",
    ]);
  });

  it("scales windows and shows SACK edges as relative numbers", async () => {
    const { client, server } = connection(7000);
    [client.next, server.next] = [1000, 9000];
    const frames = await dissect([
      client.send("", SYN, "01 0303 02"),
      server.send("", SYN | ACK, "01 0303 03"),
      client.send("", ACK, "0101 050a 00002333 0000233d"),
    ]);
    expect(columns(frames, "tcp.window_size")).toEqual(["4096", "4096", "16384"]);
    expect(columns(frames.slice(2), "tcp.options.sack_le", "tcp.options.sack_re")).toEqual(["11|21"]);
  });
});

describe("analysis", () => {
  async function findings(build: (link: ReturnType<typeof connection>) => Uint8Array[]) {
    const link = connection(7000);
    const frames = (await dissect([...link.handshake, ...build(link)])).slice(3);
    const names = `lost_segment ack_lost_segment out_of_order retransmission fast_retransmission
      spurious_retransmission duplicate_ack keep_alive keep_alive_ack zero_window zero_window_probe
      window_update`.split(/\s+/);
    const found = frames.map((frame) =>
      names.filter((name) => valuesOf(frame, `tcp.analysis.${name}`).length > 0).join(),
    );
    return { found, kinds: frames.flatMap((frame) => frame.diagnostics.map(({ kind }) => kind)) };
  }

  it("finds nothing in an orderly exchange", async () => {
    const { found, kinds } = await findings(({ client, server }) => [
      client.send("01"),
      server.send("02"),
      client.send("", ACK),
    ]);
    expect([found, kinds]).toEqual([["", "", ""], []]);
  });

  it("tells a retransmission from a late segment", async () => {
    const { found, kinds } = await findings(({ client, server }) => {
      const ack = server.segment({ window: 5000 });
      const [one, two] = [client.send("0101"), client.send("0202")];
      return [ack, two, one, two];
    });
    expect(found).toEqual(["window_update", "lost_segment", "out_of_order", "retransmission"]);
    expect(kinds).toEqual(["lost-segment", "out-of-order", "retransmission"]);
  });

  it("finds duplicate ACKs and the fast retransmission that answers them", async () => {
    const { found } = await findings(({ client, server }) => {
      const ack = server.segment();
      const data = client.send("0101");
      return [data, ack, ack, data, server.segment(), data];
    });
    expect(found).toEqual([
      "",
      "duplicate_ack",
      "duplicate_ack",
      "retransmission,fast_retransmission",
      "",
      "retransmission,spurious_retransmission",
    ]);
  });

  it("finds keep-alives, zero windows, unseen data and resets", async () => {
    const { found, kinds } = await findings(({ client, server }) => [
      client.segment({ sequence: client.next - 1 }),
      server.segment(),
      server.segment({ window: 0 }),
      client.segment({ payload: "00" }),
      server.segment({ acknowledged: client.next + 500 }),
      server.segment({ flags: RST }),
    ]);
    expect(found).toEqual([
      "keep_alive",
      "keep_alive_ack",
      "zero_window",
      "zero_window_probe",
      "ack_lost_segment",
      "",
    ]);
    expect(kinds).toEqual(expect.arrayContaining(["zero-window", "reset"]));
  });
});

describe("reassembly", () => {
  const numbers = Array.from({ length: 6 }, (_, index) => index + 1);
  const streams = [
    {
      field: "dns.qry.name",
      port: 53,
      expected: numbers.map((n) => `host${n}.example`),
      data: bytes(
        ...numbers.map((n) =>
          sized(2, u16(n), "0100 0001 0000 0000 0000", dnsName(`host${n}.example`), "0001 0001"),
        ),
      ),
    },
    {
      field: "http.file_data",
      port: 4444,
      expected: numbers.map((n) => `body ${n}`),
      data: text(
        numbers
          .map((n) =>
            n % 2
              ? `PUT /${n} HTTP/1.1\r\nContent-Length: 6\r\n\r\nbody ${n}`
              : `PUT /${n} HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nbody\r\n2\r\n ${n}\r\n0\r\n\r\n`,
          )
          .join(""),
      ),
    },
    {
      field: "tls.record.length",
      port: 4445,
      expected: numbers.map((n) => `${n * 10}`),
      data: bytes(...numbers.map((n) => bytes("17 0303", sized(2, "5a".repeat(n * 10))))),
    },
  ];

  it.each(streams)(
    "gives the same $field however segments are cut, reordered and repeated",
    async ({ field, port, expected, data }) => {
      const offset = fc.integer({ min: 0, max: data.length });
      const deliveries = fc
        .tuple(fc.array(offset, { maxLength: 12 }), fc.array(fc.tuple(offset, offset), { maxLength: 5 }))
        .chain(([cuts, repeats]) => {
          const edges = [0, ...cuts.sort((a, b) => a - b), data.length];
          const ranges = [
            ...edges.slice(1).map((end, index) => [edges[index], end]),
            ...repeats.map((pair) => pair.sort((a, b) => a - b)),
          ];
          return fc.shuffledSubarray(ranges, { minLength: ranges.length });
        });
      const start = fc.constantFrom(1000, 2 ** 32 - 40, 2 ** 31 - 40);
      await fc.assert(
        fc.asyncProperty(deliveries, start, async (ranges, clientStart) => {
          const { client, handshake } = connection(port, { clientStart });
          const segments = ranges.map(([from, to]) =>
            client.segment({
              sequence: (client.next + from) >>> 0,
              flags: PSH | ACK,
              payload: data.subarray(from, to),
            }),
          );
          const frames = await dissect([...handshake, ...segments]);
          expect(frames.flatMap((frame) => valuesOf(frame, field))).toEqual(expected);
        }),
        { seed: 4, numRuns: 60 },
      );
    },
  );

  it("decodes data that follows a reset", async () => {
    const { client, server, handshake } = connection(443);
    const record = bytes("17 0303 0001 aa");
    const frames = await dissect([
      ...handshake,
      client.send(record),
      client.segment({ flags: RST }),
      server.send(record),
      client.send(record),
    ]);
    expect(columns(frames.slice(3), "tls.record.length")).toEqual(["1", "", "1", "1"]);
  });

  it("does not wait at a hole when the capture missed much of the other direction too", async () => {
    const { client, server, handshake } = connection(443);
    const record = bytes("17 0303 0001 aa");
    const before = [...handshake, client.send(record), server.send(record)];
    client.next += 600;
    server.next += 100_000;
    expect(columns(await dissect([...before, client.send(record)]), "tls.record.length").at(-1)).toBe("1");
  });

  it("declares a gap when the peer acknowledges past it, and resumes at the next message", async () => {
    const { client, server, handshake } = connection(80);
    const request = (path: string) => client.send(text(`GET ${path} HTTP/1.1\r\n\r\n`));
    const [first, , third] = [request("/1"), request("/2"), request("/3")];
    const frames = await dissect([...handshake, first, third, server.send("", ACK), request("/4")]);
    expect(frames.flatMap((frame) => valuesOf(frame, "http.request.uri"))).toEqual(["/1", "/3", "/4"]);
    expect(
      frames
        .flatMap((frame) => frame.diagnostics)
        .some(({ kind, message }) => kind === "gap" && /19/.test(message)),
    ).toBe(true);
  });
});
