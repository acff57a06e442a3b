import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, hasProgram } from "../support/cli.js";
import { bundled, captureOf, columns, dissect, faultsOf } from "./samples.js";

interface Conversation {
  frames: Uint8Array[];
  fields: string[];
  /** For each frame that has any of the fields, their values with "|" between them. */
  rows: string[];
  /** The kinds of the errors in all frames. */
  faults?: string[];
  /** Of the last frame. */
  summary?: string;
  /** Why tshark is not asked. */
  differs?: string;
}

const filled = (rows: string[]) => rows.filter((row) => /[^|]/.test(row));

export function askTshark(frames: Uint8Array[], fields: string[], keyLog = "") {
  const folder = folderWith({ "made.pcapng": captureOf(frames.map((frame) => ({ frame }))), keys: keyLog });
  const input = ["-n", "-r", join(folder, "made.pcapng"), "-o", `tls.keylog_file:${join(folder, "keys")}`];
  const output = execFileSync(
    "tshark",
    [...input, "-T", "fields", "-E", "separator=|", ...fields.flatMap((name) => ["-e", name])],
    { stdio: ["pipe", "pipe", "ignore"] },
  );
  return String(output).split("\n").slice(0, -1);
}

/** A test for each conversation, and one that holds them all against tshark. No two may share their ports. */
export function describeConversations(title: string, conversations: Record<string, Conversation>) {
  describe(title, () => {
    it.each(Object.entries(conversations))(
      "%s",
      async (_, { frames, fields, rows, faults = [], summary }) => {
        const dissected = await dissect(frames);
        expect(filled(columns(dissected, ...fields))).toEqual(rows);
        expect(dissected.flatMap(faultsOf)).toEqual(faults);
        if (summary) expect(dissected.at(-1).summary).toBe(summary);

        // A reader of only these fields makes the engine leave out what it thinks they do not need.
        const cursor = bundled.cursor({ fields });
        const pruned = frames.flatMap((frame) => columns([cursor.push(frame)], ...fields));
        expect(filled(pruned)).toEqual(rows);
      },
    );

    it.skipIf(!hasProgram("tshark"))(
      "expects what tshark prints",
      () => {
        const compared = Object.entries(conversations).filter(([, { differs }]) => !differs);
        const names = [...new Set(compared.flatMap(([, { fields }]) => fields))];
        const table = askTshark(
          compared.flatMap(([, { frames }]) => frames),
          names,
        ).map((row) => row.split("|"));
        const printed = compared.map(([name, { frames, fields }]) => {
          const own = table.splice(0, frames.length);
          return [name, filled(own.map((row) => fields.map((field) => row[names.indexOf(field)]).join("|")))];
        });
        expect(printed).toEqual(compared.map(([name, { rows }]) => [name, rows]));
      },
      60_000,
    );
  });
}
