// Messages of the three formats in specs/, and the job of turning each into a plain object.
import { loadSpecs } from "wirelens/node";
import { seeded } from "../fuzz/mutate.mjs";
import { specFile } from "./ours.mjs";
import { fold } from "./peers/digest.mjs";

const MESSAGES = 50_000;

const bytes = (random, count) => Array.from({ length: count }, () => random(256));
const word = (value) => [value >> 8, value & 255];
const several = (count, make) => Array.from({ length: count }, make).flat();

export const FORMATS = {
  bits: {
    languages: ["opn", "rflx", "wspec", "apt"],
    type: "Sample",
    message: (random) => bytes(random, 8),
    digest: ({ Counter, Current, Spare }) => Counter + Current + Spare,
  },
  tlv: {
    languages: ["opn", "rflx", "wspec"],
    type: "Report",
    message(random) {
      const items = several(4 + random(12), () => {
        const data = bytes(random, random(12));
        return [random(256), data.length, ...data];
      });
      return [...word(items.length), ...items];
    },
    digest: ({ Items }) => Items.length + Items.at(-1).Tag + Items[0].Data.length,
  },
  answers: {
    languages: ["opn", "rflx", "wspec"],
    type: "Response",
    message(random) {
      const count = 1 + random(6);
      const records = several(count, () => [
        0xc0,
        12,
        0,
        1,
        0,
        1,
        0,
        0,
        ...bytes(random, 2),
        0,
        4,
        ...bytes(random, 4),
      ]);
      return [...bytes(random, 2), 0x81, 0x80, 0, 0, ...word(count), 0, 0, 0, 0, ...records];
    },
    digest: ({ Id, Records }) => Id + Records.length + Records[0].Lifetime,
  },
};

export async function format(name, language) {
  const { type, message, digest: digestOf } = FORMATS[name];
  const random = seeded(7);
  const messages = Array.from({ length: MESSAGES }, () => Uint8Array.from(message(random)));
  const decoder = (await loadSpecs([specFile(`${name}.${language}`)], { builtin: false })).decoder(type);
  return () => messages.reduce((digest, each) => fold(digest, digestOf(decoder.view(each).toObject())), 0);
}
