export function ipv4Text(data: Uint8Array, start: number): string {
  return `${data[start]}.${data[start + 1]}.${data[start + 2]}.${data[start + 3]}`;
}

/** RFC 5952, with an embedded IPv4 address in dots. */
export function ipv6Text(data: Uint8Array, start: number): string {
  const groups: string[] = [];
  let gapStart = -1;
  let gapLength = 1;
  for (let group = 0, run = 0; group < 8; group++) {
    const value = (data[start + 2 * group] << 8) | data[start + 2 * group + 1];
    groups.push(value.toString(16));
    run = value === 0 ? run + 1 : 0;
    if (run > gapLength) [gapStart, gapLength] = [group - run + 1, run];
  }
  if (gapStart < 0) return groups.join(":");
  if (gapStart === 0 && (gapLength === 6 || (gapLength === 5 && groups[5] === "ffff")))
    groups.splice(6, 2, ipv4Text(data, start + 12));
  return `${groups.slice(0, gapStart).join(":")}::${groups.slice(gapStart + gapLength).join(":")}`;
}

/** The 4 or 16 bytes of an address in text, or `undefined`. */
export function parseAddress(text: string): Uint8Array | undefined {
  const bytes = text.includes(":") ? parseIpv6(text) : parseIpv4(text);
  return bytes && Uint8Array.from(bytes);
}

function parseIpv4(text: string): number[] | undefined {
  const bytes = /^(\d{1,3}\.){3}\d{1,3}$/.test(text) ? text.split(".").map(Number) : undefined;
  return bytes?.every((byte) => byte < 256) ? bytes : undefined;
}

function parseIpv6(text: string): number[] | undefined {
  const halves = text
    .split("::")
    .map((half, position, all) => parseGroups(half, position === all.length - 1));
  const [head, tail] = halves;
  if (halves.length === 1) return head?.length === 16 ? head : undefined;
  if (halves.length > 2 || !head || !tail || head.length + tail.length > 14) return undefined;
  return [...head, ...new Array<number>(16 - head.length - tail.length).fill(0), ...tail];
}

function parseGroups(text: string, isLast: boolean): number[] | undefined {
  const groups = text === "" ? [] : text.split(":");
  const dotted = isLast && groups.at(-1)?.includes(".") ? parseIpv4(groups.pop() as string) : [];
  if (!dotted || !groups.every((group) => /^[0-9a-f]{1,4}$/i.test(group))) return undefined;
  return [
    ...groups.map((group) => parseInt(group, 16)).flatMap((value) => [value >> 8, value & 0xff]),
    ...dotted,
  ];
}
