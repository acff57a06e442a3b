import { render } from "preact";
import { App } from "./app.js";
import { handleKey } from "./keys.js";
import { restoreTheme } from "./storage.js";
import { Viewer } from "./viewer.js";

// The worker's code is part of the page, since a page opened as a file may not load it from another.
const workerCode = new Blob([document.getElementById("worker")?.textContent ?? ""], {
  type: "text/javascript",
});
const viewer = new Viewer(new Worker(URL.createObjectURL(workerCode)));

restoreTheme();
if ("served" in document.body.dataset) viewer.connect();
else viewer.shelf.open("static", [], {});
render(<App viewer={viewer} />, document.getElementById("app") as HTMLElement);

addEventListener("keydown", (event) => handleKey(viewer, event));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener(
  "drop",
  (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    // The editor would paste the file.
    event.stopPropagation();
    void viewer.openFiles(event.dataTransfer.files);
  },
  { capture: true },
);
