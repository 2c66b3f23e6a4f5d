/** The libraries mention setTimeout, which the build supplies from Moddable's Timer. The measured work must not use it. */
"use preload";

export default class Timer {
  static set() {
    throw new Error("The workload is wrong: it set a timer.");
  }
}
