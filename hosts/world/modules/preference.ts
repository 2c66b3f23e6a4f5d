/** "preference". It shares the flash with the key-value store, and on an ESP32 its values too. */
import { isAnyArrayBuffer } from "node:util/types";
import { checkName, type Entry } from "../devices/settings/driver.js";
import { refusalIn } from "../devices/storage.js";
import { requireArguments } from "./arguments.js";
import { requireDevices } from "../devices/current.js";

type Value = boolean | number | string | ArrayBufferLike;

export default class Preference {
  static set(...given: [domain: string, name: string, value: Value]): void {
    const [domain, name] = namesIn("Preference.set()", given, 2);
    requireArguments("Preference.set()", "a value", given.length > 2);
    const { storage, wiring } = requireDevices("Preference.set()");
    const isESP8266 = wiring.target?.chip.family === "esp8266";
    const longName = refusalIn(() => [domain, name].forEach((each) => checkName(each, storage.driver.maxName)));
    if (isESP8266 && longName) throw new Error(`too long: ${longName}`);
    const refusal = storage.open(domain);
    if (refusal) throw new Error(`nvs_open fail: ${refusal}`);
    const failure = storage.write(domain, name, { ...entryOf(given[2]), writer: "preference" });
    if (failure) throw new Error(`${isESP8266 ? "can't save prefs" : "nvs set fail"}: ${failure}`);
  }

  /** Undefined also for what the key-value store wrote in a format that preferences lack. */
  static get(...given: [domain: string, name: string]): Value | undefined {
    const [domain, name] = namesIn("Preference.get()", given, 2);
    const entry = requireDevices("Preference.get()").storage.read("preference", domain, name);
    if (entry?.format === "uint8") return entry.value !== 0;
    if (entry?.format === "buffer") return Uint8Array.from(entry.value as number[]).buffer;
    return entry?.format === "int32" || entry?.format === "string" ? (entry.value as number | string) : undefined;
  }

  static delete(...given: [domain: string, name: string]): void {
    const [domain, name] = namesIn("Preference.delete()", given, 2);
    const { storage, wiring } = requireDevices("Preference.delete()");
    const failure = storage.erase(domain, name);
    if (failure)
      throw new Error(
        `${wiring.target?.chip.family === "esp8266" ? "can't save prefs" : "nvs erase fail"}: ${failure}`,
      );
  }

  static keys(...given: [domain: string]): string[] {
    const [domain] = namesIn("Preference.keys()", given, 1);
    return requireDevices("Preference.keys()").storage.keys(domain);
  }
}

function namesIn(call: string, given: unknown[], count: 1 | 2): string[] {
  const names = given.slice(0, count).map((each) => `${each}`);
  requireArguments(call, count === 1 ? "a domain" : "a domain and a name", given.length >= count);
  return names;
}

function entryOf(value: unknown): Entry {
  if (typeof value === "boolean") return { format: "uint8", value: Number(value) };
  if (typeof value === "string") return { format: "string", value };
  if (isAnyArrayBuffer(value)) return { format: "buffer", value: [...new Uint8Array(value)] };
  if (typeof value !== "number")
    throw new Error("unsupported type: a preference is a boolean, a whole number, a string or an ArrayBuffer.");
  if (value !== (value | 0)) throw new Error(`float unsupported: ${value} is not a 32-bit integer. Store it as text.`);
  return { format: "int32", value: value | 0 };
}
