// The functions of tftp.rflx. They serve the plain files of the working folder, but no hidden one.
import { lstatSync, readFileSync } from "node:fs";

const BLOCK_BYTES = 512;
let unsent = new Uint8Array();

export function Open(request) {
  const [name] = new TextDecoder().decode(request).split("\0");
  if (!/^\w[\w.-]*$/.test(name) || !lstatSync(name, { throwIfNoEntry: false })?.isFile()) return false;
  unsent = readFileSync(name);
  return true;
}

export function Next_Chunk() {
  const bytes = unsent.subarray(0, BLOCK_BYTES);
  unsent = unsent.subarray(BLOCK_BYTES);
  return { Bytes: bytes };
}
