/** The global `System`. */
import Net from "../../network/modules/net.js";
import { requireDevices } from "./current.js";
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
    endRun("System.restart()");
  }

  /** Only an ESP8266 sleeps. */
  static deepSleep(): void {
    const { wiring } = requireDevices("System.deepSleep()");
    if (wiring.target?.chip.family === "esp8266") endRun("System.deepSleep()");
    else wiring.note("System.deepSleep() does nothing on an ESP32.");
  }
}

/** A fault, since firmware that went on from here would do what no board does. */
function endRun(call: string): void {
  const { board } = requireDevices(call).wiring;
  board.port.fault(new Error("The chip would start again here, which ends the simulation."), call);
}
