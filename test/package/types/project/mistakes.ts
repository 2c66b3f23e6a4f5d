/** Each line that ends in a comment has an error. */
import Digital from "embedded:io/digital";
import SMBus from "embedded:io/smbus";
import SHT3x from "embedded:sensor/Humidity-Temperature/SHT3x";
import { v4 } from "uuid";
import { absent } from "./absent.js"; // no such file

new SMBus({ ...device.I2C.default, hz: 100_000 }); // no address
new Digital({ pin: 2, mode: Digital.Output }).toggle(); // no such method
new device.io.I2C({ ...device.I2C.default, hz: 1, address: 1 }).write("text"); // not bytes
new SHT3x({}).sample().hygrometer.temperature.toFixed(); // in thermometer
new device.network.mqtt.io({ host: "broker" }); // no socket
v4(absent); // the package's types, not Moddable's
