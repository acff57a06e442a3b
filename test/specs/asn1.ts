// Builders for DER, written from X.690 and RFC 5280.
import { generateKeyPairSync, sign } from "node:crypto";
import { bytes, type Bytes, sized, text } from "./packets.js";

export function der(tag: string, ...parts: Bytes[]) {
  const body = bytes(...parts);
  if (body.length < 128) return bytes(tag, sized(1, body));
  return body.length < 256 ? bytes(tag, "81", sized(1, body)) : bytes(tag, "82", sized(2, body));
}

export const sequence = (...parts: Bytes[]) => der("30", ...parts);
export const octets = (value: string, tag = "04") => der(tag, text(value));
export const integer = (hex: string) => der("02", hex);

const extension = (id: string, ...value: Bytes[]) => sequence(der("06", id), der("04", ...value));

/** A key and a self-signed certificate for example.org, with the serial number 0x00c0ffee. */
export function credentials() {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const algorithm = sequence("0603 2b6570");
  const name = sequence(der("31", sequence("0603 550403", octets("example.org", "0c"))));
  const names = sequence(octets("example.org", "82"), octets("*.example.net", "82"), der("87", "c0000201"));
  const signed = sequence(
    der("a0", integer("02")),
    integer("00c0ffee"),
    algorithm,
    name,
    sequence(octets("200102030405Z", "17"), octets("20500101000000Z", "18")),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    der("a3", sequence(extension("551d11", names), extension("551d13", sequence("0101ff", integer("03"))))),
  );
  const certificate = sequence(signed, algorithm, der("03", "00", sign(null, signed, privateKey)));
  return {
    certificate,
    key: privateKey.export({ type: "pkcs8", format: "pem" }),
    cert: `-----BEGIN CERTIFICATE-----\n${certificate.toString("base64")}\n-----END CERTIFICATE-----\n`,
  };
}
