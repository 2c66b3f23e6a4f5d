/** The simulated chip's `NetworkPort`, in Node and for the emulated boards. */
import type { NetworkPort } from "../../../../src/net/network-port.js";
import { requireDevices } from "../../devices/current.js";
import { tcpLimits } from "../../network/internet.js";
import { GATEWAY } from "../../network/station.js";
import Listener from "./listener.js";
import TCP from "./tcp.js";
import UDP from "./udp.js";

const SUBJECT = "xs-rtos/net";

export const simulatedNetworkPort: NetworkPort = {
  TCP,
  UDP,
  Listener,
  nameServers: () => (requireDevices(SUBJECT).network.station.address ? [GATEWAY] : []),
  readsAfterReset: () => tcpLimits(requireDevices(SUBJECT).wiring).readsAfterReset,
  setClock: (ms) => requireDevices(SUBJECT).clock.set(ms),
};
