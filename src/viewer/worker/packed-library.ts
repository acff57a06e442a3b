// The viewer's build puts this in the place of `#library-data`: compressed, the library makes a far smaller page.

/** Deflated, in base64; the build defines it. */
declare const PACKED_LIBRARY: string;

let text = "";

/** Must have ended before a spec is compiled. */
export async function unpackLibrary(): Promise<void> {
  const binary = atob(PACKED_LIBRARY);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  const inflater = new DecompressionStream("deflate-raw");
  const writer = inflater.writable.getWriter();
  [text] = await Promise.all([new Response(inflater.readable).text(), writer.write(bytes), writer.close()]);
}

export default { slice: (start: number, end: number): string => text.slice(start, end) };
