/** The boards of Moddable SDK 8.2.3: the figures in their manifests and in their `device` providers. */
import type { ChipName } from "./chips.js";
import { type Creation, ESP8266, FIXED, GROWING, IN_PSRAM, UNBOUNDED } from "./creation.js";

export type IOClass =
  "Analog" | "Digital" | "DigitalBank" | "I2C" | "PulseCount" | "PulseWidth" | "PWM" | "Serial" | "SMBus" | "SPI";

/** Options for a class's constructor, by a name such as "default". */
type Defaults = Readonly<Record<string, Readonly<Record<string, number | string>>>>;

/** What the `device` global holds. A board without `io` has no provider, so no `device`. */
export interface Provider {
  readonly io?: readonly IOClass[];
  readonly Analog?: Defaults;
  readonly I2C?: Defaults;
  readonly Serial?: Defaults;
  readonly SPI?: Defaults;
  readonly pin?: Readonly<Record<string, number>>;
  /** Some boards spell it so. */
  readonly pins?: Readonly<Record<string, number>>;
}

export interface Board extends Provider {
  readonly chip: ChipName;
  readonly creation: Creation;
}

const BASIC: IOClass[] = ["Analog", "Digital", "DigitalBank", "I2C", "Serial", "SMBus"];
const USUAL: IOClass[] = [...BASIC, "PWM", "SPI"];
const COUNTING: IOClass[] = [...USUAL, "PulseCount"];
export const ALL: IOClass[] = [...COUNTING, "PulseWidth"];

const analog = (pin: number): Defaults => ({ default: { pin } });
const i2c = (data: number, clock: number, port?: number | string): Defaults[string] => ({
  data,
  clock,
  ...(port !== undefined && { port }),
});
const serial = (port: number, receive: number, transmit: number): Defaults => ({
  default: { port, receive, transmit },
});
const spi = (port: number | string, clock: number, out: number, input?: number): Defaults => ({
  default: { port, clock, out, ...(input !== undefined && { in: input }) },
});

/** A row names every board that has those figures. */
function byName(rows: [names: string, board: Board][]): ReadonlyMap<string, Board> {
  return new Map(rows.flatMap(([names, board]) => names.split(/\s+/).map((name) => [name, board] as const)));
}

export const PLAIN_ESP32: Board = { chip: "esp32", creation: UNBOUNDED, io: COUNTING, pin: {} };

export const PLAIN_ESP8266: Board = {
  chip: "esp8266",
  creation: ESP8266,
  io: USUAL,
  I2C: { default: i2c(5, 4) },
  Serial: { default: {} },
  SPI: spi("HSPI", 14, 12, 13),
  pin: {},
};

// prettier-ignore
export const ESP32_BOARDS = byName([
  ["c3_32s_kit c3_32s_kit_2m", { chip: "esp32c3", creation: GROWING, io: USUAL,
    I2C: { default: i2c(8, 9, "I2C_NUM_0") }, Serial: serial(0, 20, 21), SPI: spi(1, 6, 7, 2), Analog: analog(1),
    pin: { button: 0, led: 19 } }],
  ["c3_devkit_rust", { chip: "esp32c3", creation: GROWING, io: BASIC, I2C: { default: i2c(10, 8, "I2C_NUM_0") },
    Serial: serial(1, 20, 21), Analog: analog(0), pin: { button: 9, led: 7 } }],
  ["esp32_st7789 lilygo_t5s moddable_display_2 moddable_zero oddwires", { chip: "esp32", creation: FIXED }],
  ["esp32_thing", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 14, 13, 12), Analog: analog(35), pin: { button: 0, led: 2, backlight: 18,
    displayDC: 2, displaySelect: 15 } }],
  ["esp32_thing_plus", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(23, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 5, 18, 19), Analog: analog(36), pin: { button: 0, led: 13 } }],
  ["esp32c3 esp32c3_cdc", { chip: "esp32c3", creation: GROWING, io: BASIC, I2C: { default: i2c(2, 3, "I2C_NUM_0") },
    Serial: serial(1, 4, 5), Analog: analog(1), pin: { button: 0, led: 10 } }],
  ["esp32c6 esp32c6_cdc", { chip: "esp32c6", creation: FIXED, io: USUAL, I2C: { default: i2c(6, 7) },
    Serial: serial(0, 17, 16), SPI: spi(2, 6, 7, 2), Analog: analog(0), pin: { button: 9 } }],
  ["esp32c6_gc9a01", { chip: "esp32c6", creation: FIXED, io: USUAL, I2C: { default: i2c(6, 7) },
    Serial: serial(0, 17, 16), SPI: spi(1, 19, 18, 2), Analog: analog(0), pin: { button: 9 } }],
  ["esp32h2 esp32h2_cdc", { chip: "esp32h2", creation: FIXED, io: USUAL, I2C: { default: i2c(2, 3) },
    Serial: serial(0, 23, 24), SPI: spi(2, 4, 5, 0), Analog: analog(1), pin: { button: 9 } }],
  ["esp32h2_ili9341", { chip: "esp32h2", creation: FIXED, io: USUAL, I2C: { default: i2c(23, 24) },
    Serial: serial(0, 12, 8), SPI: spi(1, 4, 5, 0), Analog: analog(2), pin: { button: 9 } }],
  ["esp32s3", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(4, 5) },
    Serial: serial(0, 44, 43), SPI: spi(2, 12, 11, 13), Analog: analog(1), pin: { button: 0 } }],
  ["esp32s3_cdc esp32s3_usb", { chip: "esp32s3", creation: FIXED, io: USUAL, I2C: { default: i2c(4, 5) },
    Serial: serial(0, 44, 43), SPI: spi(1, 36, 35, 37), Analog: analog(18), pin: { button: 0 } }],
  ["ethernet_kit wt32_eth01", { chip: "esp32", creation: FIXED, io: ALL, I2C: { default: i2c(14, 15) },
    Serial: serial(1, 3, 1), SPI: spi(1, 4, 12, 2), Analog: analog(39) }],
  ["feather_s3_tft", { chip: "esp32s3", creation: FIXED, io: USUAL, I2C: { default: i2c(42, 41) },
    Serial: serial(0, 2, 1), SPI: spi(3, 36, 35, 37), Analog: analog(18), pin: { button: 0 } }],
  ["heltec_lora_32", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 5, 27, 19), Analog: analog(35), pin: { button: 0, led: 25, backlight: 18,
    displayDC: 2, displaySelect: 15 } }],
  ["heltec_wifi_kit_32", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 18, 23, 19), Analog: analog(35), pins: { button: 0, led: 25, backlight: 18,
    displayDC: 2, displaySelect: 15 } }],
  ["kaluga", { chip: "esp32s2", creation: GROWING, io: COUNTING, I2C: { default: i2c(20, 19) },
    Serial: serial(1, 3, 1), SPI: spi(2, 15, 9, 8), Analog: analog(1), pin: { button: 0, led: 2, displayDC: 13,
    displaySelect: 11 } }],
  ["lilygo_t_camera_plus_s3", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(1, 2) },
    Serial: serial(1, 44, 43), SPI: spi(2, 36, 35, 37), pin: { button: 17 } }],
  ["lilygo_t_qt", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(43, 44) },
    Serial: serial(0, 18, 17), SPI: spi(2, 36, 35, 37), Analog: analog(16), pin: { button: 0 } }],
  ["lilygo_tdisplay_s3", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(43, 44),
    internal: i2c(18, 17) }, SPI: spi(1, 12, 11, 13), pin: {} }],
  ["lilygo_ttgo", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 18, 19), Analog: analog(33), pin: { button: 0, led: 2, backlight: 4,
    displayDC: 16, displaySelect: 5 } }],
  ["lolin_c3mini lolin_c3pico", { chip: "esp32c3", creation: GROWING, io: COUNTING, I2C: { default: i2c(8, 10) },
    Serial: serial(0, 20, 21), SPI: spi(2, 1, 4, 0), Analog: analog(3), pin: { button: 9 } }],
  ["lolin_s2mini", { chip: "esp32s2", creation: FIXED, io: COUNTING, I2C: { default: i2c(4, 5) },
    Serial: serial(0, 44, 43), SPI: spi(2, 12, 11, 13), Analog: analog(1), pin: { button: 0 } }],
  ["m5atom_echo m5atom_u", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(26, 32),
    internal: i2c(25, 21) }, Serial: serial(1, 3, 1), Analog: analog(32), pins: { button: 39 } }],
  ["m5atom_echo_s3r", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(2, 1),
    internal: i2c(45, 0) }, SPI: spi(3, 5, 6), Analog: analog(8), pin: { button: 41 } }],
  ["m5atom_lite m5atom_lite_echo_base", { chip: "esp32", creation: FIXED, io: COUNTING,
    I2C: { default: i2c(26, 32) }, Serial: serial(1, 3, 1), Analog: analog(33), pin: { button: 39 } }],
  ["m5atom_matrix", { chip: "esp32", creation: FIXED, io: ALL, I2C: { default: i2c(26, 32), internal: i2c(25, 21) },
    Serial: serial(1, 3, 1), Analog: analog(33), pin: { button: 39 } }],
  ["m5atom_s3 m5atom_s3_echo_base", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(2, 1),
    internal: i2c(38, 39) }, SPI: spi(3, 17, 21), Analog: analog(8), pin: { button: 41, backlight: 16,
    displayDC: 33, displaySelect: 15 } }],
  ["m5atom_s3_lite", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(2, 1),
    internal: i2c(38, 39) }, SPI: spi(3, 17, 21), Analog: analog(8), pin: { button: 41 } }],
  ["m5atom_s3r m5atom_s3r_echo_base", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(2, 1),
    internal: i2c(45, 0) }, SPI: spi(3, 15, 21), Analog: analog(8), pin: { button: 41, displaySelect: 14 } }],
  ["m5atom_s3r_cam m5atom_s3r_m12", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(45, 0),
    internal: i2c(45, 0) }, Serial: serial(1, 44, 43), SPI: spi(2, 36, 35, 37), pin: { button: 0 } }],
  ["m5core_ink", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) }, SPI: spi(2, 18, 23),
    pin: { led: 10, buzzer: 2, powerMain: 12, epdSelect: 9, epdDC: 15, epdReset: 0, epdBusy: 4, rtcInterrupt: 19,
    batteryVoltage: 35 } }],
  ["m5dial", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(13, 15), internal: i2c(11, 12) },
    SPI: spi(3, 6, 5), pin: { button: 42, buzzer: 3, signal: 41, control: 40 } }],
  ["m5nanoc6", { chip: "esp32c6", creation: FIXED, io: ["I2C", "SMBus"], I2C: { default: i2c(2, 1) },
    pin: { button: 9 } }],
  ["m5paper", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    SPI: spi(2, 14, 12, 13), pin: { powerMain: 2, powerExternal: 5, powerEPD: 23, touchInterrupt: 36, epdSelect: 15,
    epdBusy: 27, batteryVoltage: 35 } }],
  ["m5stack", { chip: "esp32", creation: FIXED, io: ALL, I2C: { default: i2c(21, 22) }, Serial: serial(1, 3, 1),
    SPI: spi(1, 18, 23, 19), Analog: analog(35), pin: { button: 38, led: 2, backlight: 32, displayDC: 27,
    displaySelect: 14 } }],
  ["m5stack_core2", { chip: "esp32", creation: FIXED, io: ALL, I2C: { default: i2c(32, 33), internal: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 18, 23, 38), Analog: analog(35), pin: { displayDC: 15, displaySelect: 5 } }],
  ["m5stack_cores3", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(2, 1),
    internal: i2c(12, 11) }, Serial: serial(1, 44, 43), SPI: spi(1, 36, 37, 35), Analog: analog(10),
    pin: { displayDC: 15, displaySelect: 5 } }],
  ["m5stack_fire", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 18, 23, 19), Analog: analog(36), pin: { button: 38, led: 2, backlight: 32,
    displayDC: 27, displaySelect: 14 } }],
  ["m5stamp_s3", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(13, 15) },
    Serial: serial(0, 44, 43), Analog: analog(1), pin: { button: 0 } }],
  ["m5stick_c m5stick_cplus", { chip: "esp32", creation: FIXED, io: ALL, I2C: { default: i2c(32, 33),
    internal: i2c(21, 22), hat: i2c(0, 26) }, Serial: serial(1, 3, 1), SPI: spi(1, 13, 15), Analog: analog(36),
    pin: { button: 37, led: 10, displayDC: 23, displaySelect: 5 } }],
  ["moddable_display_6 moddable_six", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(4, 5) },
    Serial: serial(1, 44, 43), SPI: spi(1, 15, 17, 16), pin: { button: 0 } }],
  ["moddable_two", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 14, 13, 12), Analog: analog(33), pin: { button: 0, led: 2, backlight: 18,
    displayDC: 2, displaySelect: 15 } }],
  ["moddable_two_io", { chip: "esp32", creation: FIXED, io: ALL, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 14, 13, 12), Analog: analog(33), pin: { button: 0, led: 2, backlight: 18,
    displayDC: 2, displaySelect: 15 } }],
  ["moddable_two_io_v5", { chip: "esp32", creation: FIXED, io: USUAL, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 14, 13, 12), Analog: analog(33), pin: { button: 0, led: 2, backlight: 18,
    displayDC: 2, displaySelect: 15 } }],
  ["nodemcu", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 14, 13, 12), Analog: analog(33), pin: { button: 0, led: 2 } }],
  ["qtpyc3 qtpyc3_ili9341", { chip: "esp32c3", creation: GROWING, io: USUAL, I2C: { default: i2c(5, 6, 1) },
    Serial: serial(0, 20, 21), SPI: spi(1, 10, 7, 8), Analog: analog(0), pin: { button: 9 } }],
  ["qtpys2 qtpys2_ili9341", { chip: "esp32s2", creation: IN_PSRAM, io: USUAL, I2C: { default: i2c(41, 40, 1) },
    Serial: serial(0, 16, 5), SPI: spi(1, 36, 35, 37), Analog: analog(18), pin: { button: 0 } }],
  ["qtpys3 qtpys3_cdc qtpys3_ili9341", { chip: "esp32s3", creation: FIXED, io: USUAL,
    I2C: { default: i2c(41, 40, 1) }, Serial: serial(0, 16, 5), SPI: spi(1, 36, 35, 37), Analog: analog(18),
    pin: { button: 0 } }],
  ["saola_wroom saola_wrover", { chip: "esp32s2", creation: GROWING, io: COUNTING, I2C: { default: i2c(20, 19) },
    Serial: serial(1, 3, 1), SPI: spi(1, 15, 9, 8), Analog: analog(1), pin: { button: 0 } }],
  ["waveshare_amoled_206", { chip: "esp32s3", creation: FIXED, io: COUNTING, I2C: { default: i2c(15, 14) },
    SPI: spi(2, 11, 4), pin: { button: 0 } }],
  ["wemos_oled_lolin32", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 18, 23, 19), Analog: analog(35), pins: { button: 0 } }],
  ["wrover_kit", { chip: "esp32", creation: FIXED, io: COUNTING, I2C: { default: i2c(21, 22) },
    Serial: serial(1, 3, 1), SPI: spi(1, 19, 23, 25), Analog: analog(33), pin: { button: 0, led: 2, backlight: 5,
    displayDC: 21, displaySelect: 22 } }],
  ["ws_esp32s3_touch_1_69", { chip: "esp32s3", creation: FIXED, io: ALL, I2C: { default: i2c(11, 10) },
    Serial: serial(1, 44, 43), SPI: spi(2, 6, 7, -1), pin: { button: 0, backlight: 15 } }],
  ["xiao_esp32c3 xiao_esp32c3_ili9341", { chip: "esp32c3", creation: GROWING, io: USUAL,
    I2C: { default: i2c(6, 7, 0) }, Serial: serial(0, 20, 21), SPI: spi(1, 8, 10, 9), Analog: analog(2),
    pin: { button: 9 } }],
  ["xiao_esp32s3 xiao_esp32s3_ili9341 xiao_esp32s3_sense", { chip: "esp32s3", creation: FIXED, io: USUAL,
    I2C: { default: i2c(5, 6, 1) }, Serial: serial(0, 44, 43), SPI: spi(1, 7, 9, 8), Analog: analog(1),
    pin: { button: 0, led: 21 } }],
]);

// prettier-ignore
export const ESP8266_BOARDS = byName([
  [`8285 adafruit_oled adafruit_st7735 buydisplay_ctp crystalfontz_monochrome_epaper esp8266_st7789
    generic_square_huzzah moddable_display_1 moddable_display_3 moddable_zero sharp_memory
    sharp_memory_square sparkfun_teensyview switch_science_reflective_lcd`, { chip: "esp8266", creation: ESP8266 }],
  ["moddable_one", { chip: "esp8266", creation: ESP8266, io: USUAL, I2C: { default: i2c(5, 4) },
    Serial: { default: {} }, SPI: spi("HSPI", 14, 13, 12), Analog: { default: {} }, pin: { button: 0, led: 2,
    displayDC: 2, displaySelect: 15 } }],
  ["moddable_three", { chip: "esp8266", creation: ESP8266, io: USUAL, I2C: { default: i2c(5, 4) },
    Serial: { default: {} }, SPI: spi("HSPI", 14, 12, 13), Analog: { default: {} }, pin: { button: 0, led: 2,
    displayDC: 2, displaySelect: 15 } }],
  ["nodemcu", { chip: "esp8266", creation: ESP8266, io: USUAL, I2C: { default: i2c(5, 4) }, Serial: { default: {} },
    SPI: spi("HSPI", 14, 12, 13), Analog: { default: {} }, pin: { button: 0, led: 2 } }],
]);
