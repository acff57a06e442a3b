import { execFileSync } from "node:child_process";

export function setup() {
  execFileSync(process.execPath, ["scripts/build.mjs", "--if-stale", "--viewer"], { stdio: "inherit" });
}
