/** `device.network`, as the manifests of the SDK's four clients leave it. */
import { notSimulated } from "../handle.js";
import HTTPClient from "./http-client.js";
import MQTTClient from "./mqtt-client.js";
import Resolver from "./resolver.js";
import TCP from "./tcp.js";
import TLSSocket from "./tls.js";

const { freeze } = Object;
const dns = freeze({ io: Resolver, servers: freeze(["1.1.1.1"]), socket: freeze({ io: notSimulated("UDP") }) });
const socket = freeze({ io: TCP });
const secure = freeze({ applicationLayerProtocolNegotiation: "http/1.1" });

export default freeze({
  http: freeze({ io: HTTPClient, dns, socket }),
  https: freeze({ io: HTTPClient, dns, port: 443, socket: freeze({ io: TLSSocket, TCP: socket, secure }) }),
  mqtt: freeze({ io: MQTTClient, dns, socket }),
  mqtts: freeze({ io: MQTTClient, dns, socket: freeze({ io: TLSSocket, TCP: socket }) }),
}) as object;
