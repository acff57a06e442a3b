import { elementExtents, extentOf, fieldExtent, sourceOf, type Extent } from "../../decode/places.js";
import { BitStream, Bytes, type Source } from "../../interpret/bytes.js";
import { Struct } from "../../interpret/struct.js";
import type { Value } from "../../interpret/value.js";
import { escapeControls } from "../../output/escape.js";
import { placeOfLayer } from "../../output/layer-place.js";
import { bytesOf, isCarried, type Member, type Members } from "../../output/members.js";
import { TextBuffer } from "../../output/text-buffer.js";
import { isTextual, valueText, writeBytes } from "../../output/values.js";
import { isBytesLayer } from "../../runtime/bytes-layer.js";
import type { FieldCatalog } from "../../runtime/fields.js";
import type { Frame } from "../../runtime/frame.js";
import type { BitRange, FrameBuffer, TreeNode } from "../messages.js";
import { fieldFilter } from "./field-filter.js";

const SHOWN_BYTES = 32;
const SHOWN_TEXT_BYTES = 2000;
/** These two also end a cycle that a spec has built. */
const MOST_NODES = 50_000;
const DEEPEST = 100;
/** Stands in a preview for a value that earlier frames may change. */
const PENDING = "…";
const scratch = new TextBuffer();

/** One value of a member: the member itself, or an element of it. */
interface Occurrence {
  readonly owner: Struct;
  readonly member: Member;
  readonly label: string;
  readonly value: Value;
  readonly extent: Extent | undefined;
}

/** Makes the tree of one frame, in which each node knows its bits, its spec line and its filter. */
export class TreeBuilder {
  private readonly sources: Source[];
  private nodeCount = 0;

  constructor(
    private readonly frame: Frame,
    private readonly members: Members,
    private readonly catalog: FieldCatalog,
    private readonly isPreview: boolean,
  ) {
    this.sources = [frame.tape.sources[0]];
  }

  /** Those that the nodes made so far lie in; the frame's own is the first. */
  buffers(): FrameBuffer[] {
    return this.sources.map(({ label, data, origin, length }) => ({
      label,
      bytes: data.slice(origin, origin + length),
    }));
  }

  layer(index: number, id: string): TreeNode {
    const { frame } = this;
    const record = frame.layer(index);
    const { def } = record.shape;
    const { length, frames, table, key } = placeOfLayer(frame, index);
    const name = frame.layerName(index);
    const about = isBytesLayer(record.shape)
      ? `${length} bytes${table ? `, ${table} ${key}` : ""}`
      : frame.summary(index);
    return {
      id,
      label: escapeControls(def.layer?.title ?? def.name),
      value: escapeControls(about ?? ""),
      range: this.range(record, extentOf(record)),
      spec: isBytesLayer(record.shape) ? undefined : def.at,
      filter: this.catalog.resolve(name) && name,
      frames,
      children: this.children(record, id, 1, index),
    };
  }

  private children(owner: Struct, id: string, depth: number, layerIndex?: number): TreeNode[] {
    const nodes: TreeNode[] = [];
    for (const member of this.members.of(owner.shape)) {
      if (layerIndex !== undefined && isCarried(this.frame, layerIndex, owner, member)) continue;
      for (const occurrence of this.occurrences(owner, member)) {
        if (this.nodeCount++ > MOST_NODES || depth > DEEPEST)
          return [
            ...nodes,
            { id: `${id}/…`, label: "…", value: "more fields than the viewer shows", children: [] },
          ];
        nodes.push(this.node(occurrence, `${id}/${occurrence.label}`, depth));
      }
    }
    return nodes;
  }

  private *occurrences(owner: Struct, member: Member): Generator<Occurrence> {
    const value = member.read(this.frame.engine, owner);
    const extent = member.isOnWire ? fieldExtent(owner, member.index) : undefined;
    const extents = extent && Array.isArray(value) ? elementExtents(owner, member.index) : undefined;
    function* spread(
      label: string,
      each: Value,
      place: Extent | undefined,
      depth: number,
    ): Generator<Occurrence> {
      if (each instanceof BitStream) each = each.bytes;
      if (each === undefined || each === null || (each instanceof Bytes && each.length === 0)) return;
      if (!Array.isArray(each)) return yield { owner, member, label, value: each, extent: place };
      for (let index = 0; index < each.length && depth < DEEPEST; index++)
        yield* spread(
          `${label}[${index}]`,
          each[index],
          (depth === 0 && extents?.[index]) || place,
          depth + 1,
        );
    }
    yield* spread(escapeControls(member.name), value, extent, 0);
  }

  private node({ owner, member, label, value, extent }: Occurrence, id: string, depth: number): TreeNode {
    const field = member.index < 0 ? undefined : owner.shape.fields[member.index];
    const spec = isBytesLayer(owner.shape) ? undefined : (field?.at ?? owner.shape.def.at);
    const isComputed = !field || field.derived !== undefined;
    if (this.isPreview && isComputed) return { id, label, value: PENDING, spec, children: [] };
    const isNested =
      value instanceof Struct && !(this.members.formatOf(value, member.style) && bytesOf(value));
    return {
      id,
      label,
      value: this.text(owner, member, value),
      range:
        this.range(owner, extent) ??
        (value instanceof Struct ? this.range(value, extentOf(value)) : undefined),
      spec,
      filter: fieldFilter(this.catalog, owner, member, value),
      children: isNested ? this.children(value, id, depth + 1) : [],
    };
  }

  private text(owner: Struct, { style, toText }: Member, value: Value): string {
    const told = toText && this.frame.evaluate(toText, owner, value);
    if (typeof told === "string" && told !== "") return escapeControls(told);
    let { format } = style;
    if (value instanceof Struct && (format = this.members.formatOf(value, style)))
      value = bytesOf(value) ?? value;
    if (value instanceof Struct) return escapeControls(this.frame.summaryOf(value) ?? "");
    if (typeof value === "boolean") return String(value);
    if (value instanceof Bytes) {
      const shown = Math.min(value.length, isTextual(format) ? SHOWN_TEXT_BYTES : SHOWN_BYTES);
      writeBytes(scratch, value.data, value.start, value.start + shown, format);
      return scratch.takeString() + (shown < value.length ? `… (${value.length} bytes)` : "");
    }
    const meaning =
      typeof value === "number" || typeof value === "bigint" ? style.meaningOf(value) : undefined;
    return meaning === undefined
      ? valueText(value, style)
      : `${escapeControls(meaning)} (${valueText(value, style)})`;
  }

  private range(record: Struct, extent: Extent | undefined): BitRange | undefined {
    const source = extent && sourceOf(record);
    if (!source) return undefined;
    const known = this.sources.indexOf(source);
    return { buffer: known < 0 ? this.sources.push(source) - 1 : known, start: extent[0], end: extent[1] };
  }
}
