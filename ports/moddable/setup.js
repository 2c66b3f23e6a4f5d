// Moddable runs this before the firmware's modules, so the console and the watchdog cover their top-level code too.
/* global native */
const boot = native("xs_rtos_boot");

export default function (done) {
  boot();
  done();
}
