/**
 * JavaScript cannot be stopped in the middle of a call, so a halted chip throws this from the call that halted it and
 * from every later call to the port or a device, until the firmware has returned.
 */
class PowerLoss extends Error {
  override name = "PowerLoss";
}

export const POWER_LOSS: Error = new PowerLoss(
  "The chip has gone to sleep, been reset or lost its power, so this boot is over.",
);
