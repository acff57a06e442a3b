// Host functions of sender.ap and receiver.ap: the file comes from stdin and goes to stdout.
import { readFileSync } from "node:fs";
import { stdout } from "node:process";

let rest;

export function read_block(most) {
  rest ??= readFileSync(0);
  const block = rest.subarray(0, most);
  rest = rest.subarray(most);
  return block;
}

export function write_block(block) {
  stdout.write(block);
}

export function length(block) {
  return block.length;
}
