/**
 * Stand-ins for the C half of the SDK's drivers. They are bundled with the driver, and so run on an emulated board too.
 * The BMP280's are the floating-point compensation of Bosch's data sheet, rounded to the steps of its integer one.
 */

/** What any other function in C is. */
export function native(name: string): () => never {
  return () => {
    throw new ReferenceError(
      `"${name}" is written in C, and is not simulated. Give its module a stand-in, under "standIns" in manifest.json.`,
    );
  };
}

type Trimming = Record<`T${1 | 2 | 3}` | `P${1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}`, number>;

const trimmings = new WeakMap<object, Trimming>();

export function xs_bmp280_host_object_constructor(): void {}

export function xs_bmp280_setCalibration(this: object, trimming: Trimming): void {
  trimmings.set(this, trimming);
}

export function xs_bmp280_close(this: object): void {
  trimmings.delete(this);
}

/** The readings are the chip's three bytes, of which the top 20 bits count. */
export function xs_bmp280_calculate(
  this: object,
  rawTemperature: number,
  rawPressure: number,
): { temperature: number; pressure: number } | undefined {
  const trimming = trimmings.get(this);
  if (!trimming) return undefined;
  const { T1, T2, T3, P1, P2, P3, P4, P5, P6, P7, P8, P9 } = trimming;
  const warmth = (rawTemperature >> 4) / 2 ** 17 - T1 / 2 ** 13;
  const fine = Math.floor(warmth * (8 * T2 + warmth * T3));
  const drift = fine / 2 - 64000;
  const offset = (drift * drift * P6) / 2 ** 17 + (drift * P5) / 2 + P4 * 2 ** 16;
  const gain = P1 * (1 + (drift * ((drift * P3) / 2 ** 19 + P2)) / 2 ** 34);
  if (gain === 0) throw new Error("bmp280 div by zero");
  const linear = ((2 ** 20 - (rawPressure >> 4) - offset / 2 ** 12) * 6250) / gain;
  const pascals = linear + ((P9 * linear * linear) / 2 ** 31 + (P8 * linear) / 2 ** 15 + P7) / 16;
  return { temperature: Math.round(fine / 51.2) / 100, pressure: Math.round(pascals * 256) / 256 };
}
