// node bench/viewer.mjs CAPTURE [ROUNDS]
// Times the viewer in Chromium: the first rows, the whole list, scrolling, and a spec edit in the last DNS query.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { scratch } from "./measure.mjs";

const BIN = fileURLToPath(new URL("../dist/lib/wirelens.cjs", import.meta.url));
const EDITS = 5;
const SCROLL_FRAMES = 120;
const SCROLL_PIXELS = 120;
const [capture, rounds = "3"] = process.argv.slice(2);
if (!capture) {
  console.error("usage: node bench/viewer.mjs CAPTURE [ROUNDS]");
  process.exit(2);
}

/** It takes the place of DNS, so that the edit shows in real frames. */
const SPEC = "module probe\n\npacket Probe {\n    ident: u16,\n    rest: bytes[remaining],\n}\n";

/** Runs in the page: `seen(selector, text)` gives the time at which the text is first drawn. */
function installProbe() {
  window.seen = (selector, text = "") =>
    new Promise((resolve) => {
      const look = () => {
        if (![...document.querySelectorAll(selector)].some((each) => each.textContent.includes(text))) return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now()));
      };
      const observer = new MutationObserver(look);
      observer.observe(document, { subtree: true, childList: true, characterData: true });
      look();
    });
  window.firstRows = window.seen(".packet[role]");
  window.wholeList = window.firstRows.then(() => window.seen("footer:not(:has(progress))"));
}

/** Runs in the page. */
async function scroll([frames, pixels]) {
  const list = document.getElementById("packets");
  const gaps = [];
  let blank = 0;
  let before = await new Promise(requestAnimationFrame);
  while (gaps.length < frames) {
    list.scrollTop += pixels;
    const now = await new Promise(requestAnimationFrame);
    gaps.push(now - before);
    before = now;
    if (list.querySelector(".packet:empty")) blank++;
  }
  return { gaps, blank };
}

/** Types a letter, which makes the field's name `name`. */
async function timeEdit(page, letter, name) {
  await page.evaluate((text) => {
    const typed = new Promise((resolve) =>
      addEventListener("beforeinput", () => resolve(performance.now()), { once: true, capture: true }),
    );
    window.editTime = Promise.all([typed, window.seen(".node", text)]).then(([start, end]) => end - start);
  }, name);
  await page.keyboard.insertText(letter);
  return page.evaluate(() => window.editTime);
}

const quantile = (numbers, share) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length * share)];
const spec = path.join(scratch, "probe.wspec");
fs.writeFileSync(spec, SPEC);
const server = spawn(process.execPath, [BIN, "view", capture, "--spec", spec, "-d", "udp.port==53,Probe"], {
  stdio: ["ignore", "pipe", "inherit"],
});
process.on("exit", () => server.kill());
const url = String((await once(server.stdout, "data"))[0]).trim();
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
const times = { "first rows": [], "whole list": [], "scrolled frame": [], "spec edit": [] };
let blankFrames = 0;
for (let round = 0; round < Number(rounds); round++) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(120_000);
  await page.addInitScript(installProbe);
  await page.goto(url);
  times["first rows"].push(await page.evaluate(() => window.firstRows));
  times["whole list"].push(await page.evaluate(() => window.wholeList));
  const { gaps, blank } = await page.evaluate(scroll, [SCROLL_FRAMES, SCROLL_PIXELS]);
  times["scrolled frame"].push(...gaps);
  blankFrames += blank;
  await page.fill("#filter", "udp.dstport == 53 && !icmp && !icmpv6");
  await page.press("#filter", "Enter");
  await page.locator("footer:not(:has(progress)) #counts", { hasText: " of " }).waitFor();
  await page.press("#packets", "End");
  await page.getByText("Preview").waitFor({ state: "detached" });
  await page.locator(".cm-line", { hasText: "ident" }).click();
  await page.keyboard.press("Home");
  for (let count = 1; count <= EDITS; count++)
    times["spec edit"].push(await timeEdit(page, "x", `${"x".repeat(count)}ident`));
  await page.close();
}
await browser.close();
server.kill();
for (const [name, values] of Object.entries(times))
  console.log(
    `${name.padEnd(15)} median ${quantile(values, 0.5).toFixed(0)} ms, 95th percentile ${quantile(values, 0.95).toFixed(0)} ms`,
  );
console.log(`${blankFrames} of ${times["scrolled frame"].length} scrolled frames had a blank row`);
