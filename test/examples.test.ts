import { execFile, execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { expect, it, onTestFinished } from "vitest";
import { DEMO, folderWith, hasProgram } from "./support/cli.js";

it("count-dns-names counts the queries of the demo capture", () => {
  const lines = execFileSync(process.execPath, ["examples/count-dns-names.mjs", DEMO], {
    encoding: "utf8",
  }).split("\n");
  expect(lines.slice(0, 2)).toEqual(['3 "www.example.test"', '2 "example.test"']);
});

it("udp-socket decodes a query, and survives a broken one", async () => {
  const child = spawn(process.execPath, ["examples/udp-socket.mjs"]);
  const socket = createSocket("udp4");
  onTestFinished(() => void (child.kill(), socket.close()));
  const port = Number(/\d+/.exec(await once(child.stderr, "data")));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const query = Buffer.from("123401000001000000000000016104746573740000010001", "hex");
  socket.send(query.subarray(0, 15), port, "127.0.0.1");
  expect(JSON.parse((await lines.next()).value).problem.level).toBe("error");
  socket.send(query, port, "127.0.0.1");
  expect((await lines.next()).value).toContain('"a.test"');
});

it.skipIf(!hasProgram("chromium"))(
  "the page decodes in a browser, under a policy that forbids eval",
  async () => {
    const [bundle] = buildSync({
      entryPoints: ["examples/browser/page.js"],
      bundle: true,
      write: false,
    }).outputFiles;
    const files = new Map([
      ["/?capture=demo", ["text/html", readFileSync("examples/browser/index.html")]],
      ["/bundle.js", ["text/javascript", bundle.contents]],
      ["/demo", ["application/octet-stream", readFileSync(DEMO)]],
    ]);
    const server = createServer((request, response) => {
      const [type, content] = files.get(request.url) ?? ["text/plain", ""];
      response.setHeader("Content-Type", type).end(content);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const { stdout } = await promisify(execFile)("chromium", [
      ...["--headless", "--no-sandbox", "--disable-gpu", "--virtual-time-budget=10000", "--dump-dom"],
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      `--user-data-dir=${folderWith()}`,
      `http://127.0.0.1:${server.address().port}/?capture=demo`,
    ]);
    expect(stdout).toContain("114 frames shown");
    expect(stdout).toMatch(/udp:dns: .*www\.example\.test/);
  },
);
