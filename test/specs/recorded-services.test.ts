import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { compile, type DissectedFrame } from "wirelens";
import { openCapture } from "wirelens/node";
import { hasProgram } from "../support/cli.js";
import { columns, dissect, faultsOf, valuesOf } from "./samples.js";

// captures/make-services.sh records it, and has the settings that the expected values come from.
const CAPTURE = "captures/services.pcapng";

const frames: DissectedFrame[] = [];
const all = (name: string) => frames.flatMap((frame) => valuesOf(frame, name));

beforeAll(async () => {
  for await (const frame of compile([]).dissect(openCapture(CAPTURE))) frames.push(frame);
});

describe("traffic of real servers and clients", () => {
  it("has no faults", () => {
    expect(frames.flatMap(faultsOf)).toEqual([]);
  });

  it.each([
    ["tftp.block", ["0", "1", "2", "3"]],
    ["smtp.req.command", ["DATA", "EHLO", "MAIL", "QUIT", "RCPT"]],
    ["syslog.appname", ["probe"]],
    ["coap.opt.uri_path", [".well-known", "core"]],
    ["mqtt.topic", ["room/#", "room/1"]],
    ["pgsql.query", ["select 6 * 7 as answer"]],
    ["pgsql.val.data", ["3432"]],
    ["bgp.open.myas", ["64501", "64502"]],
    ["bgp.nlri_prefix", ["198.51.100.128", "198.51.100.64"]],
    ["ospf.msg", ["1", "2", "3", "4", "5"]],
    ["igmp.maddr", ["224.0.0.5", "224.0.0.6"]],
    ["stp.root.hw", ["02:00:00:00:00:01"]],
  ])("shows %s", (name, expected) => {
    expect([...new Set(all(name))].sort()).toEqual(expected);
  });

  it("follows FTP and PostgreSQL into TLS when only TLS is asked for", async () => {
    const ports = new Set<string>();
    await compile([])
      .cursor({ fields: ["tcp.dstport", "tls.handshake.type"] })
      .scan(openCapture(CAPTURE), (frame) => {
        if (frame.text("tls.handshake.type") === "1") ports.add(frame.text("tcp.dstport"));
      });
    expect([...ports]).toEqual(["21", "5432"]);
  });

  it.skipIf(!hasProgram("tshark"))("agrees with tshark", () => {
    const names =
      `tftp.opcode tftp.block tftp.option.value smtp.req.command smtp.response.code syslog.facility
      syslog.level ssh.protocol ssh.kex_algorithms ssh.message_code coap.type coap.code coap.mid mqtt.msgtype
      mqtt.topic mqtt.clientid mqtt.msgid pgsql.length pgsql.query pgsql.parameter_value bgp.type bgp.length
      bgp.cap.type bgp.nlri_prefix bgp.update.path_attribute.as_path_segment.as4 ospf.msg ospf.srcrouter
      ospf.lsa ospf.lsa.seqnum ospf.advrouter igmp.type igmp.maddr stp.type stp.root.cost stp.hello`.split(
        /\s+/,
      );
    const output = execFileSync(
      "tshark",
      ["-n", "-r", CAPTURE, "-T", "fields", "-E", "separator=|", ...names.flatMap((name) => ["-e", name])],
      { stdio: ["pipe", "pipe", "ignore"], encoding: "utf8" },
    );
    expect(columns(frames, ...names)).toEqual(output.split("\n").slice(0, -1));
  });

  it("blames damage on the packet, never on a spec", async () => {
    const damage = fc.tuple(fc.nat(), fc.nat(255));
    const eachFrame = fc.array(damage, { minLength: frames.length, maxLength: frames.length });
    await fc.assert(
      fc.asyncProperty(eachFrame, async (changes) => {
        const damaged = frames.map((frame, index) => {
          const data = Uint8Array.from(frame.bytes);
          const size = (frame.text("tcp.payload") || frame.text("udp.payload")).length / 2;
          const span = size || (frame.has("tcp.port") ? 0 : data.length - 34);
          const [place, value] = changes[index];
          if (span > 0 && index % 3 === changes[0][1] % 3)
            data[data.length - span + (place % Math.min(span, 64))] = value;
          return data;
        });
        const results = await dissect(damaged);
        expect(results.filter((frame) => frame.summary === "")).toEqual([]);
        results.forEach((frame) => JSON.stringify(frame));
        const blamed = results.flatMap(({ diagnostics }) =>
          diagnostics.filter(({ kind }) => kind === "spec"),
        );
        expect(blamed).toEqual([]);
      }),
      { seed: 7, numRuns: 12, endOnFailure: true },
    );
  });
});
