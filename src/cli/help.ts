import type { Command, Flag, Flags } from "./command.js";
import type { CommandEntry } from "./command-list.js";

const WIDEST_NAME = 30;

export function programHelp(commands: readonly CommandEntry[]): string {
  return [
    "wirelens dissects packets from protocol specs that it reads at run time.",
    "",
    "Usage: wirelens COMMAND [flags]",
    "       wirelens -r FILE [flags]    the same as dissect, as tshark spells it",
    "",
    "Commands:",
    ...columns(commands.map(({ name, summary }) => [name, summary])),
    "",
    "Examples:",
    "  wirelens dissect capture.pcapng",
    "  wirelens dissect capture.pcapng -Y dns -T fields -e ip.src -e dns.qry.name",
    "  wirelens check my-protocol.opn",
    "",
    "`wirelens COMMAND --help` lists a command's flags.",
  ].join("\n");
}

export function commandHelp(name: string, command: Command, flags: Flags, all: boolean): string {
  const listed = Object.entries(flags).filter(([, flag]) => all || !flag.rare);
  return [
    `Usage: wirelens ${name} ${command.usage} [flags]`,
    "",
    command.description,
    "",
    "Flags:",
    ...columns(
      listed.map(([long, flag]) => [spelling(long, flag), flag.help + (flag.repeat ? " (repeatable)" : "")]),
    ),
    "",
    "Examples:",
    ...command.examples.map((example) => `  wirelens ${example}`),
  ].join("\n");
}

function spelling(long: string, flag: Flag): string {
  const value = flag.value ?? flag.choices?.join("|");
  return `${flag.short ? `-${flag.short}, ` : "    "}--${long}${value ? ` ${value}` : ""}`;
}

function columns(rows: [string, string][]): string[] {
  const width = Math.min(WIDEST_NAME, Math.max(...rows.map(([name]) => name.length)));
  return rows.map(([name, text]) =>
    name.length > width ? `  ${name}\n  ${" ".repeat(width)}  ${text}` : `  ${name.padEnd(width)}  ${text}`,
  );
}
