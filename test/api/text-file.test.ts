import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { SpecError, compile } from "wirelens";
import { loadSpecs } from "wirelens/node";
import { folderWith } from "../support/cli.js";

const SPEC = "# Größe – in €\npacket P {\n\tsize: u8,\n\tbody: missing,\n}\n";

const utf16be = (text: string) => Buffer.from(text, "utf16le").swap16();
const utf32le = (text: string) =>
  new Uint8Array(Uint32Array.from(text, (char) => char.codePointAt(0)!).buffer);
const windows1252 = (text: string) => Buffer.from(text.replace("–", "\x96").replace("€", "\x80"), "latin1");

const SAVED = {
  "UTF-8 with a BOM": Buffer.from(`\ufeff${SPEC}`),
  "UTF-16LE": Buffer.from(`\ufeff${SPEC}`, "utf16le"),
  "UTF-16BE": utf16be(`\ufeff${SPEC}`),
  "UTF-16LE without a BOM": Buffer.from(SPEC, "utf16le"),
  "UTF-16BE without a BOM": utf16be(SPEC),
  "UTF-32LE": utf32le(`\ufeff${SPEC}`),
  "Windows-1252": windows1252(SPEC),
  CRLF: Buffer.from(SPEC.replaceAll("\n", "\r\n")),
  "no final newline": Buffer.from(SPEC.trimEnd()),
};

describe("spec files as people save them", () => {
  it.each(Object.entries(SAVED))("%s has its error at the same place", async (_, bytes) => {
    const folder = folderWith({ "my specs/P.WSPEC": bytes });
    const error = await loadSpecs([join(folder, "my specs")]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SpecError);
    expect(error.problems).toMatchObject([{ line: 4, column: 8, excerpt: "\tbody: missing," }]);
  });

  it("reads the characters of Windows-1252 that Latin-1 lacks", () => {
    const text = windows1252("packet P { a: nope } # – €");
    expect(() => compile([{ name: "p.wspec", text }])).toThrow("# – €");
  });

  it.each(["opn", "rflx", "wspec", "ap", "py"])(
    "an emoji outside a comment is an error in .%s",
    (extension) => {
      for (const text of ["😀", "a😀 = 😀b", "\ud83d a \ude00"])
        expect(() => compile([{ name: `spec.${extension}`, text }])).toThrow(SpecError);
    },
  );

  it("finds RecordFlux packages whose extension is in upper case", async () => {
    const folder = folderWith({
      "base.RFLX": "package Base is type Byte is unsigned 8; end Base;",
      "top.RFLX": "with Base; package Top is type M is message A : Base::Byte; end message; end Top;",
    });
    const specs = await loadSpecs([join(folder, "top.RFLX")]);
    expect(specs.decoder("Top::M").decode(Uint8Array.of(7)).toObject()).toEqual({ A: 7 });
  });

  it("says that a binary file is not text", () => {
    const text = Uint8Array.of(0xd4, 0xc3, 0xb2, 0xa1, 2, 0, 4, 0);
    expect(() => compile([{ name: "p.opn", text }])).toThrow("p.opn: it is not a text file");
  });
});
