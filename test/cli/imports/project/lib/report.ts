import crc8 from "crc/calculators/crc8";
import FFT from "fft.js";
import units from "../units.json";

export function report(room: string, temperature: number): string {
  const line = `${room} ${temperature} ${units.temperature}`;
  const fft = new FFT(4);
  const spectrum = fft.createComplexArray();
  fft.realTransform(spectrum, [temperature, 0, 0, 1]);
  return `${line} crc=${crc8(new TextEncoder().encode(line))} sum=${spectrum[0]}`;
}
