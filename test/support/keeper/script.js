export default function script(devices) {
  devices.analog(33).set(77);
  devices.files.write("etc/name", "shed");
  devices.flash.cutPowerAt(8, { off: 20 });
}
