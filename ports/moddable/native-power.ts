/** The power port of the ESP32 family and the ESP8266. It is set at preload, so that modules can use it as they load. */
import { type BootCause, type PowerPort, setPower } from "../../src/core/power-port.js";
import { checkDeepSleep } from "../common/sleep-limits.js";

declare function native<Signature>(name: string): Signature;

/** In the order of xs_rtos_power.h. */
const CAUSES = "power-on timer pin reset watchdog fault brownout";

const allowLightSleep = native<(isAllowed: boolean) => boolean>("xs_rtos_allow_light_sleep");
const canWakeBy = native<(pin: number) => boolean>("xs_rtos_can_wake_by");
const causeNumber = native<() => number>("xs_rtos_boot_cause");

setPower(
  Object.freeze<PowerPort>({
    setLightSleep(isAllowed) {
      if (!allowLightSleep(isAllowed))
        throw new Error("The esp8266 has no light sleep under Moddable. Use deepSleep().");
    },
    holdAwake: native("xs_rtos_hold_awake"),
    checkDeepSleep: (ms, pin) => checkDeepSleep("chip", canWakeBy, ms, pin),
    watchWakePin: native("xs_rtos_watch_wake_pin"),
    deepSleep: native("xs_rtos_deep_sleep"),
    bootCause: () => CAUSES.split(" ")[causeNumber()] as BootCause,
    retainedSize: native("xs_rtos_retained_size"),
    journalSize: native("xs_rtos_journal_size"),
    readRetained: native("xs_rtos_read_retained"),
    writeRetained: native("xs_rtos_write_retained"),
  }),
);
