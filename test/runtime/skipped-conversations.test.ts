import { join } from "node:path";
import { expect, it } from "vitest";
import { bytes, connection, dnsName, sized, text, toUdpPort } from "../specs/packets.js";
import { folderWith, wirelens } from "../support/cli.js";
import { pcapOf } from "../support/udp-capture.js";
import { timed } from "../support/wire-frames.js";

const QUERY = bytes("0007 0100 0001 0000 0000 0000", dnsName("example.test"), "0001 0001");
const OVER_TCP = sized(2, QUERY);
const web = connection(80);
const names = connection(53, { clientPort: 50001 });
const beforeQuery = [
  ...web.handshake,
  web.client.send(text("GET / HTTP/1.1\r\nHost: a")),
  ...names.handshake,
];
const query = [names.client.send(OVER_TCP.subarray(0, 9)), names.client.send(OVER_TCP.subarray(9))];
const DAY = 86_400_000_000;
const capture = pcapOf([
  ...[...beforeQuery, ...query].map((frame, index) => timed(index, frame)),
  timed(DAY, toUdpPort(53, QUERY)),
]);
const file = join(folderWith({ "mixed.pcap": capture }), "mixed.pcap");
const dissect = (...flags: string[]) => wirelens(["dissect", file, ...flags]).lines;

it("numbers the streams that a filter leaves out too", () => {
  const fields = ["-T", "fields", "-e", "frame.number", "-e", "tcp.stream", "-e", "tcp.seq"];
  expect(dissect("-Y", "dns", ...fields)).toEqual(["9\t1\t10", "10\t\t"]);
});

it.each([
  ["dns && tcp", [9]],
  ['dns.qry.name contains "example" && frame.number < 10', [9]],
  ["(dns && tcp) || tcp.port == 80", [1, 2, 3, 4, 9]],
  ["!dns", [1, 2, 3, 4, 5, 6, 7, 8]],
])("prints the lines for %s as it does with no filter", (filter, numbers) => {
  const all = dissect();
  expect(dissect("-Y", filter)).toEqual(numbers.map((number) => all[number - 1]));
});

it("does not blame a frame for the message that an idle conversation left unfinished", () => {
  expect(dissect().at(-1)).toMatch(/example\.test \[evicted\]$/);
});

it.each(["ip", "tcp", "tcp.port == 80"])("-Y %s keeps the protocol that a stream switches to", (filter) => {
  const { client, server, handshake } = connection(80);
  const capture = pcapOf([
    ...handshake,
    client.send(text("GET / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")),
    server.send(text("HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\n\r\n")),
    // RFC 6455: a ping with no payload.
    server.send("8900"),
  ]);
  const { lines } = wirelens(["dissect", "-", "-Y", filter, "-e", "websocket.opcode"], { input: capture });
  expect(lines.at(-1)).toBe("9");
});

it("keeps the other payloads of a frame that one payload lets pass", () => {
  const spec = `protocol Pair;
    message Both { binary First with BinaryEncoding{Length = 1}; binary Second; }
    message Left { byte N; }
    message Right { byte N; }
    endpoint Carrier accepts Both with Attach{Table = "udp.port", Keys = [9000]} {
      observe this accepts b:Both { OfferPayload("pair.part", 0, b.First); OfferPayload("pair.part", 1, b.Second); }
    }
    endpoint Lefts accepts Left with Attach{Table = "pair.part", Keys = [0]};
    endpoint Rights accepts Right with Attach{Table = "pair.part", Keys = [1]};`;
  const cwd = folderWith({ "pair.opn": spec, "a.pcap": pcapOf([toUdpPort(9000, "0708")]) });
  const flags = ["--spec", "pair.opn", "-Y", "Pair.Right.N == 8", "-e", "Pair.Left.N"];
  expect(wirelens(["dissect", "a.pcap", ...flags], { cwd }).lines).toEqual(["7"]);
});

it("keeps the other packets of an 802.11 aggregate that one packet lets pass", () => {
  const subframe = (frame) => {
    const payload = bytes("aaaa03 000000", frame.subarray(12));
    return bytes(frame.subarray(0, 12), sized(2, payload), Buffer.alloc(-(14 + payload.length) & 3));
  };
  const aggregate = (...frames) =>
    bytes("8801 2c00 020000000001 020000000002 020000000003 5000 8000", ...frames.map(subframe));
  const site = connection(80);
  const frames = [
    ...site.handshake.map((frame) => aggregate(frame)),
    aggregate(site.client.send(text("GET /start"))),
    aggregate(
      toUdpPort(69, "0001", text("boot.img\0octet\0")),
      toUdpPort(53, QUERY),
      site.client.send(text(" HTTP/1.1\r\nHost: a\r\n\r\n")),
    ),
  ];
  const fields = ["-e", "tftp.source_file", "-e", "http.request.uri"];
  const { lines } = wirelens(["dissect", "-", "-Y", "dns", ...fields], { input: pcapOf(frames, 105) });
  expect(lines).toEqual(["boot.img\t/start"]);
});

it("keeps both packets that a user's link layer offers", () => {
  const [first, second] = [toUdpPort(69, "0001", text("a\0octet\0")), toUdpPort(53, QUERY)].map((frame) =>
    frame.subarray(14),
  );
  const spec = `protocol Twin;
    message Both { binary First with BinaryEncoding{Length = ${first.length}}; binary Second; }
    endpoint Carrier accepts Both with Attach{Table = "linktype", Keys = [147]} {
      observe this accepts b:Both { OfferPayload("ip.version", 4, b.First); OfferPayload("ip.version", 4, b.Second); }
    }`;
  const cwd = folderWith({ "twin.opn": spec, "a.pcap": pcapOf([bytes(first, second)], 147) });
  const flags = ["--spec", "twin.opn", "-Y", "dns", "-e", "tftp.source_file"];
  expect(wirelens(["dissect", "a.pcap", ...flags], { cwd }).lines).toEqual(["a"]);
});

it("lets an idle conversation keep its number, whatever the output", () => {
  const { client, handshake } = connection(80);
  const opening = [...handshake, client.send(text("GET / HT"))].map((frame, index) => timed(index, frame));
  const input = pcapOf([...opening, timed(DAY, client.send(text("TP/1.1\r\n\r\n")))]);
  for (const more of [[], ["-e", "http.host"]]) {
    const { lines } = wirelens(["dissect", "-", "-e", "tcp.stream", "-e", "tcp.seq", ...more], { input });
    expect(lines.at(-1)!.trim()).toBe("0\t9");
  }
});

it("forgets an idle conversation once as many frames have passed as there may be flows", () => {
  const { client, handshake } = connection(80);
  const streamAfter = (count: number) => {
    const others = Array.from({ length: count }, () => timed(DAY, toUdpPort(9, "00")));
    const input = pcapOf([timed(0, handshake[0]), ...others, timed(DAY, client.send("00"))]);
    return wirelens(["dissect", "-", "-e", "tcp.stream", "--max-flows", "8"], { input }).lines.at(-1);
  };
  expect([streamAfter(7), streamAfter(8)]).toEqual(["0", "1"]);
});
