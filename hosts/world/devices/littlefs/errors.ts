/** The errors of littlefs, which a release build of the SDK gives only as numbers. */

const CODES = {
  driver: -1,
  missing: -2,
  exists: -17,
  notDirectory: -20,
  otherKind: -21,
  invalid: -22,
  tooBig: -27,
  full: -28,
  longName: -36,
  notEmpty: -39,
};

export function lfsError(kind: keyof typeof CODES, reason: string): Error {
  return new Error(`LFS ERR ${CODES[kind]}: ${reason}`);
}
