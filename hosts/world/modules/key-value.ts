/** "embedded:storage/key-value" */
import { checkName, type StorageFormat, type StoredValue, wrapped } from "../devices/settings/driver.js";
import { refusalIn, STORAGE_FORMATS } from "../devices/storage.js";
import { type ByteBuffer, bytesOf, each, requireArguments, toInteger } from "./arguments.js";
import type { IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface StorageOptions extends IOOptions {
  path: string;
  mode?: "r" | "r+";
}

class Storage extends IO {
  readonly #domain: string;
  readonly #isReadOnly: boolean;

  constructor(options: StorageOptions) {
    super("key-value store", options, STORAGE_FORMATS);
    const handle = handleOf(this);
    const { storage } = handle.devices;
    const { path, mode = "r+" } = options;
    if (path === undefined || path === "") throw new Error("no path: the key-value store needs a domain's name.");
    if (mode !== "r" && mode !== "r+") throw new Error(`invalid mode: it is "r" or "r+", not ${String(mode)}.`);
    const domain = (this.#domain = `${path}`.replace(/\/$/, ""));
    const isESP8266 = handle.chip?.family === "esp8266";
    const refusal = refusalIn(() => checkName(domain, storage.driver.maxName));
    if (refusal) throw new Error(`${isESP8266 ? "too long" : "ESP_ERR_NVS_KEY_TOO_LONG"}: ${refusal}`);
    this.#isReadOnly = mode === "r";
    const failure = this.#isReadOnly ? undefined : storage.open(domain);
    if (failure) throw new Error(`ESP_ERR_NVS_NOT_ENOUGH_SPACE: ${failure}`);
    if (handle.chip && !storage.driver.hasDomain(domain))
      throw new Error(`ESP_ERR_NVS_NOT_FOUND: ${JSON.stringify(domain)} has never been opened for writing.`);
    handle.opened(false, () => {});
  }

  /** Undefined if the key has no value. Given a buffer to fill, it returns the count. */
  read(...given: [key: string, into?: ByteBuffer]): StoredValue | ArrayBuffer | undefined {
    const { devices, chip } = handleOf(this);
    const [key, into] = given;
    requireArguments("read()", "a key", given.length > 0);
    const entry = devices.storage.read("key-value", this.#domain, `${key}`);
    const format = super.format;
    if (!entry) return undefined;
    if (entry.format !== format) {
      if (chip?.family !== "esp8266" && format.includes("int")) return undefined;
      throw new TypeError(`mismatch: ${JSON.stringify(key)} was written as ${entry.format}, not ${format}.`);
    }
    if (typeof entry.value !== "object") return entry.value;
    if (given.length < 2) return Uint8Array.from(entry.value).buffer;
    const bytes = bytesOf(into!);
    if (bytes.length < entry.value.length)
      throw new RangeError(`buffer too small: ${JSON.stringify(key)} has ${entry.value.length} bytes.`);
    bytes.set(entry.value);
    return entry.value.length;
  }

  write(...given: [key: string, value: unknown]): void {
    const { storage } = handleOf(this).devices;
    requireArguments("write()", "a key and a value", given.length > 1);
    const [key, value] = given;
    const format = super.format as StorageFormat;
    this.#checkWritable();
    const failure = storage.write(this.#domain, `${key}`, {
      format,
      value: converted(value, format),
      writer: "key-value",
    });
    if (failure) throw new Error(`write failed: ${failure}`);
  }

  delete(...given: [key: string]): void {
    const { storage } = handleOf(this).devices;
    requireArguments("delete()", "a key", given.length > 0);
    this.#checkWritable();
    const key = `${given[0]}`;
    const failure = storage.read("key-value", this.#domain, key) && storage.erase(this.#domain, key);
    if (failure) throw new Error(`delete failed: ${failure}`);
  }

  override get format(): string {
    handleOf(this).checkOpen();
    return super.format;
  }

  override set format(format: string) {
    handleOf(this).checkOpen();
    super.format = format;
  }

  [Symbol.iterator](): Iterator<string> {
    return each(handleOf(this).devices.storage.keys(this.#domain));
  }

  #checkWritable(): void {
    if (this.#isReadOnly) throw new Error(`read-only: open ${JSON.stringify(this.#domain)} with the mode "r+".`);
  }
}

function converted(value: unknown, format: StorageFormat): StoredValue {
  if (format === "buffer") return [...bytesOf(value as ByteBuffer)];
  if (format === "string") return `${value}`;
  return wrapped(format.endsWith("64") ? BigInt.asIntN(64, value as bigint) : BigInt(toInteger(value)), format);
}

function open(options: StorageOptions): object {
  if (options === undefined) throw new TypeError("The key-value store's open() needs its options.");
  return new Storage(options);
}

export default Object.freeze({ open });
