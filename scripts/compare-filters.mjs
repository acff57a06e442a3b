// Compares the frames that each filter of test/filter/filters.tsv selects with those that tshark selects.
// Usage: node scripts/compare-filters.mjs CAPTURE…   (they are joined into one)
//        node scripts/compare-filters.mjs --record   (writes tshark's answers on the demo capture into the table)
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const table = inProject("test/filter/filters.tsv");
const filters = readFileSync(table, "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split("\t")[0]);

/** Filters on fields that wirelens finds in more frames than tshark does. */
const QUOTED_TCP = "tshark reads only the start of a TCP header that an ICMP error quotes";
const EXPLAINED = new Map([
  ["tcp.flags.fin", QUOTED_TCP],
  ["!(tcp.flags & 0x10) && tcp", QUOTED_TCP],
  ["tls.record.content_type == 21", "tshark does not resume after a lost segment"],
]);

function select([program, ...flags], capture, filter) {
  const parameters = [...flags, "-r", capture, "-Y", filter, "-T", "fields", "-e", "frame.number"];
  return execFileSync(program, parameters, { encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 })
    .split("\n")
    .filter(Boolean)
    .map(Number);
}
const tshark = ["tshark", "-n", "-o", "tcp.reassemble_out_of_order:TRUE"];
const wirelens = [process.execPath, inProject("dist/lib/wirelens.cjs")];

/** 1,2,3,7 as `1-3 7`. */
function runs(numbers) {
  const parts = numbers.map((number, index) =>
    numbers[index - 1] !== number - 1 ? ` ${number}` : numbers[index + 1] !== number + 1 ? `-${number}` : "",
  );
  return parts.join("").trim() || "none";
}

function compare(capture) {
  let [differing, unexplained] = [0, 0];
  for (const filter of filters) {
    const [theirs, ours] = [tshark, wirelens].map((program) => new Set(select(program, capture, filter)));
    const only = (one, other) => runs([...one].filter((number) => !other.has(number))).slice(0, 80);
    if (only(theirs, ours) === "none" && only(ours, theirs) === "none") continue;
    differing++;
    console.log(`${filter}\n  only tshark: ${only(theirs, ours)}\n  only wirelens: ${only(ours, theirs)}`);
    if (EXPLAINED.has(filter)) console.log(`  known: ${EXPLAINED.get(filter)}`);
    else unexplained++;
  }
  console.log(`${filters.length - differing} of ${filters.length} filters select the same frames as tshark`);
  process.exitCode = unexplained > 0 ? 1 : 0;
}

if (process.argv[2] === "--record") {
  writeFileSync(
    table,
    filters
      .map((filter) => `${filter}\t${runs(select(tshark, inProject("captures/demo.pcapng"), filter))}\n`)
      .join(""),
  );
} else {
  const work = mkdtempSync(join(tmpdir(), "wirelens-"));
  try {
    execFileSync("mergecap", ["-w", join(work, "all"), ...process.argv.slice(2)]);
    compare(join(work, "all"));
  } finally {
    rmSync(work, { recursive: true });
  }
}
