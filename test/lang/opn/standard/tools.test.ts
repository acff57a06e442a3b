import { createCipheriv, createHash, createHmac, hkdfSync } from "node:crypto";
import { deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bytes, evaluate, opnModule } from "../../../support/opn-functions.js";

const { call } = opnModule(
  `optional binary Gcm(binary k, binary n, binary s, binary a) { return AesGcmDecrypt(k, n, s, a); }
  optional binary Ccm(binary k, binary n, binary s, binary a) { return AesCcmDecrypt(k, n, s, a, 16); }
  optional binary Poly(binary k, binary n, binary s, binary a) { return ChaCha20Poly1305Decrypt(k, n, s, a); }
  array<binary> Digests(binary k, binary x) {
    var h = HashAlgorithm.Sha384;
    return [Hash(h, x), Hmac(h, k, x), HkdfExpand(h, HkdfExtract(h, x, k), x, 40)];
  }
  optional binary Raw(binary x, binary seen) { return Inflate(x, seen); }
  optional binary Zlib(binary x) { return ZlibDecompress(x); }
  optional binary Gzip(binary x) { return GZipDecompress(x); }`,
  { limits: { inflatedBytes: 100_000 } },
);
const plain = (buffer: Buffer | ArrayBuffer) => Uint8Array.from(new Uint8Array(buffer));
const sized = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const data = fc.uint8Array({ maxLength: 70 });
const RUNS = { seed: 8, numRuns: 15 };

describe("checksums", () => {
  it("gives the published check values", () => {
    const digits = `"123456789" as binary`;
    expect(evaluate(`[Crc32(${digits}), Crc32c(${digits}), Fletcher16("abcde" as binary)]`)).toEqual([
      0xcbf43926, 0xe3069283, 0xc8f0,
    ]);
  });

  it("sums as in RFC 1071, section 3", () => {
    expect(
      evaluate(
        `[InternetChecksum($[0001F203F4F5F6F7]), InternetChecksum($[0001F203], $[F4F5F6F7220D]), InternetChecksum($[01])]`,
      ),
    ).toEqual([0x220d, 0, 0xfeff]);
  });
});

describe("cryptography, against OpenSSL", () => {
  it.each([
    ["Gcm", "aes-256-gcm"],
    ["Ccm", "aes-256-ccm"],
    ["Poly", "chacha20-poly1305"],
  ])("%s opens what was sealed, and nothing else", (name, algorithm) => {
    const property = fc.property(
      sized(32),
      sized(12),
      fc.uint8Array({ minLength: 1, maxLength: 70 }),
      data,
      (key, nonce, message, associated) => {
        const cipher = createCipheriv(algorithm as "aes-256-ccm", key, nonce, { authTagLength: 16 });
        cipher.setAAD(associated, { plaintextLength: message.length });
        const sealed = plain(Buffer.concat([cipher.update(message), cipher.final(), cipher.getAuthTag()]));
        expect(call(name, key, nonce, sealed, associated)).toEqual(message);
        sealed[0] ^= 1;
        expect(call(name, key, nonce, sealed, associated)).toBeUndefined();
      },
    );
    fc.assert(property, RUNS);
  });

  it("hashes and derives keys", () => {
    const property = fc.property(sized(20), data, (key, x) => {
      const expected = [
        createHash("sha384").update(x).digest(),
        createHmac("sha384", key).update(x).digest(),
        hkdfSync("sha384", key, x, x, 40),
      ];
      expect(call("Digests", key, x)).toEqual(expected.map(plain));
    });
    fc.assert(property, RUNS);
  });

  it("encrypts the block of FIPS 197, and refuses a short key", () => {
    expect(
      evaluate(`AesEcbEncrypt($[000102030405060708090A0B0C0D0E0F], $[00112233445566778899AABBCCDDEEFF])`),
    ).toEqual(bytes("69c4e0d86a7b0430d8cdb78070b4c55a"));
    expect(() => evaluate(`AesEcbEncrypt($[00], $[00])`)).toThrow(/spec: AesEcbEncrypt: /);
  });
});

describe("compression", () => {
  const text = plain(Buffer.from(Array.from({ length: 9000 }, (_, n) => (n * n) % 1009).join()));

  it("inflates what zlib deflated", () => {
    const dictionary = text.subarray(0, 500);
    expect([
      call("Zlib", deflateSync(text)),
      call("Gzip", gzipSync(text)),
      call("Raw", deflateRawSync(text, { dictionary }), dictionary),
    ]).toEqual([text, text, text]);
  });

  it("yields nothing for input that is cut short or not compressed", () => {
    const cut = [gzipSync(text).subarray(0, 300), gzipSync(text).subarray(0, 5), text, new Uint8Array()];
    expect(cut.map((input) => call("Gzip", input))).toEqual([undefined, undefined, undefined, undefined]);
    expect(call("Zlib", deflateSync(text).subarray(0, 300))).toBeUndefined();
  });

  it("tests the checksum, also of several gzip members", () => {
    expect(call("Gzip", Buffer.concat([gzipSync(text), gzipSync("!")]))).toEqual(
      Uint8Array.of(...text, 0x21),
    );
    for (const [name, stored] of [
      ["Gzip", gzipSync(text, { level: 0 })],
      ["Zlib", deflateSync(text, { level: 0 })],
    ] as const) {
      stored[100] ^= 1;
      expect(call(name, stored)).toBeUndefined();
    }
  });

  it("stops at the limit", () => {
    expect(() => call("Gzip", gzipSync(new Uint8Array(200_000)))).toThrow(
      /limit: the data inflates to more than 100000 bytes/,
    );
  });

  it("decodes the canonical code of RFC 1951, section 3.2.2", () => {
    // F is 00, A is 010, E is 110 and G is 1110.
    const decode = (hex: string) => evaluate(`HuffmanDecode($[${hex}], [3, 3, 3, 3, 3, 2, 4, 4, 0])`);
    expect(decode("16EA")).toBeUndefined();
    expect(decode("16E3")).toEqual(bytes("05 00 04 06 05"));
  });
});
