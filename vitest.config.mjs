import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = (file) => fileURLToPath(new URL(`dist/lib/${file}`, import.meta.url));

export default defineConfig({
  // Tests use the package as it ships, loaded by Node itself.
  resolve: {
    alias: [
      { find: /^wirelens$/, replacement: built("index.js") },
      { find: /^wirelens\/node$/, replacement: built("node.js") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/build.ts"],
    server: { deps: { external: [/\/dist\/lib\//] } },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
