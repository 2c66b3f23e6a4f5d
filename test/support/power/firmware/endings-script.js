export default function script(devices) {
  const { clock, power } = devices;
  clock.set(1_000_000);
  devices.pin(4).set(0);
  devices.at(3000, () => devices.pin(4).set(1));
  devices.at(3500, () => devices.pin(4).set(0));
  devices.at(5000, () => power.reset({ cause: "watchdog" }));
  devices.at(6000, () => power.reset({ cause: "brownout" }));
  devices.at(7000, () => power.cut(1000));
  devices.at(9000, () => {
    power.retainedMemory[12] ^= 1;
    power.reset();
  });
}
