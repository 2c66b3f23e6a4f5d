/** "embedded:io/pwm" */
import { CHIPS, type PWMHardware } from "../../project/targets/chips.js";
import { listPins } from "../../project/targets/pins.js";
import { toInteger } from "./arguments.js";
import type { Handle, IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface PWMOptions extends IOOptions {
  pin?: number;
  hz?: number;
  resolution?: number;
  port?: number;
  /** An open PWM, whose pin and duty count the new one takes over. An ESP8266 ignores it. */
  from?: PWM;
}

interface Output {
  readonly pin: number;
  hz: number;
  readonly resolution: number;
  readonly channel?: number;
  /** On an ESP8266, whether it asked for the frequency that all outputs share. */
  readonly holdsHz?: boolean;
  /** How many of a period's steps are high. */
  count: number;
}

interface Driver {
  readonly outputs: Map<object, Output>;
  sharedHz: number;
}

const driverOf = (handle: Handle): Driver =>
  handle.devices.boot.stateOf("PWM", () => ({ outputs: new Map(), sharedHz: 1000 }));
const outputOf = (pwm: unknown): Output => driverOf(handleOf(pwm)).outputs.get(pwm as object)!;

export default class PWM extends IO {
  constructor(options: PWMOptions) {
    super("PWM", options, ["number"]);
    const handle = handleOf(this);
    const { devices } = handle;
    const { outputs } = driverOf(handle);
    const isESP8266 = handle.chip?.family === "esp8266";
    const former = "from" in options && !isESP8266 ? outputOf(options.from) : undefined;
    const output = isESP8266 ? softwareOutput(handle, options) : hardwareOutput(handle, options, former);
    if (former) {
      outputs.delete(options.from!);
      handleOf(options.from).close();
    }
    const free = handle.claim([output.pin], Error);
    outputs.set(this, output);
    handle.opened(false, () => {
      free();
      if (!outputs.delete(this)) return;
      devices.pwm(output.pin).drive(0, 0);
      devices.pin(output.pin).use({});
    });
    for (const each of outputs.values()) {
      if (isESP8266) each.hz = output.hz;
      drive(handle, each);
    }
  }

  /** The largest value keeps the pin high. */
  write(value: number): void {
    const handle = handleOf(this);
    const output = outputOf(this);
    const max = 2 ** output.resolution - 1;
    const isChecked = handle.chip?.family !== "esp8266";
    const count = isChecked ? handle.integer("value", toInteger(value), 0, max) : toInteger(value) >>> 0;
    output.count = count >= max ? max + 1 : count;
    drive(handle, output);
  }

  get hz(): number {
    return outputOf(this).hz;
  }

  get resolution(): number {
    return outputOf(this).resolution;
  }
}

function drive({ devices }: Handle, { pin, hz, count, resolution }: Output): void {
  const duty = Math.min(1, count / 2 ** resolution);
  devices.pin(pin).use(duty === 0 || duty === 1 ? { output: duty } : { toggles: true });
  devices.pwm(pin).drive(hz, duty);
}

function softwareOutput(handle: Handle, options: PWMOptions): Output {
  const driver = driverOf(handle);
  const pin = handle.unsigned("pin", options.pin);
  handle.checkFree([pin], RangeError);
  const holdsHz = "hz" in options;
  const hz = holdsHz ? handle.integer("hz", options.hz, 1, 0x7fffffff) : driver.sharedHz;
  if (hz !== driver.sharedHz && [...driver.outputs.values()].some((other) => other.holdsHz))
    throw new RangeError(`different hz already set by open pwm: the esp8266's all run at ${driver.sharedHz} Hz.`);
  driver.sharedHz = hz;
  return { pin, hz, resolution: 10, holdsHz, count: 0 };
}

/** Without a target it is an ESP32's, with channels for every pin. */
function hardwareOutput(handle: Handle, options: PWMOptions, former: Output | undefined): Output {
  const hardware = (handle.chip ?? CHIPS.esp32).pwm!;
  const pin = former?.pin ?? handle.unsigned("pin", options.pin, 255, Error);
  if (!former) handle.checkFree([pin], Error);
  const channel = former ? former.channel : freeChannel(handle, hardware, options);
  const hz = "hz" in options ? handle.integer("hz", options.hz, 1, 0x7fffffff) : (former?.hz ?? 1024);
  const resolution =
    "resolution" in options
      ? handle.integer("resolution", options.resolution, 1, hardware.maxBits)
      : (former?.resolution ?? 10);
  const minHz = hardware.minHz[resolution - 8] ?? 1;
  const maxHz = Math.floor(hardware.clockHz / 2 ** resolution);
  const range = `with ${resolution} bits, PWM runs at ${minHz} to ${maxHz} Hz, not ${hz}.`;
  if (hz < minHz && handle.chip) throw new RangeError(`invalid combination of hz and resolution: ${range}`);
  if (hz > maxHz) throw new Error(`configure ledc timer failed: ${range}`);
  handle.checkOutputs([pin], Error, "can't configure");
  return { pin, hz, resolution, channel, count: former?.count ?? 0 };
}

function freeChannel(handle: Handle, { channels }: PWMHardware, options: PWMOptions): number | undefined {
  if (!handle.chip) return undefined;
  const taken = [...driverOf(handle).outputs.values()].map(({ channel }) => channel);
  const free = channels.filter((channel) => !taken.includes(channel));
  const offer = `Moddable gives PWM the channels ${listPins(channels)} of the ${handle.chip.name}`;
  if ("port" in options) {
    const port = handle.unsigned("port", options.port, channels.at(-1));
    if (!free.includes(port)) throw new Error(`port unavailable: ${offer}, and ${port} is not a free one.`);
    return port;
  }
  if (free.length > 0) return free[0];
  // The driver goes on to channels 6 and 7 even where the chip has none.
  throw new Error(`${channels.includes(7) ? "no ledc channel" : "can't configure"}: ${offer}, and all are in use.`);
}
