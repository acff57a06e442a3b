import { extentOf, sourceOf } from "../decode/places.js";
import { FRAME_LABEL } from "../decode/tape.js";
import { isBytesLayer } from "../runtime/bytes-layer.js";
import type { Frame } from "../runtime/frame.js";

/** Where a layer lies, in bytes. Both numbers are null for a message that a spec built. */
export interface LayerPlace {
  offset: number | null;
  length: number | null;
  /** What `offset` counts from, if that is not the frame. */
  buffer?: string;
  /** The frames that a reassembled buffer came from. */
  frames?: number[];
  /** For bytes that no protocol claimed: where one was looked for, as `-d` would name it. */
  table?: string;
  key?: number;
}

export function placeOfLayer(frame: Frame, index: number): LayerPlace {
  const record = frame.layer(index);
  const extent = extentOf(record);
  const source = sourceOf(record);
  if (!extent || !source) return { offset: null, length: null };
  const offset = extent[0] >> 3;
  const place: LayerPlace = { offset, length: ((extent[1] + 7) >> 3) - offset };
  if (source.label !== FRAME_LABEL) place.buffer = source.label;
  if (source.frames) place.frames = [...source.frames];
  const { table, key } = frame.layers[index];
  if (table !== null && isBytesLayer(record.shape)) Object.assign(place, { table, key });
  return place;
}
