import { UsageError } from "../../api/errors.js";
import { stdout } from "../../node/output-file.js";
import { readBytes, readText } from "../../node/read-file.js";
import { toJson } from "../../output/escape.js";
import { HexInputError, parseHexInput } from "../../primitives/hex-input.js";
import { defineCommand, EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { MESSAGE_FLAGS, messageOptionsOf } from "../dissect/flags.js";
import { reportError } from "../run-command.js";
import { sampleParameters } from "../sample-parameters.js";
import { loadFlaggedSpecs, SPEC_FLAGS } from "../spec-flags.js";

export const command = defineCommand({
  usage: "--type TYPE (FILE… | --hex HEX)",
  description:
    "Decode whole messages, one a file, and print a JSON object for each. A file whose name ends in .hex holds hex.\nA .yaml with a file's stem gives its parameters.",
  flags: {
    type: { value: "TYPE", help: "the message type: Ethernet::Frame, UDP.Datagram" },
    hex: {
      value: "HEX",
      repeat: true,
      help: "a message in hex or as a hex dump; - reads it from standard input",
    },
    ...MESSAGE_FLAGS,
    ...SPEC_FLAGS,
  },
  examples: [
    "decode --type UDP.Datagram --hex '0035 c000 000a 0000 6869'",
    "decode --spec tlv.rflx --type TLV::Message samples/*.raw",
  ],

  async run(options, operands) {
    if (options.type === undefined) throw new UsageError("name the message type with --type");
    if (operands.length + options.hex.length === 0)
      throw new UsageError("name the files to decode, or give --hex");
    const specs = await loadFlaggedSpecs(options);
    const { parameters: flagged, checksums } = messageOptionsOf(options);
    const decoder = specs.decoder(options.type, { checksums });
    let exit = EXIT_DONE;
    const decode = (input: string, read: () => Uint8Array, isFile: boolean): void => {
      try {
        const bytes = read();
        const result = decoder.decode(bytes, {
          parameters: { ...(isFile && sampleParameters(input)), ...flagged },
        });
        const { valid, consumed, diagnostics } = result;
        stdout.line(
          toJson({ input, type: decoder.type, valid, consumed, value: result.toObject(), diagnostics }),
        );
        if (!valid) exit = Math.max(exit, EXIT_FINDINGS);
      } catch (error) {
        if (!(error instanceof UsageError || error instanceof HexInputError)) throw error;
        const place = isFile ? input : "--hex";
        exit = reportError(
          error.message.startsWith(place) ? error : new UsageError(`${place}: ${error.message}`),
        );
      }
    };
    for (const hex of options.hex) decode(hex, () => parseHexInput(hex === "-" ? readText("-") : hex), false);
    for (const path of operands)
      decode(path, () => (/\.hex$/i.test(path) ? parseHexInput(readText(path)) : readBytes(path)), true);
    return exit;
  },
});
