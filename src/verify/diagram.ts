import type { ChannelMachineDef } from "../model/channel-machine.js";
import type { EventMachineDef } from "../model/event-machine.js";

/** A machine of any kind, as far as a picture shows it. Arrows and `initial` refer to `states` by index. */
export interface Diagram {
  readonly title: string;
  readonly states: readonly { readonly name: string; readonly final?: boolean }[];
  readonly initial: number;
  /** An arrow with no `to` ends the machine. */
  readonly arrows: readonly { readonly from: number; readonly to?: number; readonly label?: string }[];
}

/** Words of Mermaid's own grammar, which cannot be the id of a state. */
const KEYWORDS =
  /^(state|note|class|classDef|style|direction|scale|hide|default|click|href|as|end|root|acc\w+|stateDiagram|s_\d+)$/i;

export function toMermaid({ title, states, initial, arrows }: Diagram): string {
  const ids = states.map(({ name }, index) =>
    /^[A-Za-z]\w*$/.test(name) && !KEYWORDS.test(name) ? name : `s_${index}`,
  );
  const lines = [
    `%% ${escape(title)}`,
    ...states.flatMap(({ name }, index) =>
      ids[index] === name ? [] : [`state "${escape(name)}" as ${ids[index]}`],
    ),
    `[*] --> ${ids[initial]}`,
    ...arrows.map(
      ({ from, to, label }) =>
        `${ids[from]} --> ${to === undefined ? "[*]" : ids[to]}${label ? `: ${escape(label)}` : ""}`,
    ),
    ...states.flatMap(({ final }, index) => (final ? [`${ids[index]} --> [*]`] : [])),
  ];
  return `stateDiagram-v2\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

/** Mermaid reads labels as markup, so all but plain characters become its `#code;` entities. */
function escape(text: string): string {
  return text.replace(/[^\w .,()[\]=!+\-/'|]/gu, (character) => `#${character.codePointAt(0)};`);
}

export function eventMachineDiagram({
  name,
  states,
  initial,
  events,
  transitions,
}: EventMachineDef): Diagram {
  const arrows = transitions.map(({ from, to, event, guardText }) => {
    const { name: trigger, parameters } = events[event];
    const list = parameters.length > 0 ? `(${parameters.map((parameter) => parameter.name).join(", ")})` : "";
    return { from, to, label: `${trigger}${list}${guardText ? ` [${guardText}]` : ""}` };
  });
  return {
    title: name,
    states: states.map((state) => ({ name: state.name, final: state.terminal })),
    initial,
    arrows,
  };
}

export function channelMachineDiagram({ name, states }: ChannelMachineDef): Diagram {
  const arrows = states.flatMap(({ transitions, exception }, from) => [
    ...transitions.map(({ to, label }) => ({ from, to, label })),
    ...(exception ? [{ from, to: exception.to, label: "exception" }] : []),
  ]);
  return { title: name, states, initial: 0, arrows };
}
