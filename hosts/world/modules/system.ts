/** The global `System`. */
import Net from "./network/net.js";
import { requireDevices } from "../devices/current.js";
import Timer from "./timer.js";

export default class System {
  static setTimeout(callback: () => void, delay?: number): object {
    return Timer.set(callback, delay);
  }

  static clearTimeout(timer?: object): void {
    Timer.clear(timer);
  }

  static setInterval(callback: () => void, delay: number): object {
    return Timer.repeat(callback, delay);
  }

  static clearInterval(timer?: object): void {
    Timer.clear(timer);
  }

  static resolve(name: string, callback: (name: string, address: string | undefined) => void): void {
    Net.resolve(name, callback);
  }

  static restart(): void {
    requireDevices("System.restart()").power.restartFromFirmware();
  }

  /** Only an ESP8266 sleeps, from the event loop and until a reset: the SDK passes no time on to its C. */
  static deepSleep(): void {
    const { wiring, power } = requireDevices("System.deepSleep()");
    const { board, target } = wiring;
    power.processor!.kernel?.saveIfPossible();
    if (target?.chip.family === "esp8266") board.inEventLoop(board.time, () => power.port.deepSleep(Infinity, -1, 0));
    else wiring.note("System.deepSleep() does nothing on an ESP32. Use xs-rtos's deepSleep().");
  }
}
