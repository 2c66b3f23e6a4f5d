export default function (devices) {
  devices.at(100, () => devices.pin(4).set(0));
  devices.pin(2).onChange = (level) => devices.pin(5).set(level);
  devices.pin(13).set(1);
  devices.analog(33).set(() => 4096 * devices.pwm(14).duty);
  devices.at(300, () => {
    devices.encoder(25, 26).turn(-12);
    devices.pin(27).pulse(1.25);
  });
  devices.i2c(0x48).connectRegisters({ 0: [1], 1: [2] });
  devices.spi(15).connect({ transfer: (bytes) => bytes.map((byte) => byte + 10) });
  const serial = devices.serial(1);
  serial.onByte = (byte) => byte === 13 && serial.send(`${"x".repeat(130)}\r\n`);
  devices.storage.set("node", "boots", 3);
  devices.clock.set(Date.UTC(2030, 0, 1));
  devices.network.accessPoint("Home");
  devices.network.httpServer("api.example").onRequest = ({ path, text }) => ({ status: 201, body: path + text });
  devices.network.broker("broker.example");
}
