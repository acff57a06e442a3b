import fc from "fast-check";
import { expect, it } from "vitest";
import { opnModule } from "../support/opn-functions.js";

it("finds bytes where Node's Buffer does", () => {
  const { call } = opnModule(`
    array<int> Find(binary whole, binary part) {
        binary view = ($[61] + whole).Segment(1);
        return [view.IndexOf(part), view.LastIndexOf(part)];
    }`);
  // Some of these agree in their lowest five bits.
  const bytesOf = (minLength: number, maxLength: number) =>
    fc
      .array(fc.constantFrom(0x41, 0x61, 0x62, 0xff, 0x00), { minLength, maxLength })
      .map((all) => Buffer.from(all));
  const agrees = (whole: Buffer, part: Buffer) =>
    void expect(call("Find", whole, part)).toEqual([whole.indexOf(part), whole.lastIndexOf(part)]);
  fc.assert(fc.property(bytesOf(0, 60), bytesOf(1, 4), agrees), { seed: 3, numRuns: 2000 });
});

it("refuses Skip without When", () => {
  const spec = `protocol T;
    message M { byte A; }
    endpoint E accepts M with Attach{Table = "tcp.port", Keys = [1], Skip = value.Count};`;
  expect(() => opnModule(spec)).toThrow(/Skip stands in for When/);
});
