// Moddable runs this before the firmware's modules, so the console and the watchdog cover their top-level code too.
/* global native, trace */
const boot = native("xs_rtos_boot");
const traceToLog = Object.assign(native("xs_rtos_trace"), {
  left: trace.left,
  center: trace.center,
  right: trace.right,
});

export default function (done) {
  if (boot()) globalThis.trace = traceToLog;
  done();
}
