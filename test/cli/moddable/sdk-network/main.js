/** Uses each of the SDK's own network classes in turn, 10 s apart. */
/* global device */
import Listener from "embedded:io/socket/listener";
import HTTPServer from "embedded:network/http/server";
import ServerSentEvents from "embedded:network/http/server/options/serversendevents";
import WebPage from "embedded:network/http/server/options/webpage";
import Handshake from "embedded:network/http/server/options/websocket";
import MQTTClient from "embedded:network/mqtt/client";
import Time from "time";
import Timer from "timer";
import { log } from "xs-rtos";

const textOf = (buffer) => String.fromArrayBuffer(buffer);
const bytesOf = (text) => ArrayBuffer.fromString(text);

function get(member, host) {
  const client = new member.io({ ...member, host });
  client.request({
    path: "/a",
    onHeaders: (status) => log("status", status),
    onReadable(count) {
      log("body", textOf(this.read(count)));
    },
    onDone: () => Timer.set(() => client.close()),
  });
}

function echo() {
  new MQTTClient({
    ...device.network.mqtt,
    host: "broker.test",
    onControl({ operation }) {
      const { CONNACK, SUBACK, SUBSCRIBE } = MQTTClient;
      if (operation === CONNACK) this.write(null, { operation: SUBSCRIBE, items: [{ topic: "echo", QoS: 1 }] });
      if (operation === SUBACK) this.write(bytesOf("hello"), { topic: "echo", QoS: 1 });
    },
    onReadable(count, { topic }) {
      log(topic, textOf(this.read(count)));
      Timer.set(() => this.close(), 100);
    },
  });
}

function askTime() {
  const { client } = device.network.ntp;
  const ntp = new client.io({ ...client, servers: ["time.test"] });
  ntp.getTime((error, time) => {
    log("time", error ?? new Date(time).toISOString().slice(0, 16));
    ntp.close();
    Time.set(time / 1000);
    get(device.network.https, "secure.test");
    Timer.set(greet, 5000);
  });
}

function greet() {
  let hasWritten = false;
  new device.network.ws.io({
    ...device.network.ws,
    host: "ws.test",
    onWritable() {
      if (!hasWritten) this.write(bytesOf("hello"), { binary: false });
      hasWritten = true;
    },
  });
}

function announce() {
  const dnssd = new device.network.dnssd.io(device.network.dnssd);
  const service = { serviceType: "_http._tcp", host: "garden", port: 80 };
  dnssd.claim({ host: "garden", onReady: () => dnssd.advertise(service) });
  dnssd.discover({
    serviceType: "_mqtt._tcp",
    onFound: ({ name, address, port, txt }) => log("found", name, address, port, txt.get("tls")),
  });
  Timer.set(() => dnssd.close(), 8000);
}

function serve() {
  const routes = {
    "/": { ...WebPage, data: bytesOf("<p>é</p>") },
    "/events": {
      ...ServerSentEvents,
      onConnection() {
        this.write({ event: "rain", data: "3 mm" });
      },
    },
    "/socket": {
      ...Handshake,
      onDone() {
        new device.network.ws.io({
          attach: this.detach(),
          onReadable(count) {
            this.write(bytesOf(textOf(this.read(count)).toUpperCase()), { binary: false });
          },
        });
      },
    },
  };
  new HTTPServer({
    io: Listener,
    onConnect: (connection) =>
      connection.accept({
        onRequest({ path }) {
          this.route = routes[path];
        },
      }),
  });
}

export default function main() {
  const steps = [() => get(device.network.http, "api.test"), echo, askTime, announce, serve];
  steps.forEach((step, index) => Timer.set(step, index * 10_000));
  const port = new device.io.Serial({
    ...device.Serial.default,
    baud: 115_200,
    format: "buffer",
    onReadable: () => (told += textOf(port.read())),
  });
  let told = "";
  Timer.set(() => told.split("\n").forEach((line) => line && log(line)), 50_000);
}
