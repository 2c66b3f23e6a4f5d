/** The failures of the world outside that the race finder can inject, and where the models give it the chance. */

/** What can go wrong at each kind of site. */
export interface MishapsAt {
  /** An I2C transfer. */
  bus: "nack" | "bus-timeout";
  /** A packet, either way. */
  packet: "wifi-drop" | "outage" | "connection-reset";
  /** An attempt to join Wi-Fi. */
  join: "slow-join";
  /** A step of flash, or a write to retained memory. */
  save: "power-cut" | "reset";
}

export type Site = keyof MishapsAt;

export interface Mishap<At extends Site = Site> {
  readonly kind: MishapsAt[At];
  /** The percent of a save's step that is done, or the seconds of an outage or a join. */
  readonly amount: number;
}

/** `what` names the transfer or the step for the report, as in "a transfer with i2c(0x48)". */
export type MishapSource = <At extends Site>(site: At, what: string) => Mishap<At> | undefined;
