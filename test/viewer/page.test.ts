import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { canCapture } from "../live/network.js";
import { wirelens } from "../support/cli.js";
import { ipFrame } from "../support/wire-frames.js";
import { captureOf, MARKUP, SENSOR_FLAGS, SENSOR_SPEC, sensorFolder, startViewer } from "./support.js";

const CHROMIUM = "/usr/bin/chromium";

describe.skipIf(!existsSync(CHROMIUM))("the viewer's page", () => {
  let browser, page, complaints, sensorUrl;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM });
    sensorUrl = await startViewer(["a.pcap", ...SENSOR_FLAGS], sensorFolder());
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    complaints = [];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  });
  afterEach(async () => {
    const seen = [...complaints];
    await page.close();
    expect(seen).toEqual([]);
  });

  const soon = (read) => expect.poll(read, { timeout: 20_000 });
  const texts = (selector) => soon(() => page.locator(selector).allTextContents());
  const numbers = () => texts(".packet[role] > :first-child");
  const selectedField = () => texts(".node[aria-selected=true]");
  const field = (text) => page.getByRole("treeitem").filter({ hasText: text }).first();
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const tab = (name) => page.getByRole("tab", { name }).click();
  async function rewrite(text) {
    const editor = page.locator(".cm-content");
    await editor.press("Control+a");
    await editor.evaluate((element, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);
  }
  async function filter(text) {
    await page.fill("#filter", text);
    await page.press("#filter", "Enter");
  }
  async function drop(name, bytes) {
    await page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      [name, [...bytes]],
    );
  }

  it("opens a capture, and links fields, bytes, bits and spec lines both ways", async () => {
    await page.goto(sensorUrl);
    await numbers().toEqual(["1", "2", "3", "4"]);
    await field("reading 258").click();
    await texts(".octets .lit").toEqual(["01", "02"]);
    await field("battery 7").click();
    await texts(".bits .lit").toEqual(["0", "1", "1", "1"]);
    await press("Go to spec");
    await texts(".cm-activeLine").toEqual(["    battery: bits[4],"]);

    // RFC 791: the time to live is byte 8 of the header, and its first byte holds two fields.
    await page.click('.octets [data-at="22"]');
    await selectedField().toEqual(["TTL 64"]);
    await page.click('.octets [data-at="14"]');
    await selectedField().toEqual(["Version 4"]);
    await page.click('.octets [data-at="14"]');
    await selectedField().toEqual(["IHL 5"]);
    await tab("Diagram");
    await texts(".diagram .lit span").toEqual(["IHL", "5"]);

    await page.press("#packets", "End");
    await texts(".packet[aria-selected=true] > :first-child").toEqual(["4"]);
    await texts(".fields .footnote button").toEqual(["3", "4"]);
    await press("3");
    await field("Frame 3").waitFor();
  });

  it("filters, with completion and errors in place", async () => {
    await page.goto(sensorUrl);
    await field("battery 7").click();
    await press("Filter by");
    await numbers().toEqual(["1"]);
    await filter("tcp.prot == 80");
    await texts(".complaint mark").toEqual(["tcp.prot"]);
    await numbers().toEqual(["1"]);
    await page.fill("#filter", "tcp.dstp");
    await page.getByRole("option", { name: "tcp.dstport" }).waitFor();
    await page.keyboard.press("Tab");
    await page.keyboard.type(" == 80\n");
    await numbers().toEqual(["3", "4"]);
    await field("Frame 3").waitFor();

    await tab("Protocols");
    await press("udp");
    await numbers().toEqual(["1", "2"]);
    await tab("Diagnostics");
    await page.getByRole("button", { name: "Frame 2" }).click();
    await field("reading 65280").waitFor();
    await page.getByRole("button", { name: "sensor.wspec:7" }).first().click();
    await texts(".cm-activeLine").toEqual(["    require reading < 1000,"]);
  });

  it("shows a packet's markup as text in every pane", async () => {
    await page.goto(sensorUrl);
    await page.locator(".packet", { hasText: MARKUP }).click();
    await field(MARKUP).waitFor();
    await press("Follow");
    await soon(async () => (await page.locator(".turn pre").allTextContents()).join("")).toBe(
      `GET /${MARKUP} HTTP/1.1\nHost: a\n\n`,
    );
    await tab("Sequence");
    await page.locator(".exchange", { hasText: MARKUP }).waitFor();
    expect(await page.locator("#app script, #app img").count()).toBe(0);
    expect(await page.title()).toBe("a.pcap – wirelens");
  });

  it("decodes again on each edit, keeps edits over a reload, and saves them", async () => {
    const folder = sensorFolder();
    const path = join(folder, "sensor.wspec");
    await page.goto(await startViewer(["a.pcap", ...SENSOR_FLAGS], folder));
    const edited = SENSOR_SPEC.replace("u16", "u16le");
    await rewrite(edited);
    await field("reading 513").waitFor();
    await rewrite(SENSOR_SPEC.replace("u16", "u17"));
    await texts(".cm-lintRange-error").toEqual(["u17"]);
    expect(await field("reading 513").count()).toBe(1);

    await rewrite(edited);
    await page.reload();
    await field("reading 513").waitFor();
    expect(readFileSync(path, "utf8")).toBe(SENSOR_SPEC);
    await press("Save");
    await soon(() => readFileSync(path, "utf8")).toBe(edited);

    writeFileSync(path, SENSOR_SPEC.replace("battery", "charge"));
    await field("charge 7").waitFor();
    await rewrite(SENSOR_SPEC.replace("battery", "mine"));
    await field("mine 7").waitFor();
    writeFileSync(path, SENSOR_SPEC.replace("battery", "theirs"));
    await press("Load the file");
    await field("theirs 7").waitFor();
  });

  it("edits a bundled spec, and opens edits stored in format 1", async () => {
    await page.goto(sensorUrl);
    await page.click('.octets [data-at="22"]');
    await press("Go to spec");
    await page.locator(".cm-activeLine", { hasText: "TTL" }).waitFor();
    await page.keyboard.insertText("Renamed");
    await field("RenamedTTL 64").waitFor();
    page.on("dialog", (dialog) => dialog.accept());
    await press("Revert");
    await field(/^ ?TTL 64/).waitFor();

    const drafts = [
      { name: "sensor.wspec", base: SENSOR_SPEC, text: SENSOR_SPEC.replace("battery", "stored") },
    ];
    await page.evaluate((value) => {
      const key = Object.keys(localStorage).find((each) => each.startsWith("wirelens.edits.1:"));
      localStorage.setItem(key, value);
    }, JSON.stringify({ drafts }));
    await page.reload();
    await field("stored 7").waitFor();
  });

  it("gives a frame far into a capture the values that depend on all before it", async () => {
    const frames = Array.from({ length: 8000 }, (_, index) =>
      ipFrame({ from: `10.0.${index >> 8}.${index & 255}:5000`, to: "10.1.0.0:5001", payload: "x" }),
    );
    await page.goto(await startViewer(["many.pcap"], sensorFolder({ "many.pcap": captureOf(frames) })));
    await texts("#counts").toEqual(["8,000 frames"]);
    await page.locator("progress").waitFor({ state: "detached" });
    await page.press("#packets", "End");
    await field("Stream 7999").waitFor();
    await page.press("#packets", "ArrowUp");
    await field("Stream 7998").waitFor();
    expect(await page.locator(".packet").count()).toBeLessThan(60);
  });

  it("works as a file with no server, and sends nothing", async () => {
    const folder = sensorFolder();
    expect(wirelens(["view", "--export", "viewer.html"], { cwd: folder }).status).toBe(0);
    const requests = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(join(folder, "viewer.html")).href);
    await drop("notes.txt", Buffer.from("This is not a capture at all."));
    await page.getByRole("alert").filter({ hasText: "notes.txt" }).waitFor();
    await drop("cut.pcap", readFileSync(join(folder, "a.pcap")).subarray(0, -3));
    await page.getByRole("alert").filter({ hasText: "cut.pcap" }).waitFor();
    await numbers().toEqual(["1", "2", "3"]);
    await drop("sensor.wspec", Buffer.from(SENSOR_SPEC));
    await page.getByLabel("Decode as").fill("udp.port==9000,Report");
    await field("reading 258").waitFor();

    for (const extension of [".opn", ".rflx", ".wspec", ".ap"]) {
      await page.getByLabel("New spec").selectOption(extension);
      await page.getByLabel("Decode as").fill("udp.port==9000,Packet");
      await field(/kind 23/i).waitFor();
      await page.getByLabel("Decode as").fill("udp.port==9000,Report");
      await field("reading 258").waitFor();
      page.once("dialog", (dialog) => dialog.accept());
      await press("Remove");
    }
    expect(requests.filter((url) => !/^(file|blob|data):/.test(url))).toEqual([]);
  });

  it.skipIf(!canCapture)("shows live traffic, with a pause and a bounded history", async () => {
    const socket = createSocket("udp4").bind(0, "127.0.0.1").unref();
    await once(socket, "listening");
    const { port } = socket.address();
    const send = (count) => Array.from({ length: count }, () => socket.send("x", port, "127.0.0.1"));
    await page.goto(await startViewer(["-i", "lo", "-f", `udp port ${port}`, "--history", "8"]));
    await page.getByText("Waiting for traffic").waitFor();
    send(3);
    await numbers().toEqual(["1", "2", "3"]);
    await press("Pause");
    await page.getByText("Resume").waitFor();
    send(6);
    await texts("#counts").toEqual(["3 frames, 6 waiting"]);
    await press("Resume");
    await numbers().toEqual(["4", "5", "6", "7", "8", "9"]);
    socket.close();
  });
});
