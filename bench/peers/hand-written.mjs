// The floor: nothing but the reads that the 5-tuple takes.
import { fold, foldBytes } from "./digest.mjs";

export function fiveTuples({ data, starts, ends, count }) {
  return () => {
    let digest = 0;
    for (let index = 0; index < count; index++) {
      const ip = starts[index] + 14;
      const type = (data[ip - 2] << 8) | data[ip - 1];
      let protocol, transport;
      if (type === 0x0800) {
        if (((data[ip + 6] << 8) | data[ip + 7]) & 0x3fff) continue;
        protocol = data[ip + 9];
        transport = ip + (data[ip] & 15) * 4;
      } else if (type === 0x86dd) {
        protocol = data[ip + 6];
        transport = ip + 40;
      }
      if ((protocol !== 6 && protocol !== 17) || transport + 4 > ends[index]) continue;
      digest = type === 0x0800 ? foldBytes(digest, data, ip + 12, 8) : foldBytes(digest, data, ip + 8, 32);
      digest = fold(fold(digest, protocol), (data[transport] << 8) | data[transport + 1]);
      digest = fold(digest, (data[transport + 2] << 8) | data[transport + 3]);
    }
    return digest;
  };
}
