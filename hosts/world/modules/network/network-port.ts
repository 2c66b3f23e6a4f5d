/** The simulated chip's `NetworkPort`, in Node and for the emulated boards. */
import type { NetworkPort } from "../../../../src/net/network-port.js";
import { requireDevices } from "../../devices/current.js";
import { tcpLimits } from "../../network/internet.js";
import type { Station } from "../../network/station.js";
import { mayStopPinging } from "../../network/keep-alives.js";
import Listener from "./listener.js";
import TCP from "./tcp.js";
import { simulatedTlsPort } from "./tls-port.js";
import UDP from "./udp.js";

const SUBJECT = "xs-rtos/net";

const station = (): Station => requireDevices(SUBJECT).network.station;

export const simulatedNetworkPort: NetworkPort = {
  TCP,
  UDP,
  Listener,
  nameServers: () => station().nameServers,
  readsAfterReset: () => tcpLimits(requireDevices(SUBJECT).wiring).readsAfterReset,
  mayStopPinging: () => mayStopPinging(requireDevices(SUBJECT).wiring.board),
  setClock: (ms) => requireDevices(SUBJECT).clock.set(ms),
  tls: () => simulatedTlsPort,
  radio: {
    isOn: () => station().isRadioOn,
    turnOff: () => station().turnOff(),
    password: () => station().password,
    wasRefused: () => station().wasRefused,
  },
};
