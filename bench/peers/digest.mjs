// Every contestant folds the values that it read into one number, which must come out the same for all.

export const fold = (digest, value) => (Math.imul(digest, 31) + (value | 0)) | 0;

/** Folds big-endian words. */
export function foldBytes(digest, data, start, length) {
  for (let at = start; at < start + length; at += 4) {
    digest = fold(digest, (data[at] << 24) | (data[at + 1] << 16) | (data[at + 2] << 8) | data[at + 3]);
  }
  return digest;
}

/** Folds a 5-tuple whose addresses are numbers (IPv4) or arrays of four words (IPv6). */
export function foldTuple(digest, source, destination, protocol, sourcePort, destinationPort) {
  if (typeof source === "number") digest = fold(fold(digest, source), destination);
  else digest = destination.reduce(fold, source.reduce(fold, digest));
  return fold(fold(fold(digest, protocol), sourcePort), destinationPort);
}

/** Reads a few values of each level of a frame's object. */
export function foldObject(digest, { Type, Source, Packet }) {
  digest = fold(fold(digest, Type), Source[2]);
  if (Packet?.Version === undefined) return digest;
  return fold(fold(fold(digest, Packet.Hops), Packet.Length), Packet.Transport?.Checksum ?? 0);
}
