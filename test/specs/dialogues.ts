import { describe, expect, it } from "vitest";
import { hasProgram } from "../support/cli.js";
import { bytes, type Bytes, connection } from "./packets.js";
import { columns, dissect, faultsOf, tsharkColumns } from "./samples.js";

/** Who sends what, and the values of the dialogue's fields in that frame, with "|" between fields. */
type Turn = [sender: "client" | "server", payload: Bytes, expected: string];

interface Dialogue {
  fields: string[];
  turns: Turn[];
  /** Bytes of the last turn that the snap length leaves. */
  captured?: number;
  /** The kinds of all errors. */
  faults?: string[];
  /** Of the last frame. */
  summary?: string;
  /** Why tshark is not asked. */
  differs?: string;
}

function packetsOf(port: number, { turns, captured }: Dialogue, clientPort: number) {
  const ends = connection(port, { clientPort });
  const sent = turns.map(([sender, payload], index) => {
    const frame = ends[sender].send(payload);
    const isCut = captured !== undefined && index === turns.length - 1;
    return isCut ? { frame, captured: frame.length - bytes(payload).length + captured } : { frame };
  });
  return [...ends.handshake.map((frame) => ({ frame })), ...sent];
}

const HANDSHAKE = 3;
const expectedOf = ({ turns }: Dialogue) => turns.map(([, , expected]) => expected);

/** A test for each dialogue over TCP, and one that holds their expected values against tshark. */
export function describeDialogues(title: string, port: number, dialogues: Record<string, Dialogue>) {
  describe(title, () => {
    it.each(Object.entries(dialogues))("%s", async (_, dialogue) => {
      const frames = (await dissect(packetsOf(port, dialogue, 50000))).slice(HANDSHAKE);
      expect(columns(frames, ...dialogue.fields)).toEqual(expectedOf(dialogue));
      expect(frames.flatMap(faultsOf)).toEqual(dialogue.faults ?? []);
      if (dialogue.summary) expect(frames.at(-1)?.summary).toBe(dialogue.summary);
    });

    it.skipIf(!hasProgram("tshark"))("expects what tshark prints", () => {
      const compared = Object.values(dialogues).filter(({ differs }) => !differs);
      const names = [...new Set(compared.flatMap(({ fields }) => fields))];
      const packets = compared.flatMap((dialogue, index) => packetsOf(port, dialogue, 50000 + index));
      const rows = tsharkColumns(packets, names);
      const printed = compared.map(({ fields, turns }) =>
        rows
          .splice(0, HANDSHAKE + turns.length)
          .slice(HANDSHAKE)
          .map((row) => fields.map((field) => row[names.indexOf(field)]).join("|")),
      );
      expect(printed).toEqual(compared.map(expectedOf));
    });
  });
}
