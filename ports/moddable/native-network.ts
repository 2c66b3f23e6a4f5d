/** The network port of the ESP32 family and the ESP8266, but for what sockets.ts adds. */
import { type NetworkPort, type RadioPort, setNetworkPort } from "../../src/net/network-port.js";

declare function native<Signature>(name: string): Signature;

/** The first byte of the address is the lowest of the number. */
const nameServer = native<(index: number) => number>("xs_rtos_name_server");

const dotted = (n: number): string => `${n & 255}.${(n >>> 8) & 255}.${(n >>> 16) & 255}.${n >>> 24}`;

setNetworkPort(
  Object.freeze({
    nameServers: () => [nameServer(0), nameServer(1)].filter(Boolean).map(dotted),
    setClock: native("xs_rtos_set_date"),
    readsAfterReset: native("xs_rtos_reads_after_reset"),
    radio: Object.freeze<RadioPort>({
      isOn: native("xs_rtos_radio_is_on"),
      turnOff: native("xs_rtos_radio_off"),
      password: native("xs_rtos_radio_password"),
      wasRefused: native("xs_rtos_radio_was_refused"),
    }),
  }) as NetworkPort,
);
