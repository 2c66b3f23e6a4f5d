/** Written by survey-sdk.ts from Moddable SDK 8.2.3, so that imports can be checked where no SDK is installed. */

/** Each of the SDK's library manifests, and the modules that it adds on the ESP32 or the ESP8266. */
export const SDK_MODULES: ReadonlyMap<string, readonly string[]> = new Map(
  `
examples/io/listener/httpserver/manifest_httpserver.json net socket sntp crypt embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener text/encoder httpserver/config
  embedded:network/dns/resolver/udp dns dns/parser dns/serializer embedded:network/http/server
  embedded:network/http/server/options/serversendevents embedded:network/http/server/options/webpage
  embedded:network/http/server/options/websocket
examples/io/listener/listen/manifest_listen.json net socket sntp crypt listen headers url embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener text/encoder httpserver/config
  embedded:network/dns/resolver/udp dns dns/parser dns/serializer embedded:network/http/server
  embedded:network/http/server/options/serversendevents embedded:network/http/server/options/webpage
  embedded:network/http/server/options/websocket
examples/io/storage/webstorage/manifest_webstorage.json webstorage embedded:storage/key-value
examples/io/streams/examples/fetch/manifest_fetch.json net socket sntp crypt ec ecp modular mont fetch streams
  headers url text/decoder embedded:io/analog embedded:io/digital embedded:io/digitalbank embedded:io/i2c
  embedded:implementation/i2csync embedded:io/smbus embedded:implementation/smbussync embedded:io/pulsewidth
  embedded:io/pulsecount embedded:io/pwm embedded:io/serial embedded:io/spi embedded:network/interface/wifi
  commodetto/Bitmap system embedded:provider/builtin embedded:io/socket/tcp embedded:io/socket/udp
  embedded:io/socket/listener embedded:network/dns/resolver/udp dns/parser dns/serializer dns httpclient/config
  embedded:network/http/client bin ssl/alert ssl/cache ssl/cert ssl/changecipher ssl/ciphersuites ssl/constants
  ssl/error ssl/handshake ssl/prf ssl/record ssl/setup ssl/stream ber curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8
  rng rsa x509 ssl/session embedded:io/socket/tcp/tls httpsclient/config
examples/io/tcp/eventsource/manifest_eventsource.json net socket sntp crypt ec ecp modular mont eventsource headers
  url embedded:io/analog embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync
  embedded:io/smbus embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm
  embedded:io/serial embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system
  embedded:provider/builtin embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener
  embedded:network/dns/resolver/udp dns/parser dns/serializer dns httpclient/config embedded:network/http/client bin
  ssl/alert ssl/cache ssl/cert ssl/changecipher ssl/ciphersuites ssl/constants ssl/error ssl/handshake ssl/prf
  ssl/record ssl/setup ssl/stream ber curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8 rng rsa x509 ssl/session
  embedded:io/socket/tcp/tls httpsclient/config
examples/io/tcp/fetch/manifest_fetch.json net socket sntp crypt ec ecp modular mont fetch headers url
  embedded:io/analog embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync
  embedded:io/smbus embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm
  embedded:io/serial embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system
  embedded:provider/builtin embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener
  embedded:network/dns/resolver/udp dns/parser dns/serializer dns httpclient/config embedded:network/http/client bin
  ssl/alert ssl/cache ssl/cert ssl/changecipher ssl/ciphersuites ssl/constants ssl/error ssl/handshake ssl/prf
  ssl/record ssl/setup ssl/stream ber curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8 rng rsa x509 ssl/session
  embedded:io/socket/tcp/tls httpsclient/config
examples/io/tcp/httpclient/manifest_httpclient.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:network/dns/resolver/udp
  dns/parser dns/serializer dns httpclient/config embedded:network/http/client
examples/io/tcp/httpsclient/manifest_httpsclient.json net socket sntp crypt ec ecp modular mont embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:network/dns/resolver/udp
  dns/parser dns/serializer dns httpclient/config embedded:network/http/client bin ssl/alert ssl/cache ssl/cert
  ssl/changecipher ssl/ciphersuites ssl/constants ssl/error ssl/handshake ssl/prf ssl/record ssl/setup ssl/stream ber
  curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8 rng rsa x509 ssl/session embedded:io/socket/tcp/tls httpsclient/config
examples/io/tcp/mqtt/manifest_mqtt.json net socket sntp mqtt/js url embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:network/dns/resolver/udp
  dns/parser dns/serializer dns mqttclient/config embedded:network/mqtt/client
examples/io/tcp/mqttclient/manifest_mqttclient.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:network/dns/resolver/udp
  dns/parser dns/serializer dns mqttclient/config embedded:network/mqtt/client
examples/io/tcp/mqttsclient/manifest_mqttsclient.json crypt ec ecp modular mont net socket sntp bin ssl/alert
  ssl/cache ssl/cert ssl/changecipher ssl/ciphersuites ssl/constants ssl/error ssl/handshake ssl/prf ssl/record
  ssl/setup ssl/stream ber curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8 rng rsa x509 ssl/session embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:io/socket/tcp/tls
  embedded:network/dns/resolver/udp dns/parser dns/serializer dns mqttclient/config embedded:network/mqtt/client
  mqttsclient/config
examples/io/tcp/tlssocket/manifest.json net socket sntp crypt ec ecp modular mont embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener bin ssl/alert ssl/cache ssl/cert
  ssl/changecipher ssl/ciphersuites ssl/constants ssl/error ssl/handshake ssl/prf ssl/record ssl/setup ssl/stream ber
  curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8 rng rsa x509 ssl/session embedded:io/socket/tcp/tls
examples/io/tcp/websocket/manifest_websocket.json net socket sntp config logical WebSocket url embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener text/decoder
  embedded:network/dns/resolver/udp dns/parser dns/serializer dns embedded:network/websocket/client
examples/io/tcp/websocketclient/manifest_websocketclient.json net socket sntp config logical embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener text/decoder
  embedded:network/dns/resolver/udp dns/parser dns/serializer dns embedded:network/websocket/client
examples/io/tcp/websocketsclient/manifest_wssclient.json net socket sntp config logical crypt ec ecp modular mont
  embedded:io/analog embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync
  embedded:io/smbus embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm
  embedded:io/serial embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system
  embedded:provider/builtin embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener text/decoder
  embedded:network/dns/resolver/udp dns/parser dns/serializer dns embedded:network/websocket/client bin ssl/alert
  ssl/cache ssl/cert ssl/changecipher ssl/ciphersuites ssl/constants ssl/error ssl/handshake ssl/prf ssl/record
  ssl/setup ssl/stream ber curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8 rng rsa x509 ssl/session
  embedded:io/socket/tcp/tls wssclient/config
examples/io/udp/dns/manifest_dns.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:network/dns/resolver/udp
  dns/parser dns/serializer dns
examples/io/udp/ntp/manifest_ntp.json embedded:network/ntp/client ntp/config
examples/manifest_base.json Resource package tsconfig.es2024 tsconfig.es2025 time timer
examples/manifest_commodetto.json commodetto/parseBMF commodetto/parseBMP commodetto/parseRLE commodetto/Bitmap
  commodetto/Poco commodetto/PocoCore
examples/manifest_net.json net socket sntp embedded:network/interface/wifi
examples/manifest_piu.json easing piu/All piu/Timeline commodetto/Bitmap commodetto/PocoCore commodetto/parseBMP
  commodetto/parseRLE piu/CombTransition piu/MC piu/WipeTransition
modules/base/cli/manifest.json cli
modules/base/debug/manifest.json debug
modules/base/deepEqual/manifest.json deepEqual
modules/base/easing/manifest.json easing
modules/base/ffi/manifest.json ffi
modules/base/instrumentation/manifest.json instrumentation
modules/base/microseconds/manifest.json microseconds
modules/base/modules/manifest.json modules
modules/base/structuredClone/manifest.json structuredClone
modules/base/uuid/manifest.json net socket sntp uuid embedded:network/interface/wifi
modules/base/worker/manifest.json worker
modules/commodetto/gif/manifest.json pocogif commodetto/ReadGIF commodetto/PocoCore
modules/commodetto/jpeg/manifest.json commodetto/readJPEG commodetto/loadJPEG commodetto/BufferOut
  commodetto/PixelsOut
modules/commodetto/outline/manifest.json commodetto/outline commodetto/pocoOutline commodetto/PocoCore
modules/commodetto/qrcode/manifest.json pocoqrcode commodetto/Poco
modules/commodetto/static/manifest.json pocostatic commodetto/PocoCore
modules/crypt/bin/manifest.json bin
modules/crypt/digest/manifest.json crypt
modules/data/base64/manifest.json base64
modules/data/crc/manifest.json crc
modules/data/headers/manifest.json headers
modules/data/hex/manifest.json hex
modules/data/mp3/manifest.json mp3/decode
modules/data/qrcode/manifest.json qrcode
modules/data/text/decoder/manifest.json text/decoder
modules/data/text/encoder/manifest.json text/encoder
modules/data/tinyint/manifest.json data/tinyint
modules/data/url/manifest.json url
modules/data/wavreader/manifest.json data/wavreader
modules/data/zlib/manifest_deflate.json deflate
modules/data/zlib/manifest_inflate.json inflate
modules/drivers/aw3641/manifest.json pins/digital aw3641
modules/drivers/axp192/manifest.json axp192 pins/digital pins/i2c
modules/drivers/axp2101/manifest.json axp2101 pins/digital pins/i2c
modules/drivers/bmp180/manifest.json pins/i2c bmp180
modules/drivers/button/manifest.json pins/digital pins/digital/monitor button
modules/drivers/co5300/manifest.json co5300 pins/digital commodetto/Bitmap
modules/drivers/destm32s/manifest.json destm32s pins/digital commodetto/Bitmap
modules/drivers/dotstar/manifest.json dotstar commodetto/Bitmap
modules/drivers/ft6206/manifest.json preference ft6206 pins/i2c
modules/drivers/gc9a01/manifest.json ili9341 gc9a01 pins/digital commodetto/Bitmap
modules/drivers/gdey037t03/manifest.json gdey037t03 commodetto/Dither commodetto/Bitmap
modules/drivers/gt911/manifest.json gt911 pins/i2c
modules/drivers/hx711/manifest.json hx711 pins/digital
modules/drivers/ili9341/manifest.json ili9341 pins/digital commodetto/Bitmap
modules/drivers/ili9341_p8/manifest.json ili9341_p8 pins/digital commodetto/Bitmap
modules/drivers/jogdial/manifest.json pins/digital pins/digital/monitor pins/pulsecount jogdial
modules/drivers/led/manifest.json pins/digital led
modules/drivers/lpm013m126a/manifest.json lpm013m126a pins/digital commodetto/Bitmap
modules/drivers/ls013b4dn04/manifest.json ls013b4dn04 pins/digital commodetto/Bitmap
modules/drivers/mcp230xx/manifest.json pins/i2c pins/smbus MCP230XX
modules/drivers/mcp9808/manifest.json pins/i2c pins/smbus mcp9808
modules/drivers/neopixel/manifest.json neopixel
modules/drivers/onewire/manifest.json DS18X20 onewire pins/digital
modules/drivers/peripherals/axp192/manifest.json embedded:peripheral/Power/axp192
modules/drivers/peripherals/axp2101/manifest.json embedded:peripheral/Power/axp2101
modules/drivers/peripherals/bm8563/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/BM8563
modules/drivers/peripherals/ds1307/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/DS1307
modules/drivers/peripherals/ds3231/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/DS3231
modules/drivers/peripherals/mcp7940/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/MCP7940
modules/drivers/peripherals/pcf85063/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/PCF85063
modules/drivers/peripherals/pcf8523/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/PCF8523
modules/drivers/peripherals/pcf8563/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/PCF8563
modules/drivers/peripherals/rv3028/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener embedded:RTC/RV3028
modules/drivers/peripherals/x9c/manifest.json embedded:peripheral/Potentiometer/X9C
modules/drivers/qwiictwist/manifest.json pins/i2c pins/smbus qwiictwist
modules/drivers/rtc/manifest.json rtc ds1307 ds3231 rv3028 bm8563 pins/i2c pins/smbus
modules/drivers/sensors/aht10/manifest.json embedded:sensor/Humidity-Temperature/AHT10
modules/drivers/sensors/ak8963/manifest.json embedded:sensor/Magnetometer/AK8963
modules/drivers/sensors/am2320/manifest.json crc embedded:sensor/Humidity-Temperature/AM2320
modules/drivers/sensors/amg88xx/manifest.json embedded:sensor/Temperature/AMG88xx
modules/drivers/sensors/apds9301/manifest.json embedded:sensor/AmbientLight/APDS9301
modules/drivers/sensors/apds9960/manifest.json embedded:sensor/AmbientLight-Gesture-Proximity/APDS9960
modules/drivers/sensors/bme68x/manifest.json embedded:sensor/Barometer-Humidity-Temperature/BME68x
modules/drivers/sensors/bmi270/manifest.json embedded:sensor/Accelerometer-Gyroscope-Magnetometer/BMI270
modules/drivers/sensors/bmp180/manifest.json embedded:sensor/Barometer-Temperature/BMP180
modules/drivers/sensors/bmp280/manifest.json embedded:sensor/Barometer-Temperature/BMP280
modules/drivers/sensors/capacitiveMoisture/manifest.json embedded:sensor/SoilMoistureSensor/Capacitive
modules/drivers/sensors/ccs811/manifest.json embedded:sensor/CarbonDioxideGasSensor-VOCSensor/CCS811
modules/drivers/sensors/cst328/manifest.json embedded:sensor/Touch/CST328
modules/drivers/sensors/cst816/manifest.json embedded:sensor/Touch/CST816
modules/drivers/sensors/cst816s/manifest.json embedded:sensor/Touch/CST816S
modules/drivers/sensors/ft3168/manifest.json embedded:sensor/Touch/FT3168
modules/drivers/sensors/ft6206/manifest.json embedded:sensor/Touch/FT6x06
modules/drivers/sensors/ft6206/manifest_async.json embedded:sensor/Touch/FT6x06
modules/drivers/sensors/gt911/manifest.json embedded:sensor/Touch/GT911
modules/drivers/sensors/hc-sr04/manifest.json embedded:sensor/Proximity/HC-SR04
modules/drivers/sensors/hmc5883/manifest.json embedded:sensor/Magnetometer/HMC5883
modules/drivers/sensors/htu21d/manifest.json crc embedded:sensor/Humidity-Temperature/HTU21D
modules/drivers/sensors/l3gd20/manifest.json embedded:sensor/Gyroscope/L3GD20
modules/drivers/sensors/lis3dh/manifest.json embedded:sensor/Accelerometer/LIS3DH
modules/drivers/sensors/lm75/manifest.json embedded:sensor/Temperature/LM75
modules/drivers/sensors/ltr553als/manifest.json embedded:sensor/AmbientLight-Proximity/LTR553ALS
modules/drivers/sensors/mlx90614/manifest.json crc embedded:sensor/Temperature/MLX90614
modules/drivers/sensors/mpu6050/manifest.json embedded:sensor/Accelerometer-Gyroscope/MPU6050
modules/drivers/sensors/mpu6886/manifest.json embedded:sensor/Accelerometer-Gyroscope/MPU6886
modules/drivers/sensors/mpu9250/manifest.json embedded:sensor/Accelerometer-Gyroscope/MPU9250
modules/drivers/sensors/ntcThermistor/manifest.json embedded:sensor/Temperature/NTC_Thermistor
modules/drivers/sensors/paj7620u2/manifest.json embedded:sensor/Gesture/PAJ7620U2
modules/drivers/sensors/pzem-004t/manifest.json crc embedded:sensor/Energy/PZEM004T
modules/drivers/sensors/qmi8658/manifest.json embedded:sensor/Accelerometer-Gyroscope/QMI8658
modules/drivers/sensors/sen0322/manifest.json embedded:sensor/Oxygen/SEN0322
modules/drivers/sensors/sh200q/manifest.json embedded:sensor/Accelerometer-Gyroscope/SH200Q
modules/drivers/sensors/sht3x/manifest.json crc embedded:sensor/Humidity-Temperature/SHT3x
modules/drivers/sensors/shtc3/manifest.json crc embedded:sensor/Humidity-Temperature/SHTC3
modules/drivers/sensors/si12t/manifest.json embedded:sensor/Touch/Si12T
modules/drivers/sensors/si7020/manifest.json crc embedded:sensor/Humidity-Temperature/SI7020
modules/drivers/sensors/tmp102/manifest.json embedded:sensor/Temperature/TMP102
modules/drivers/sensors/tmp117/manifest.json embedded:sensor/Temperature/TMP117
modules/drivers/sensors/ttp223/manifest.json embedded:sensor/Switch/TTP223
modules/drivers/sensors/urm09/manifest.json embedded:sensor/Proximity-Temperature/URM09
modules/drivers/sensors/vl6180/manifest.json embedded:sensor/AmbientLight-Proximity/VL6180
modules/drivers/sensors/zioQwiicSoilMoisture/manifest.json embedded:sensor/SoilMoistureSensor/ZIOQWIICMOISTURE
modules/drivers/si7021/manifest.json si7021 pins/digital pins/i2c
modules/drivers/ssd1306/manifest_i2c.json ssd1306 pins/digital pins/i2c commodetto/Bitmap
modules/drivers/ssd1306/manifest_spi.json ssd1306 pins/digital commodetto/Bitmap
modules/drivers/ssd1351/manifest.json ssd1351 pins/digital commodetto/Bitmap
modules/drivers/st7735/manifest.json ili9341 st7735 pins/digital commodetto/Bitmap
modules/drivers/st7789/manifest.json ili9341 st7789 pins/digital commodetto/Bitmap
modules/drivers/st7789_p8/manifest.json st7789_p8 ili9341_p8
modules/drivers/sx127x/manifest.json sx127x sx127x_registers
modules/drivers/tmp102/manifest.json pins/i2c pins/smbus tmp102
modules/drivers/touchpad/manifest.json touchpad
modules/drivers/xpt2046/manifest.json preference xpt2046 pins/digital
modules/files/file/manifest.json file
modules/files/file/manifest_littlefs.json file
modules/files/flash/manifest.json flash
modules/files/preference/manifest.json preference
modules/files/resourceiterator/manifest.json ResourceIterator
modules/files/zip/manifest.json zip
modules/input/color-picker/manifest.json easing piu/All piu/Timeline commodetto/Bitmap commodetto/PocoCore
  commodetto/parseBMP commodetto/parseRLE piu/CombTransition piu/MC piu/WipeTransition commodetto/parseBMF
  commodetto/Poco color-picker commodetto/BufferOut commodetto/PixelsOut commodetto/Convert
modules/input/expanding-keyboard/horizontal/manifest.json keyboard common/keyboard
modules/input/expanding-keyboard/vertical/manifest.json keyboard common/keyboard
modules/input/keyboard/manifest.json keyboard
modules/io/analog/manifest.json embedded:io/analog
modules/io/audioin/manifest.json embedded:io/audio/in
modules/io/audioout/manifest.json embedded:io/audio/out pins/audioout
modules/io/ble/client/esp32/manifest.json embedded:io/bluetoothle/central
modules/io/ble/client/mac/manifest.json embedded:io/bluetoothle/central
modules/io/ble/client/manifest.json embedded:io/bluetoothle/central
modules/io/ble/client/zephyr/manifest.json embedded:io/bluetoothle/central
modules/io/ble/server/esp32/manifest.json embedded:io/bluetoothle/peripheral
modules/io/ble/server/mac/manifest.json embedded:io/bluetoothle/peripheral
modules/io/ble/server/manifest.json embedded:io/bluetoothle/peripheral
modules/io/ble/web-bluetooth/manifest.json web-bluetooth embedded:io/bluetoothle/central
modules/io/digital/manifest.json embedded:io/digital embedded:io/digitalbank
modules/io/display/zephyr/manifest.json embedded:display/zephyr
modules/io/dnssd/manifest.json dns dns/parser dns/serializer embedded:network/dnssd dnssd/config
modules/io/ethernet/esp32/manifest.json embedded:network/interface/ethernet
modules/io/ethernet/manifest.json embedded:network/interface/ethernet
modules/io/ethernet/zephyr/manifest.json embedded:network/interface/ethernet
modules/io/expander/manifest.json embedded:io/provider/MCP23X17
modules/io/files/littlefs/manifest.json embedded:x-files-implementation embedded:storage/files
modules/io/files/manifest.json embedded:x-files-implementation embedded:storage/files
modules/io/files/pebble/manifest.json embedded:x-files-implementation embedded:storage/files
modules/io/files/zephyr/manifest.json embedded:x-files-implementation embedded:storage/files
modules/io/flash/esp32/manifest.json embedded:storage/flash
modules/io/flash/manifest.json embedded:storage/flash
modules/io/flash/zephyr/manifest.json embedded:storage/flash
modules/io/i2c/manifest.json embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync
modules/io/imagein/camera/manifest.json embedded:io/image/in/camera
modules/io/manifest.json net socket sntp embedded:io/analog embedded:io/digital embedded:io/digitalbank
  embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus embedded:implementation/smbussync
  embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial embedded:io/spi
  embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin embedded:io/socket/tcp
  embedded:io/socket/udp embedded:io/socket/listener
modules/io/manifests/esp/manifest.json net socket sntp embedded:network/interface/wifi embedded:io/analog
  embedded:io/digital embedded:io/digitalbank embedded:io/i2c embedded:io/smbus embedded:io/pwm embedded:io/serial
  embedded:io/spi commodetto/Bitmap embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener system
  embedded:provider/builtin
modules/io/manifests/esp32/manifest.json net socket sntp embedded:io/analog embedded:io/digital
  embedded:io/digitalbank embedded:io/i2c embedded:implementation/i2csync embedded:io/smbus
  embedded:implementation/smbussync embedded:io/pulsewidth embedded:io/pulsecount embedded:io/pwm embedded:io/serial
  embedded:io/spi embedded:network/interface/wifi commodetto/Bitmap system embedded:provider/builtin
  embedded:io/socket/tcp embedded:io/socket/udp embedded:io/socket/listener
modules/io/manifests/lin/manifest.json net socket sntp system embedded:network/interface/wifi embedded:io/serial
  embedded:io/socket/tcp embedded:io/socket/listener embedded:io/socket/udp
modules/io/manifests/mac/manifest.json net socket sntp system embedded:network/interface/wifi embedded:io/serial
  embedded:io/socket/tcp embedded:io/socket/listener embedded:io/socket/udp
modules/io/manifests/win/manifest.json net socket sntp system embedded:network/interface/wifi
  embedded:io/socket/tcp embedded:io/socket/listener embedded:io/socket/udp
modules/io/pulsecount/manifest.json embedded:io/pulsecount
modules/io/pulsewidth/manifest.json embedded:io/pulsewidth
modules/io/pwm/manifest.json embedded:io/pwm
modules/io/serial/manifest.json embedded:io/serial
modules/io/spi/manifest.json embedded:io/spi
modules/io/storage/esp32/manifest.json embedded:storage/key-value
modules/io/storage/flash/manifest.json embedded:storage/key-value
modules/io/storage/manifest.json embedded:storage/key-value
modules/io/storage/pebble/manifest.json embedded:storage/key-value
modules/io/storage/zephyr/manifest.json embedded:storage/key-value
modules/io/update/esp32/manifest.json embedded:storage/flash embedded:update
modules/io/update/manifest.json embedded:storage/flash embedded:update
modules/io/wifi/esp/manifest.json embedded:network/interface/wifi
modules/io/wifi/esp32/manifest.json embedded:network/interface/wifi
modules/io/wifi/manifest.json embedded:network/interface/wifi
modules/io/wifi/pico/manifest.json embedded:network/interface/wifi
modules/io/wifi/zephyr/manifest.json embedded:network/interface/wifi
modules/network/ble/ams-client/manifest.json bleclient btutils connection gap gapwhitelist gatt sm bleserver
  amsclient
modules/network/ble/hid-client/manifest.json bleclient btutils connection gap gapwhitelist gatt sm hidclient
modules/network/ble/manifest_client.json bleclient btutils connection gap gapwhitelist gatt sm
modules/network/ble/manifest_server.json bleserver btutils gap gapwhitelist sm
modules/network/ble/uart/manifest_client.json bleclient btutils connection gap gapwhitelist gatt sm uartclient
modules/network/ble/uart/manifest_server.json bleserver btutils gap gapwhitelist sm uartserver
modules/network/ethernet/manifest.json ethernet
modules/network/ethernet/manifest_net_ethernet.json ethernet socket sntp net embedded:network/interface/wifi
modules/network/http/manifest.json net socket sntp http embedded:network/interface/wifi
modules/network/mdns/manifest.json mdns dns dns/parser dns/serializer
modules/network/mqtt/manifest.json net socket sntp crypt websocket logical mqtt mqttserver
  embedded:network/interface/wifi
modules/network/net/manifest.json socket sntp net embedded:network/interface/wifi
modules/network/ping/manifest.json net socket sntp ping embedded:network/interface/wifi
modules/network/services/chatAudioIO/manifest.json worker net socket sntp crypt ec ecp modular mont config logical
  WebSocket ChatAudioIO ChatWebSocketWorker ChatWorker JSONBase64Parser deepgramAgent deepgramAgentModel
  elevenLabsAgent elevenLabsAgentModel googleGeminiLive googleGeminiLiveModel humeAIEVI humeAIEVIModel openAIRealtime
  openAIRealtimeModel headers url embedded:io/analog embedded:io/digital embedded:io/digitalbank embedded:io/i2c
  embedded:implementation/i2csync embedded:io/smbus embedded:implementation/smbussync embedded:io/pulsewidth
  embedded:io/pulsecount embedded:io/pwm embedded:io/serial embedded:io/spi embedded:network/interface/wifi
  commodetto/Bitmap system embedded:provider/builtin embedded:io/socket/tcp embedded:io/socket/udp
  embedded:io/socket/listener bin ssl/alert ssl/cache ssl/cert ssl/changecipher ssl/ciphersuites ssl/constants
  ssl/error ssl/handshake ssl/prf ssl/record ssl/setup ssl/stream ber curve dsa ecdsa gcm hmac pkcs1_5 pkcs1 pkcs8
  rng rsa x509 ssl/session embedded:io/socket/tcp/tls embedded:network/dns/resolver/udp dns/parser dns/serializer dns
  httpclient/config embedded:network/http/client httpsclient/config text/decoder embedded:network/websocket/client
  wssclient/config embedded:io/audio/in embedded:io/audio/out text/encoder ChatAudioIO/Codecs
modules/network/sntp/manifest.json net socket sntp embedded:network/interface/wifi
modules/network/socket/manifest.json socket
modules/network/telnet/manifest.json net socket sntp telnet embedded:network/interface/wifi cli
modules/network/websocket/manifest.json net socket sntp crypt websocket logical embedded:network/interface/wifi
modules/network/webthings/manifest.json net socket sntp http mdns dns webthings embedded:network/interface/wifi
  dns/parser dns/serializer
modules/network/wifi/manifest.json wifi
modules/pins/analog/manifest.json pins/analog
modules/pins/audioin/manifest.json audioin data/wavreader
modules/pins/digital/manifest.json pins/digital
modules/pins/digital/monitor/manifest.json pins/digital pins/digital/monitor
modules/pins/i2c/manifest.json pins/i2c
modules/pins/i2s/manifest.json pins/audioout
modules/pins/pulsecount/manifest.json pins/digital pins/digital/monitor pins/pulsecount
modules/pins/pwm/manifest.json pins/pwm
modules/pins/servo/manifest.json pins/servo
modules/pins/smbus/manifest.json pins/i2c pins/smbus
modules/piu/MC/colorcell/manifest.json piu/Image
modules/piu/MC/gif/manifest.json pocogif commodetto/ReadGIF commodetto/PocoCore piu/GIFImage
modules/piu/MC/imageBuffer/manifest.json piu/ImageBuffer
modules/piu/MC/outline/manifest.json commodetto/outline commodetto/pocoOutline commodetto/PocoCore piu/shape
modules/piu/MC/qrcode/manifest.json pocoqrcode qrcode commodetto/Poco piu/QRCode
`
    .trim()
    .split(/\n(?! )/)
    .map((row) => row.split(/\s+/))
    .map(([manifest, ...names]) => [manifest, names]),
);
