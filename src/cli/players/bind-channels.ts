import { UsageError } from "../../api/errors.js";
import { openChannel } from "../../node/channels.js";
import { parseHexInput } from "../../primitives/hex-input.js";
import { type Channel, ScriptedChannel } from "../../runtime/transport.js";
import { parsePair } from "../arguments.js";
import type { RunOptions } from "./flags.js";

/** Names compare without case, as they do in the languages that have channels. */
export function bindChannels(
  names: readonly string[],
  options: RunOptions,
  onSend: (channel: string, bytes: Uint8Array) => void,
): Map<string, Channel> {
  const valuesByName = (flag: string, texts: readonly string[], form: string): Map<string, string[]> => {
    const values = new Map(names.map((name): [string, string[]] => [name, []]));
    for (const [given, value] of texts.map((text) => parsePair(flag, text, form))) {
      const name = names.find((each) => each.toLowerCase() === given.toLowerCase());
      if (!name)
        throw new UsageError(
          `${flag}: the machine has no channel ${given}`,
          `it has ${names.join(", ") || "none"}`,
        );
      values.get(name)?.push(value);
    }
    return values;
  };
  const bindings = valuesByName("--channel", options.channel, "NAME=udp:HOST:PORT, tcp:HOST:PORT or stdio");
  const scripts = valuesByName("--input", options.input, "NAME=HEX");

  return new Map(
    names.map((name) => {
      const [binding, ...more] = bindings.get(name) ?? [];
      const script = scripts.get(name) ?? [];
      if (binding !== undefined && more.length + script.length > 0)
        throw new UsageError(`channel ${name} is bound twice`);
      const channel =
        binding === undefined ? new ScriptedChannel(script.map(parseHexInput)) : openChannel(binding);
      const send = channel.send.bind(channel);
      channel.send = (bytes) => {
        onSend(name, bytes);
        // A scripted channel would only pile them up.
        if (binding !== undefined) send(bytes);
      };
      return [name, channel];
    }),
  );
}
