/**
 * The SDK's network classes that are JavaScript. They have no models: a simulation runs the SDK's own files, whether or
 * not the project includes their manifests. Every path is from `$(MODDABLE)`.
 */

const TCP = "examples/io/tcp";
const SERVER = "examples/io/listener/httpserver";

export const DNS_MANIFEST = "examples/io/udp/dns/manifest_dns.json";

/** The manifest that adds each member of `device.network`, with the config.js beside it. */
export const NETWORK_MANIFESTS = {
  http: `${TCP}/httpclient/manifest_httpclient.json`,
  https: `${TCP}/httpsclient/manifest_httpsclient.json`,
  mqtt: `${TCP}/mqttclient/manifest_mqttclient.json`,
  mqtts: `${TCP}/mqttsclient/manifest_mqttsclient.json`,
  ws: `${TCP}/websocketclient/manifest_websocketclient.json`,
  wss: `${TCP}/websocketsclient/manifest_wssclient.json`,
  ntp: "examples/io/udp/ntp/manifest_ntp.json",
  dnssd: "modules/io/dnssd/manifest.json",
} as const;

const { http, mqtt, ws, ntp, dnssd } = NETWORK_MANIFESTS;

/** These manifests leave out another, whose modules theirs import. */
export const LEFT_OUT: ReadonlyMap<string, string> = new Map([
  [ntp, DNS_MANIFEST],
  [dnssd, "modules/io/manifest.json"],
]);

export interface SdkScript {
  readonly file: string;
  /** What a build includes for it. Without one, only the SDK's own files import it unasked. */
  readonly manifest?: string;
}

const ofServer = (file: string): SdkScript => ({
  file: `${SERVER}/${file}.js`,
  manifest: `${SERVER}/manifest_httpserver.json`,
});

export const SDK_NETWORK_MODULES: ReadonlyMap<string, SdkScript> = new Map([
  ["embedded:network/http/client", { file: `${TCP}/httpclient/httpclient.js`, manifest: http }],
  ["embedded:network/mqtt/client", { file: `${TCP}/mqttclient/mqttclient.js`, manifest: mqtt }],
  ["embedded:network/websocket/client", { file: `${TCP}/websocketclient/websocketclient.js`, manifest: ws }],
  ["embedded:network/ntp/client", { file: "examples/io/udp/ntp/ntp.js", manifest: ntp }],
  ["embedded:network/dnssd", { file: "modules/io/dnssd/dnssd.js", manifest: dnssd }],
  ["embedded:network/http/server", ofServer("httpserver")],
  ...["serversendevents", "webpage", "websocket"].map(
    (name) => [`embedded:network/http/server/options/${name}`, ofServer(`options/${name}`)] as const,
  ),
  ["dns", { file: "modules/network/dns/dns.js" }],
  ["dns/serializer", { file: "modules/network/dns/dnsserializer.js" }],
]);

/** The name of the module that gives a member of `device.network` the SDK's class. With no SDK it is empty. */
export const setUpOf = (member: string): string => `xs-rtos:network/${member}`;

const SET_UPS = new Map(
  Object.entries(NETWORK_MANIFESTS).map(([member, path]) => [setUpOf(member), path.replace(/[^/]+$/, "config.js")]),
);

export const setUpFileOf = (name: string): string | undefined => SET_UPS.get(name);

export const SDK_NETWORK_FILES: ReadonlySet<string> = new Set([
  ...SET_UPS.values(),
  ...[...SDK_NETWORK_MODULES.values()].map(({ file }) => file),
]);
