// Counts the names that were asked for in a capture.
// Run `node examples/count-dns-names.mjs captures/demo.pcapng`.
import { loadSpecs, openCapture } from "wirelens/node";

const specs = await loadSpecs([]);
const name = specs.field("dns.qry.name");
// A cursor that names its fields leaves out all other work.
const cursor = specs.cursor({ fields: [name], filter: "dns.flags.response == 0" });
const counts = new Map();

await cursor.scan(openCapture(process.argv[2] ?? "-"), (frame) => {
  for (const asked of frame.getAll(name)) counts.set(asked, (counts.get(asked) ?? 0) + 1);
});
for (const [asked, count] of [...counts].sort((a, b) => b[1] - a[1]))
  console.log(count, JSON.stringify(asked));
