import { inflateSync } from "fflate";

/** Text that the build deflated and wrote as base64. */
export function unpackText(packed: string): string {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return new TextDecoder().decode(inflateSync(bytes));
}
