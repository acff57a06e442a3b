/*
 * Where the first occurrence of a field lies in a frame, if its bits are its value; or one of the negative numbers.
 * A place is a byte offset above `OFFSET_SHIFT`, and two flags. With `LONG`, its low bits count the field's bytes.
 * Without, the field lies in the four bytes there, and they say how far to shift those up and then down.
 */
export const UP_SHIFT = 5;
const LOW_BITS = 0x3ff;
/** There may be more occurrences, or this one prints otherwise than its name usually does. */
export const AMONG_OTHERS = 1 << 10;
/** The negative numbers have it too. */
export const LONG = 1 << 11;
export const OFFSET_SHIFT = 12;
const FARTHEST_BIT = 8 << (30 - OFFSET_SHIFT);

export const NOWHERE = -1;
/** Only visiting its occurrences can tell. */
export const UNPLACED = -2;
/** Nobody has looked yet. */
export const UNKNOWN_PLACE = -3;

export const NO_PLACES: Int32Array = new Int32Array(0);

export function placeAt(bit: number, width: number): number {
  if (bit >= FARTHEST_BIT) return UNPLACED;
  // The four bytes end with the field, so that they never reach past the frame.
  const offset = Math.max(0, (bit + width - 25) >> 3);
  if (bit >= offset * 8) return (offset << OFFSET_SHIFT) | ((bit - offset * 8) << UP_SHIFT) | (32 - width);
  const isBytes = ((bit | width) & 7) === 0 && width >> 3 <= LOW_BITS;
  return isBytes ? ((bit >> 3) << OFFSET_SHIFT) | LONG | (width >> 3) : UNPLACED;
}

export function startOf(place: number): number {
  return (place >> OFFSET_SHIFT) * 8 + ((place & LONG) === 0 ? (place >> UP_SHIFT) & 31 : 0);
}

export function widthOf(place: number): number {
  return (place & LONG) === 0 ? 32 - (place & 31) : (place & LOW_BITS) * 8;
}

/** For a place without `LONG`, in a frame of four bytes or more. */
export function readWord(view: DataView, origin: number, place: number): number {
  return (view.getInt32(origin + (place >> OFFSET_SHIFT)) << (place >> UP_SHIFT)) >>> place;
}

/** The byte after those that `readWord` reads. */
export function wordEnd(place: number): number {
  return (place >> OFFSET_SHIFT) + 4;
}
