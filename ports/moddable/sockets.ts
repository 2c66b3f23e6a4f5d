/** Completes the network port. It is apart because the root manifest's kernel must load in a project without sockets. */
/// <reference types="@moddable/typings/embedded_io/socket/listener.d.ts" />
/// <reference types="@moddable/typings/embedded_io/socket/tcp.d.ts" />
/// <reference types="@moddable/typings/embedded_io/socket/udp.d.ts" />
import Listener from "embedded:io/socket/listener";
import TCP from "embedded:io/socket/tcp";
import UDP from "embedded:io/socket/udp";
import { networkPort, setNetworkPort } from "../../src/net/network-port.js";
import type { TlsPort } from "../../src/net/tls-port.js";

const tls = (): TlsPort | undefined => (globalThis as { xsRtosTlsPort?: TlsPort }).xsRtosTlsPort;

setNetworkPort(Object.freeze({ ...networkPort(), TCP, UDP, Listener, tls }));
