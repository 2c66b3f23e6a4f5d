/** Which roots a firmware that uses TLS trusts, and where it cannot use it. */

/** By their files in the SDK's modules/crypt/data, as ports/tls/manifest.json links them. */
export const COMMON_ROOTS: Readonly<Record<string, string>> = {
  ca109: "ISRG Root X1",
  ca170: "DigiCert Global Root G2",
  ca171: "DigiCert Global Root G3",
  ca176: "USERTrust RSA Certification Authority",
  ca177: "USERTrust ECC Certification Authority",
  ca215: "GlobalSign Root CA - R3",
  ca220: "Go Daddy Root Certificate Authority - G2",
  ca222: "Starfield Services Root Certificate Authority - G2",
  ca233: "GTS Root R1",
  ca236: "GTS Root R4",
};

export const NO_TLS_ON_ESP8266 =
  "An ESP8266's 32 KB of heap cannot hold TLS beside the kernel. Use an ESP32, or a gateway that speaks TLS for it.";
