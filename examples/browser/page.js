// Lists the frames of a capture that the user picks, or that `?capture=URL` names on the page's own server.
// Run `npx esbuild examples/browser/page.js --bundle --outfile=examples/browser/bundle.js`, and open index.html.
import { compile, readCapture } from "wirelens";

const MOST_FRAMES = 5000;
const specs = compile([]);
const [picker, status, list] = ["input", "p", "ol"].map((tag) => document.querySelector(tag));

async function show(file) {
  list.replaceChildren();
  try {
    for await (const frame of specs.dissect(readCapture(file))) {
      const item = list.appendChild(document.createElement("li"));
      item.textContent = `${frame.get("frame.protocols")}: ${frame.summary}`;
      if (frame.number === MOST_FRAMES) break;
    }
    status.textContent = `${list.children.length} frames shown`;
  } catch (error) {
    status.textContent = error.message;
  }
}

picker.addEventListener("change", () => picker.files[0] && show(picker.files[0]));
const url = new URLSearchParams(location.search).get("capture");
if (url) fetch(url).then(async (response) => show(await response.arrayBuffer()));
