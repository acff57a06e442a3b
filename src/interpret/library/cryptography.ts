import { decryptAesCcm } from "../../primitives/aes-ccm.js";
import { loadCrypto } from "../../packages.js";
import { Bytes } from "../bytes.js";
import { SpecFault } from "../host.js";
import type { Value } from "../value.js";
import { prepared, type Intrinsic, type Library } from "./intrinsic.js";
import { bytesOrNothing } from "./strings.js";

type Crypto = ReturnType<typeof loadCrypto>;
type Data = Uint8Array;

/** By the values of the standard library's `HashAlgorithm`. */
const HASHES = ["md5", "sha1", "sha256", "sha384", "sha512"] as const;

/** The package refuses a key or nonce of the wrong size by throwing. */
function cryptographic(run: (crypto: Crypto, ...values: never[]) => Data | undefined): Intrinsic {
  return prepared(({ budget }, call) => (...values: Value[]) => {
    // Copies, because the ciphers need aligned buffers.
    const plain = values.map((value) => (value instanceof Bytes ? value.copy() : value));
    try {
      const result = run(loadCrypto(), ...(plain as never[]));
      budget.allocate(result?.length ?? 0, undefined);
      return bytesOrNothing(result);
    } catch (error) {
      throw error instanceof Error ? new SpecFault(`${call.name}: ${error.message}`, undefined) : error;
    }
  });
}

function decryption(cipher: "gcm" | "chacha20poly1305"): Intrinsic {
  return cryptographic((crypto, key: Data, nonce: Data, sealed: Data, associated: Data) => {
    try {
      return crypto[cipher](key, nonce, associated).decrypt(sealed);
    } catch {
      return undefined;
    }
  });
}

export const CRYPTOGRAPHY: Library = {
  Hash: cryptographic((crypto, hash: number, data: Data) => crypto[HASHES[hash]](data)),
  Hmac: cryptographic((crypto, hash: number, key: Data, data: Data) =>
    crypto.hmac(crypto[HASHES[hash]], key, data),
  ),
  HkdfExtract: cryptographic((crypto, hash: number, salt: Data, material: Data) =>
    crypto.extract(crypto[HASHES[hash]], material, salt),
  ),
  HkdfExpand: cryptographic((crypto, hash: number, key: Data, info: Data, length: number) =>
    crypto.expand(crypto[HASHES[hash]], key, info, length),
  ),
  AesEcbEncrypt: cryptographic(({ ecb }, key: Data, data: Data) =>
    ecb(key, { disablePadding: true }).encrypt(data),
  ),
  AesCbcDecrypt: cryptographic(({ cbc }, key: Data, iv: Data, data: Data) =>
    cbc(key, iv, { disablePadding: true }).decrypt(data),
  ),
  AesGcmDecrypt: decryption("gcm"),
  AesCcmDecrypt: cryptographic((_, ...values: Parameters<typeof decryptAesCcm>) => decryptAesCcm(...values)),
  ChaCha20: cryptographic(({ chacha20 }, key: Data, nonce: Data, counter: number, data: Data) =>
    chacha20(key, nonce, data, undefined, counter),
  ),
  ChaCha20Poly1305Decrypt: decryption("chacha20poly1305"),
};
