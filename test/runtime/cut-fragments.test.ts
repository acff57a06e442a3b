import { expect, it } from "vitest";
import { compile } from "wirelens";
import { toUdpPort } from "../specs/packets.js";

it("blames the packet, not the spec, for a fragment that is longer than its record", () => {
  const record = "16 fefd 0000 000000000001 0010";
  const fragment = "01 000040 0001 000000 000020 fefd7f11";
  const frame = compile([])
    .cursor({ diagnostics: true })
    .push(toUdpPort(7002, record, fragment));
  expect(frame?.text("dtls.handshake.fragment_length")).toBe("32");
  expect(frame?.diagnostics.map(({ kind }) => kind)).toEqual(["malformed"]);
});
