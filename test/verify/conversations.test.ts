import { expect, it } from "vitest";
import { compile, readConversations } from "wirelens";
import { type FrameParts, ipFrame, timed } from "../support/wire-frames.js";

const specs = compile();
const [A, B, C] = ["10.0.0.1:50000", "10.0.0.2:9000", "10.0.0.3:50001"];
const [SYN, SYN_ACK] = [0x02, 0x12];
const tcp = (from: string, sequence: number, payload: string, flags = 0x08) => ({
  from,
  to: from === A ? B : A,
  payload,
  tcp: { sequence, flags },
});

async function split(frames: FrameParts[], filter?: string) {
  const found: string[] = [];
  const capture = frames.map((frame, index) => timed(index, ipFrame(frame)));
  for await (const { transport, initiator, payloads, gapAt } of readConversations(specs, capture, {
    filter,
  })) {
    const texts = payloads.map(
      ({ frame, from, bytes }) => `${frame}${from === "initiator" ? ">" : "<"}${Buffer.from(bytes)}`,
    );
    found.push([transport, initiator, ...texts, ...(gapAt ? [`gap at ${gapAt}`] : [])].join(" "));
  }
  return found;
}

it("keeps the datagrams of each pair of sockets together", async () => {
  const frames = [
    { from: A, to: B, payload: "a" },
    { from: C, to: B, payload: "c" },
    { from: B, to: A },
  ];
  expect(await split(frames)).toEqual([`udp ${A} 1>a 3<`, `udp ${C} 2>c`]);
  expect(await split(frames, "udp.port == 50001")).toEqual([`udp ${C} 2>c`]);
});

it("puts a stream in order, without its repeats, and starts anew when its ports are reused", async () => {
  const frames = [
    tcp(A, 9, "", SYN),
    tcp(B, 49, "", SYN_ACK),
    tcp(A, 12, "cd"),
    tcp(A, 10, "ab"),
    tcp(A, 10, "ab"),
    tcp(B, 50, "ok"),
  ];
  expect(await split([...frames, tcp(A, 999, "", SYN), tcp(A, 1000, "new")])).toEqual([
    `tcp ${A} 4>ab 4>cd 6<ok`,
    `tcp ${A} 8>new`,
  ]);
});

it("stops at bytes that the capture lacks", async () => {
  expect(await split([tcp(A, 10, "ab"), tcp(A, 20, "later"), tcp(B, 50, "ok")])).toEqual([
    `tcp ${A} 1>ab gap at 2`,
  ]);
});
