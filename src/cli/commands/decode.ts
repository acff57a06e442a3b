import { UsageError } from "../../api/errors.js";
import { findType } from "../../api/find-type.js";
import { Coverage } from "../../decode/coverage.js";
import { stderr, stdout } from "../../node/output-file.js";
import { readBytes, readText } from "../../node/read-file.js";
import { escapeControls, toJson } from "../../output/escape.js";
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
    coverage: { help: "end with a line that says which links and branches the messages took" },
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
    const refinements = specs.modules.flatMap((module) => module.refinements);
    const coverage = options.coverage
      ? new Coverage(specs.program, findType(specs, options.type).id, refinements)
      : undefined;
    const decoder = specs.decoder(options.type, { checksums, coverage });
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
    if (coverage) reportCoverage(coverage);
    return exit;
  },
});

function reportCoverage({ branches }: Coverage): void {
  const missed = branches.filter(({ count }) => count === 0);
  const [reached, total] = [branches.length - missed.length, branches.length];
  stdout.line(toJson({ coverage: { reached, total, branches } }));
  for (const { spec, type, branch } of missed)
    stderr.line(escapeControls(`${spec}: note: not reached: ${type}: ${branch}`));
  stderr.line(`coverage: ${reached} of ${total} branches`);
}
