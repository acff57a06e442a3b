import { readConversations } from "../../api/conversations.js";
import { UsageError } from "../../api/errors.js";
import { openCapture } from "../../node/open-capture.js";
import { stderr, stdout } from "../../node/output-file.js";
import { escapeControls, toJson } from "../../output/escape.js";
import { counted } from "../../syntax/counted.js";
import { judgeConversation, type Replay } from "../../verify/conversation.js";
import { defineCommand, EXIT_DONE, EXIT_FINDINGS } from "../command.js";
import { choosePlayer } from "../players/choose.js";
import { parameterNames, CONFORM_FLAGS } from "../players/flags.js";
import type { ConformContext } from "../players/player.js";
import { loadFlaggedSpecs } from "../spec-flags.js";

export const command = defineCommand({
  usage: "SPEC [CAPTURE…]",
  description: "Check captures against a Vigor spec, an OPN scenario, a machine or a process.",
  flags: CONFORM_FLAGS,
  examples: [
    "conform nat/spec.py --in 0=in0.pcap --out 0=out0.pcap --in 1=in1.pcap --out 1=out1.pcap",
    "conform server.rflx session.pcap -Y 'udp.port == 6969'",
  ],

  async run(options, operands) {
    const named =
      options.spec.length > 0 && !/\.(opn|rflx|wspec|apt?|py)$/i.test(operands[0] ?? "")
        ? []
        : operands.slice(0, 1);
    const file = named[0] ?? options.spec[0];
    if (file === undefined) throw new UsageError("name the spec to check against");
    const specs = await loadFlaggedSpecs(options, named, parameterNames(options));
    const { definition, player } = await choosePlayer(specs, file, CONFORM_FLAGS, options);

    let findings = 0;
    const report = (text: string, details: object): void => {
      if (options.format === "json") stdout.write(`${findings === 0 ? "[" : ","}\n${toJson(details)}`);
      else stdout.line(options.format === "ndjson" ? toJson(details) : escapeControls(text));
      findings++;
    };
    const context = { specs, options, captures: operands.slice(named.length), report };
    try {
      if (player.conform) return await player.conform(definition, context);
      if (!player.replay)
        throw new UsageError(
          `${definition.name} is ${player.what}, which captures cannot be checked against`,
        );
      return await replayCaptures(await player.replay(definition, context), context);
    } finally {
      if (options.format === "json") stdout.line(findings === 0 ? "[]" : "\n]");
    }
  },
});

async function replayCaptures(
  replay: Replay,
  { specs, options, captures, report }: ConformContext,
): Promise<number> {
  if (captures.length === 0) throw new UsageError("name the captures to check, after the spec");
  let conversations = 0;
  let violations = 0;
  for (const file of captures) {
    for await (const conversation of readConversations(specs, openCapture(file), {
      filter: options.filter,
    })) {
      const { transport, initiator, responder, gapAt } = conversation;
      const between = `${transport} ${initiator} -> ${responder}`;
      const { side, deviation } = await judgeConversation(conversation, replay, options.side);
      conversations++;
      if (!deviation && gapAt !== undefined) {
        stderr.line(
          escapeControls(
            `${file}: frame ${gapAt}: warning: bytes of ${between} are missing; the rest is not checked`,
          ),
        );
      }
      if (!deviation) continue;
      violations++;
      const { frame, message, state, spec } = deviation;
      const where = `${between}, as ${side}${state ? ` in state ${state}` : ""}`;
      report(`${file}: frame ${frame}: ${message} (${where})${spec ? ` [${spec}]` : ""}`, {
        file,
        ...deviation,
        transport,
        initiator,
        responder,
        side,
      });
    }
  }
  stderr.line(`${counted(conversations, "conversation")}: ${counted(violations, "violation")}`);
  return violations > 0 ? EXIT_FINDINGS : EXIT_DONE;
}
