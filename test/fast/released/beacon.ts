/** Draws random numbers in each boot, and restarts itself. Tokens depend on this very code. */
import { bootCause, deepSleep, delay, Queue, retained, saveRetained, spawn, Timer } from "xs-rtos";

export default function main(): void {
  const state = retained("beacon", { boots: 0, channels: [] as number[] });
  const frames = new Queue<number>(4, { name: "frames" });
  let radio: { channel: number } | undefined = { channel: Math.floor(Math.random() * 1000) };
  state.boots++;
  state.channels.push(radio.channel);
  new Timer({ name: "radio off", period: 16 }, () => (radio = undefined)).start();

  spawn({ name: "advertise" }, function* () {
    yield* delay(10 + Math.random() * 4);
    if (radio) {
      const { channel } = radio;
      yield* frames.send(channel);
      if (!radio && state.boots === 6) throw new Error(`sent with the radio off, after ${state.channels.join(" ")}`);
    }
    yield* delay(10);
    if (bootCause() !== "timer") deepSleep({ ms: 40 });
    saveRetained();
    System.restart();
  });
}
