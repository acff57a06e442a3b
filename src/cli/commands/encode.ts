import { UsageError } from "../../api/errors.js";
import { EncodeError } from "../../encode/refusal.js";
import { stderr, stdout } from "../../node/output-file.js";
import { displayName, readText } from "../../node/read-file.js";
import { escapeControls } from "../../output/escape.js";
import { toHex } from "../../primitives/hex.js";
import { defineCommand, EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { MESSAGE_FLAGS, messageOptionsOf } from "../dissect/flags.js";
import { jsonValues } from "../json-values.js";
import { loadFlaggedSpecs, SPEC_FLAGS } from "../spec-flags.js";

export const command = defineCommand({
  usage: "--type TYPE [FILE.json…]",
  description:
    "Encode messages from JSON: the inverse of decode. It reads standard input if no file is named.\nConstants, lengths, counts and checksums may be left out.",
  flags: {
    type: { value: "TYPE", help: "the message type: Ethernet::Frame, UDP.Datagram" },
    hex: { help: "print a line of hex for each message instead of its bytes" },
    ...MESSAGE_FLAGS,
    ...SPEC_FLAGS,
  },
  examples: [
    "encode --spec tlv.rflx --type TLV::Message value.json > message.bin",
    "encode --type UDP.Datagram --hex < datagrams.ndjson",
  ],

  async run(options, operands) {
    if (options.type === undefined) throw new UsageError("name the message type with --type");
    if (!options.hex && process.stdout.isTTY)
      throw new UsageError("the output is binary", "redirect it, or give --hex");
    const encoder = (await loadFlaggedSpecs(options)).encoder(options.type, messageOptionsOf(options));
    let exit = EXIT_DONE;
    for (const path of operands.length > 0 ? operands : ["-"]) {
      for (const { value, line } of jsonValues(readText(path), displayName(path))) {
        try {
          const bytes = encoder.encode(withoutEnvelope(value, encoder.type));
          if (options.hex) stdout.line(toHex(bytes));
          else stdout.write(bytes);
        } catch (error) {
          if (!(error instanceof EncodeError)) throw error;
          for (const problem of error.message.split("\n"))
            stderr.line(escapeControls(`${displayName(path)}:${line}: error: ${problem}`));
          exit = EXIT_FINDINGS;
        }
      }
    }
    return exit;
  },
});

/** A whole line of `decode` stands for its `value`. */
function withoutEnvelope(json: object, type: string): object {
  const isEnvelope = "type" in json && json.type === type && "valid" in json && "value" in json;
  return isEnvelope ? (json.value as object) : json;
}
