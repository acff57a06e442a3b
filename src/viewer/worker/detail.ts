import type { SpecSet } from "../../api/spec-set.js";
import { escapeControls } from "../../output/escape.js";
import { Members } from "../../output/members.js";
import { Summary } from "../../output/summary.js";
import { calendarTime } from "../../output/times.js";
import { NO_LAYER, type Frame } from "../../runtime/frame.js";
import type { ConversationKey, Detail, TreeNode } from "../messages.js";
import { TreeBuilder } from "./tree-builder.js";

/** Turns a dissected frame into the plain data that the page shows of it. */
export class DetailMaker {
  private readonly members: Members;
  private readonly summary: Summary;

  constructor(private readonly specs: SpecSet) {
    this.members = new Members(specs.program, "layer");
    this.summary = new Summary(specs.program);
  }

  detail(frame: Frame, isPreview: boolean): Detail {
    const builder = new TreeBuilder(frame, this.members, this.specs.catalog, isPreview);
    const seen = new Map<string, number>();
    const layers = Array.from({ length: frame.layerCount }, (_, index) => {
      const name = frame.layerName(index);
      seen.set(name, (seen.get(name) ?? 0) + 1);
      return builder.layer(index, `${name}#${seen.get(name)}`);
    });
    const top = this.summary.top(frame);
    return {
      number: frame.number,
      tree: [frameNode(frame), ...layers],
      topId: layers[top]?.id ?? "frame",
      buffers: builder.buffers(),
      diagnostics: isPreview ? [] : frame.diagnostics.map((diagnostic) => ({ ...diagnostic })),
      conversation: isPreview ? null : (this.streamOf(frame, top) ?? hostsOf(frame, top, layers)),
      isPreview,
    };
  }

  /** Of the innermost layer that has a field `NAME.stream`. */
  private streamOf(frame: Frame, top: number): ConversationKey | undefined {
    for (let index = top; index !== NO_LAYER; index = frame.layers[index].below) {
      const protocol = frame.layerName(index);
      const numbers: unknown[] = [];
      this.specs.catalog.resolve(`${protocol}.stream`)?.each(frame, (value) => numbers.push(value));
      let occurrence = 0;
      for (let lower = 0; lower < index; lower++) if (frame.layerName(lower) === protocol) occurrence++;
      const number = numbers[occurrence];
      if (typeof number === "number")
        return { filter: `${protocol}.stream == ${number}`, stream: { protocol, number } };
    }
    return undefined;
  }
}

function hostsOf(frame: Frame, top: number, layers: readonly TreeNode[]): ConversationKey | null {
  const index = frame.addressedLayer(top);
  if (index === NO_LAYER) return null;
  const { source, destination } = frame.layers[index].shape.def.layer ?? {};
  const [[from, sender], [to, receiver]] = [source, destination].map(
    (name) => layers[index].children.find(({ label }) => label === name)?.filter?.split(" == ") ?? [],
  );
  if (!sender || !receiver) return null;
  return {
    filter: `(${from} == ${sender} && ${to} == ${receiver}) || (${from} == ${receiver} && ${to} == ${sender})`,
  };
}

function frameNode(frame: Frame): TreeNode {
  const children: TreeNode[] = [];
  const add = (label: string, value: string, filter?: string): void =>
    void children.push({
      id: `frame/${children.length}`,
      label,
      value: escapeControls(value),
      filter,
      children: [],
    });
  const { number, length, captured, link, interfaceId, interfaceName } = frame;
  if (frame.hasTime)
    add("Time", `${calendarTime(frame.seconds, true)}.${String(frame.nanoseconds).padStart(9, "0")} UTC`);
  add("Length", String(length), `frame.len == ${length}`);
  add("Captured", String(captured), `frame.cap_len == ${captured}`);
  add("Link type", String(link), link < 0 ? undefined : `frame.linktype == ${link}`);
  if (interfaceId >= 0)
    add(
      "Interface",
      `${interfaceId}${interfaceName ? ` (${interfaceName})` : ""}`,
      `frame.interface_id == ${interfaceId}`,
    );
  for (const comment of frame.extras?.comments ?? []) add("Comment", comment, "frame.comment");
  return {
    id: "frame",
    label: `Frame ${number}`,
    value: `${length} bytes on wire, ${captured} captured`,
    range: { buffer: 0, start: 0, end: captured * 8 },
    filter: `frame.number == ${number}`,
    children,
  };
}
