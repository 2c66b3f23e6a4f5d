/** "embedded:provider/builtin": the target's classes and default pins. */
import { ALL, ESP32_BOARDS, type IOClass, type Provider } from "../../project/targets/boards.js";
import type { TargetDescription } from "../../project/targets/index.js";
import Analog from "./analog.js";
import { currentTarget } from "../devices/current.js";
import Digital from "./digital.js";
import DigitalBank from "./digitalbank.js";
import I2C from "./i2c.js";
import { liveView } from "./live-view.js";
import PulseCount from "./pulsecount.js";
import PulseWidth from "./pulsewidth.js";
import PWM from "./pwm.js";
import Serial from "./serial.js";
import SMBus from "./smbus.js";
import SPI from "./spi.js";

const CLASSES = { Analog, Digital, DigitalBank, I2C, PulseCount, PulseWidth, PWM, Serial, SMBus, SPI };
/** Without a target: the pins of esp32/nodemcu, and every class. */
const ANY_BOARD: Provider = { ...ESP32_BOARDS.get("nodemcu"), io: ALL };

const frozen = (entries: (readonly [string, unknown])[]): object => Object.freeze(Object.fromEntries(entries));

function providerOf(provider: Provider): object {
  const defaults = (name: IOClass & keyof Provider): [string, object][] => {
    const named = Object.entries(provider[name] ?? {});
    const options = named.map(([key, pins]) => [key, Object.freeze({ io: CLASSES[name], ...pins })] as const);
    return named.length > 0 ? [[name, frozen(options)]] : [];
  };
  const pins = (name: "pin" | "pins"): [string, object][] =>
    provider[name] ? [[name, Object.freeze({ ...provider[name] })]] : [];
  return frozen([
    ["io", frozen(provider.io!.map((name) => [name, CLASSES[name]]))],
    ...(["Analog", "I2C", "Serial", "SPI"] as const).flatMap(defaults),
    ...(["pin", "pins"] as const).flatMap(pins),
  ]);
}

const made = new Map<string | undefined, object>();

export function providerFor(target: TargetDescription | undefined): object {
  if (target && !target.device.io)
    throw new ReferenceError(`The SDK has no provider for ${target.name}, so no \`device\`. Use another target.`);
  if (!made.has(target?.name)) made.set(target?.name, providerOf(target?.device ?? ANY_BOARD));
  return made.get(target?.name)!;
}

export default liveView(() => providerFor(currentTarget()));
