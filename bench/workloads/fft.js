/** How late, in ms, a task with a period of 5 ms runs beside npm's fft.js. */
import FFT from "fft.js";
import { delayUntil, now, preemptible, spawn } from "xs-rtos";
import { collectionCount, parameters, report, verify } from "./measure.js";

const SIZE = 64;
const PERIOD = 5;

export function lateness() {
  const { periods, isPreemptible } = parameters();
  const fft = new FFT(SIZE);
  const samples = Float32Array.from({ length: SIZE }, (_, i) => Math.cos((2 * Math.PI * 3 * i) / SIZE));
  const spectrum = new Float32Array(2 * SIZE);
  const transform = () => fft.realTransform(spectrum, samples);
  let transforms = 0;
  spawn({ name: "spectrum", priority: 1 }, function* () {
    for (; ; transforms++) {
      if (isPreemptible) yield* preemptible(transform);
      else transform();
    }
  });
  spawn({ name: "control", priority: 2 }, function* () {
    let worst = 0;
    for (let i = 0; i < periods; i++) {
      const collections = collectionCount();
      const time = (Math.floor(now() / PERIOD) + 1) * PERIOD;
      yield* delayUntil(time);
      const late = now() - time;
      if (collections === collectionCount() && late > worst) worst = late;
    }
    verify(transforms > 10 && worst > 0, "the transform starved, or every period had a collection");
    report({ worst, transforms });
  });
}
