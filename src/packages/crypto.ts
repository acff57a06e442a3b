export { cbc, ctr, ecb, gcm } from "@noble/ciphers/aes.js";
export { chacha20, chacha20poly1305 } from "@noble/ciphers/chacha.js";
export { expand, extract } from "@noble/hashes/hkdf.js";
export { hmac } from "@noble/hashes/hmac.js";
export { md5, sha1 } from "@noble/hashes/legacy.js";
export { sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
