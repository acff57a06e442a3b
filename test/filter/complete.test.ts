import { expect, it } from "vitest";
import { completeFilter } from "../../src/filter/index.js";
import { compile } from "../../src/index.js";
import { FieldCatalog } from "../../src/runtime/fields.js";

const catalog = new FieldCatalog(compile([]).program);

it.each([
  ["udp && tcp.srcp|", "udp && tcp.srcport"],
  ["!(qry.na|me) or arp", "!(dns.qry.name) or arp"],
  ["http.host con|", "http.host contains"],
  ["ip.proto == ud|", 'ip.proto == "UDP"'],
  ["tcp.flags.syn == t|", "tcp.flags.syn == true"],
  ['http.host == "tcp|', undefined],
])("completes %s", (marked, expected) => {
  const text = marked.replace("|", "");
  const { start, end, options } = completeFilter(text, marked.indexOf("|"), catalog);
  expect(options[0] && text.slice(0, start) + options[0].text + text.slice(end)).toBe(expected);
});
