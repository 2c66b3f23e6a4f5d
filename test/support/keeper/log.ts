/** What firmware.js logs under script.js, on every host. */
export const KEEPER_LOG = [
  'nvs,factory,storage,journal {"size":8192,"blockLength":4096,"blocks":2}',
  "de:ad:be:ef 77",
  "cert shed 101",
  "23 true false",
  "URIError: Resource not found TypeError: read-only buffer",
  // Each byte lies between 255 and that of "certif".
  "power-on 243,247,251,119,127,102",
  'ca {"size":23,"mode":1} true certificate of the shed',
  'name {"size":4,"mode":1} true shed',
  "Error: LFS ERR -2 etc",
];
