/** The boards of Moddable SDK 8.2.3, so that a target can be checked where no SDK is installed. */

const words = (text: string): string[] => text.trim().split(/\s+/);

export const ESP32_BOARDS = words(`
  c3_32s_kit c3_32s_kit_2m c3_devkit_rust esp32_st7789 esp32_thing esp32_thing_plus esp32c3 esp32c3_cdc esp32c6
  esp32c6_cdc esp32c6_gc9a01 esp32h2 esp32h2_cdc esp32h2_ili9341 esp32s3 esp32s3_cdc esp32s3_usb ethernet_kit
  feather_s3_tft heltec_lora_32 heltec_wifi_kit_32 kaluga lilygo_t5s lilygo_t_camera_plus_s3 lilygo_t_qt
  lilygo_tdisplay_s3 lilygo_ttgo lolin_c3mini lolin_c3pico lolin_s2mini m5atom_echo m5atom_echo_s3r m5atom_lite
  m5atom_lite_echo_base m5atom_matrix m5atom_s3 m5atom_s3_echo_base m5atom_s3_lite m5atom_s3r m5atom_s3r_cam
  m5atom_s3r_echo_base m5atom_s3r_m12 m5atom_u m5core_ink m5dial m5nanoc6 m5paper m5stack m5stack_core2
  m5stack_cores3 m5stack_fire m5stamp_s3 m5stick_c m5stick_cplus moddable_display_2 moddable_display_6 moddable_six
  moddable_two moddable_two_io moddable_two_io_v5 moddable_zero nodemcu oddwires qtpyc3 qtpyc3_ili9341 qtpys2
  qtpys2_ili9341 qtpys3 qtpys3_cdc qtpys3_ili9341 saola_wroom saola_wrover waveshare_amoled_206 wemos_oled_lolin32
  wrover_kit ws_esp32s3_touch_1_69 wt32_eth01 xiao_esp32c3 xiao_esp32c3_ili9341 xiao_esp32s3 xiao_esp32s3_ili9341
  xiao_esp32s3_sense
`);

export const ESP8266_BOARDS = words(`
  8285 adafruit_oled adafruit_st7735 buydisplay_ctp crystalfontz_monochrome_epaper esp8266_st7789
  generic_square_huzzah moddable_display_1 moddable_display_3 moddable_one moddable_three moddable_zero nodemcu
  sharp_memory sharp_memory_square sparkfun_teensyview switch_science_reflective_lcd
`);
