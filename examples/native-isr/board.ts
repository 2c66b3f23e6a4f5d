// xs-rtos flash examples/native-isr/board.ts --target esp32 --debug
import main, { PULSE_CHANNEL } from "./main.js";

/** XS's compiler replaces a call of this by the C function of that name. */
declare function native<Signature>(name: string): Signature;

const PULSE_PIN = 4;
const timePulses = native<(pin: number, channel: number) => void>("time_pulses");

export default function board(): void {
  // The handler comes first: an event for a channel that has none is dropped.
  main();
  timePulses(PULSE_PIN, PULSE_CHANNEL);
}
