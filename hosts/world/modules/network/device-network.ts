/** `device.network`, as the SDK's manifests leave it, but for each `io`: see hosts/compile/xs/network-set-ups.ts. */
import { installedSdk, needsSdk } from "../../../project/sdk-files.js";
import Resolver from "./resolver.js";
import TCP from "./tcp.js";
import TLSSocket from "./tls.js";
import UDP from "./udp.js";

/** Stands for the default export of "embedded:network/`module`" where the SDK's has not been loaded. */
function unloaded(module: string): new () => object {
  const name = JSON.stringify(`embedded:network/${module}`);
  return class {
    constructor() {
      const remedy = `Import it from ${name}, and use that in place of this \`io\`.`;
      throw new Error(installedSdk() ? `The SDK's class has not been loaded. ${remedy}` : `${name} ${needsSdk()}`);
    }
  };
}

const { freeze } = Object;
const HTTPClient = unloaded("http/client");
const MQTTClient = unloaded("mqtt/client");
const WebSocketClient = unloaded("websocket/client");
const udp = freeze({ io: UDP });
const dns = freeze({ io: Resolver, servers: freeze(["1.1.1.1"]), socket: udp });
const socket = freeze({ io: TCP });
const tls = freeze({ io: TLSSocket, TCP: socket });
const secure = freeze({ applicationLayerProtocolNegotiation: "http/1.1" });

export default freeze({
  http: freeze({ io: HTTPClient, dns, socket }),
  https: freeze({ io: HTTPClient, dns, port: 443, socket: freeze({ ...tls, secure }) }),
  mqtt: freeze({ io: MQTTClient, dns, socket }),
  mqtts: freeze({ io: MQTTClient, dns, socket: tls }),
  ws: freeze({ io: WebSocketClient, dns, socket }),
  wss: freeze({ io: WebSocketClient, dns, socket: tls }),
  ntp: freeze({ client: freeze({ io: unloaded("ntp/client"), dns, socket: udp, servers: freeze(["pool.ntp.org"]) }) }),
  dnssd: freeze({ io: unloaded("dnssd"), socket: udp }),
}) as object;
