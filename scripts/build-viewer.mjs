// Builds the viewer as one HTML file, which the server sends and which also works when opened as a file.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { deflateRawSync } from "node:zlib";
import { build } from "esbuild";

export const VIEWER_PAGE = "dist/viewer/index.html";
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="none" stroke="#1a62d6" stroke-width="2"><circle cx="8" cy="8" r="5"/><path d="M0 8h16"/></svg>`;

const packedLibrary = {
  name: "packed-library",
  setup(plugin) {
    const packed = deflateRawSync(fs.readFileSync("dist/library.txt")).toString("base64");
    plugin.initialOptions.define = { PACKED_LIBRARY: JSON.stringify(packed) };
    plugin.onResolve({ filter: /^#library-data$/ }, () => ({
      path: path.resolve("src/viewer/worker/packed-library.ts"),
    }));
  },
};

async function bundle(entry, plugins = []) {
  const { outputFiles } = await build({
    entryPoints: [`src/viewer/${entry}`],
    bundle: true,
    write: false,
    minify: true,
    plugins,
    target: "es2022",
    logLevel: "warning",
  });
  // With "<!--" before it, this text would keep the element from ending.
  return outputFiles[0].text.replace(/<(?=script)/gi, "\\x3c");
}

const hashOf = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** The bundled library must have been built. */
export async function buildViewer() {
  const [page, worker, style] = await Promise.all([
    bundle("page/main.tsx"),
    bundle("worker/main.ts", [packedLibrary]),
    bundle("page/styles/index.css"),
  ]);
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(page)}`,
    `style-src ${hashOf(style)}`,
    "worker-src blob:",
    "connect-src 'self'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  fs.mkdirSync(path.dirname(VIEWER_PAGE), { recursive: true });
  fs.writeFileSync(
    VIEWER_PAGE,
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>wirelens</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${style}</style>
</head>
<body>
<div id="app"><noscript>The viewer needs JavaScript.</noscript></div>
<script id="worker" type="text/plain">${worker}</script>
<script>${page}</script>
</body>
</html>
`,
  );
}
