import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { ACK, bytes, connection, FIN, text } from "./packets.js";
import { columns, dissect, faultsOf } from "./samples.js";

/** Dissects turns of a conversation: ">" is the client's and "<" the server's. */
async function converse(turns: (string | Uint8Array)[], port = 80) {
  const { client, server, handshake } = connection(port);
  const frames = turns.map((turn) => {
    const data = typeof turn === "string" ? text(turn.replaceAll("\n", "\r\n")) : turn;
    return (data[0] === 0x3e ? client : server).send(data.subarray(1));
  });
  return (await dissect([...handshake, ...frames, server.send("", FIN | ACK)])).slice(3);
}

describe("HTTP", () => {
  it("decodes a request and pairs its response, on any port", async () => {
    const frames = await converse(
      [
        ">GET /a?b=c HTTP/1.1\nhOsT:example.org \nUser-Agent: t/1\n\n",
        "<HTTP/1.1 404 Not Found\nContent-Type: text/plain\nContent-Length: 2\n\nno",
      ],
      61000,
    );
    expect(
      columns(frames, "http.request.method", "http.host", "http.user_agent", "http.request.full_uri")[0],
    ).toBe("GET|example.org|t/1|http://example.org/a?b=c");
    expect(
      columns(frames, "http.response.code", "http.content_length", "http.request_in", "http.time")[1],
    ).toBe("404|2|4|0.001000000");
  });

  it("gives a response to HEAD no body, within a pipeline", async () => {
    const ok = "HTTP/1.1 200 OK\nContent-Length: 3\n\n";
    const frames = await converse([
      ">GET /1 HTTP/1.1\n\nHEAD /2 HTTP/1.1\n\nGET /3 HTTP/1.1\n\n",
      `<${ok}one${ok}${ok}six`,
    ]);
    expect(columns(frames, "http.response.code", "http.file_data")[1]).toBe("200,200,200|one,six");
  });

  it("keeps a request open through 100 Continue", async () => {
    const frames = await converse([
      ">PUT / HTTP/1.1\nExpect: 100-continue\nContent-Length: 2\n\n",
      "<HTTP/1.1 100 Continue\n\n",
      ">ok",
      "<HTTP/1.1 204 No Content\n\n",
    ]);
    expect(
      columns(frames, "http.request.method", "http.response.code", "http.request_in").slice(0, 4),
    ).toEqual(["||", "|100|", "PUT||", "|204|6"]);
  });

  it("joins chunks and inflates gzip", async () => {
    const packed = gzipSync("hello, chunks");
    const chunk = (data: Buffer) =>
      bytes(text(`${data.length.toString(16).toUpperCase()};x=y\r\n`), data, "0d0a");
    const frames = await converse([
      "<HTTP/1.1 200 OK\nTransfer-Encoding: chunked\nContent-Encoding: gzip\n\n",
      bytes(text("<"), chunk(packed.subarray(0, 11)), chunk(packed.subarray(11))),
      "<0\nServer: trailer\n\n",
    ]);
    expect(columns(frames, "http.file_data", "http.server")).toEqual([
      "|",
      "|",
      "hello, chunks|trailer",
      "|",
    ]);
  });

  it("takes chunks that arrive a few bytes at a time", async () => {
    const body = "3\r\nabc\r\n".repeat(40) + "0\r\n\r\n";
    const pieces = body.match(/[^]{1,7}/g)!.map((piece) => text(`<${piece}`));
    const frames = await converse(["<HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n", ...pieces]);
    expect(columns(frames, "http.file_data").at(-2)).toBe("abc".repeat(40));
  });

  it("ends a body without a length at the close", async () => {
    const frames = await converse([
      ">GET / HTTP/1.0\n\n",
      "<HTTP/1.0 200 OK\nContent-Type: text/plain\n\nuntil ",
      "<close",
    ]);
    expect(columns(frames, "http.file_data")).toEqual(["", "", "", "until close"]);
  });

  it("hands a CONNECT tunnel to the protocol inside", async () => {
    const frames = await converse(
      [
        ">CONNECT example.org:443 HTTP/1.1\n\n",
        "<HTTP/1.1 200 OK\n\n",
        bytes(text(">"), "17 0303 0002 abcd"),
      ],
      3128,
    );
    expect(columns(frames, "http.response.code", "tls.record.length").slice(1, 3)).toEqual(["200|", "|2"]);
  });

  it("passes over a stray line break between requests", async () => {
    const frames = await converse([">POST /1 HTTP/1.1\nContent-Length: 1\n\nx\n", ">GET /2 HTTP/1.1\n\n"]);
    expect(columns(frames, "http.request.method").slice(0, 2)).toEqual(["POST", "GET"]);
    expect(frames.flatMap(faultsOf)).toEqual([]);
  });

  it("does not pair a response with a request whose own response began before the capture", async () => {
    const { client, server } = connection(80);
    const frames = await dissect([
      client.send(text("GET /1 HTTP/1.1\r\n\r\n")),
      server.send(text("the end of a body\n")),
      client.send(text("GET /2 HTTP/1.1\r\n\r\n")),
      server.send(text("HTTP/1.1 304 Not Modified\r\n\r\n")),
    ]);
    expect(columns(frames, "http.request_in")).toEqual(["", "", "", "3"]);
    expect(frames.flatMap(faultsOf)).toEqual([]);
  });

  it("claims no other protocol on its port", async () => {
    const frames = await converse(["<220 ready\n", ">HELO example.org\n", ">OPTIONS * RTSP/1.0\n\n"]);
    expect(frames.flatMap((frame) => frame.layers.map(({ name }) => name))).not.toContain("http");
  });

  it("reports a body that the close cuts short", async () => {
    const last = (await converse(["<HTTP/1.1 200 OK\nContent-Length: 50\n\nshort"]))[1];
    expect(faultsOf(last)).toEqual(["truncated"]);
  });

  it("reports a chunk size that is no number, and goes on with the next message", async () => {
    const frames = await converse([
      "<HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\nzz\n",
      "<HTTP/1.1 304 Not Modified\n\n",
    ]);
    expect(faultsOf(frames[0])).toEqual(["constraint"]);
    expect(columns(frames, "http.response.code")).toEqual(["200", "304", ""]);
  });
});

it("finds the next request after a gap, however the bytes are cut", async () => {
  const rest = "HTTP/1 NOT YET\nsee HTTP/1.1\nABCD/\nxGET /2 HTTP/1.1\r\n\r\n";
  for (let cut = 0; cut < rest.length; cut++) {
    const { client, server, handshake } = connection(80);
    const first = client.send(text("GET /1 HTTP/1.1\r\n\r\n"));
    client.send(text("lost"));
    const later = [
      server.send("", ACK),
      client.send(text(rest.slice(0, cut))),
      client.send(text(rest.slice(cut))),
    ];
    const frames = await dissect([...handshake, first, ...later]);
    expect(columns(frames, "http.request.uri").filter(Boolean), `cut at ${cut}`).toEqual(["/1", "/2"]);
  }
});
