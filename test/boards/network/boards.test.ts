/** The waiting calls and the models together, on every host and in both forms of task code. */
import { expect, test } from "@jest/globals";
import { describeEachBoard } from "../../support/each-board.js";
import { xsRtosIn } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "main.ts": `
    // @ts-expect-error Firmware that was written before this module had typings says so.
    import WiFi from "embedded:network/interface/wifi";
    import { delay, log, type Op, spawn, TIMEOUT } from "xs-rtos";
    import { httpRequest, MqttConnection, WiFiLink } from "xs-rtos/net";
    import { SerialPort } from "xs-rtos/serial";

    const get = (path: string, timeout: number) => httpRequest({ ...device.network.http, host: "api.test", path }, timeout);

    function* countSockets(port: SerialPort): Op<string> {
      yield* port.write("?");
      return yield* port.readLine();
    }

    function* useHttp(port: SerialPort): Op<void> {
      const response = yield* httpRequest({ ...device.network.http, host: "api.test", body: "é".repeat(300) });
      log(response.status, response.text);
      log((yield* get("/slow", 300)) === TIMEOUT, (yield* get("/", 1)) === TIMEOUT, yield* countSockets(port));
      const task = spawn({ priority: 2 }, () => get("/slow", 5000));
      yield* delay(200);
      log(yield* countSockets(port));
      task.delete();
      log(yield* countSockets(port));
    }

    function* useMqtt(port: SerialPort): Op<void> {
      const mqtt = new MqttConnection({ ...device.network.mqtt, host: "broker.test", keepAlive: 60_000 });
      yield* mqtt.connect(5000);
      yield* mqtt.subscribe("echo", { QoS: 1 }, 5000);
      yield* mqtt.publish("echo", "hello", { QoS: 2 }, 5000);
      log((yield* mqtt.receive()).text, (yield* mqtt.receive(100)) === TIMEOUT);
      log((yield* mqtt.publish("hang", "x", { QoS: 1 }, 300)) === TIMEOUT, yield* countSockets(port));
      try {
        yield* mqtt.receive();
      } catch (error) {
        log(error);
      }
    }

    export default function main() {
      const port = new SerialPort({ ...device.Serial.default, baud: 115_200, bufferSize: 16 });
      const wifi = new WiFiLink({ io: WiFi, SSID: "Home" });
      spawn({ priority: 1 }, function* () {
        log((yield* wifi.join(100)) === TIMEOUT, yield* wifi.join(), wifi.address);
        yield* useHttp(port);
        yield* useMqtt(port);
        // What a round kept alive would fill the heap.
        for (let round = 0; round < 20; round++) {
          wifi.leave();
          yield* wifi.join();
          yield* get("/", round % 2 ? 1000 : 1);
          const mqtt = new MqttConnection({ ...device.network.mqtt, host: "broker.test" });
          yield* mqtt.connect();
          yield* mqtt.disconnect();
        }
        log("done", yield* countSockets(port));
      });
    }`,
  "world.ts": `
    import type { SimulatedDevices } from "xs-rtos/simulator";
    export default function (devices: SimulatedDevices) {
      const { network } = devices;
      network.accessPoint("Home", { joinTime: 200 });
      network.httpServer("api.test").onRequest = ({ path, body }) =>
        path === "/slow" ? { delay: Infinity } : { body: ["got ", String(body.length)] };
      const broker = network.broker("broker.test");
      broker.onMessage = ({ topic }) => void (topic === "hang" && broker.abandon());
      const port = devices.serial(1);
      port.onByte = () => port.send(network.openSockets + " open\\r\\n");
    }`,
});

const STORY = `true undefined 192.168.4.2
200 got 600
true true 0 open
1 open
0 open
hello true
true 0 open
NetworkError: Cannot receive from the broker broker.test: it is not connected. Call connect().
done 0 open
`;

function expectStory(...flags) {
  const run = xsRtosIn(folder, "run", "main.ts", "--devices", "world.ts", ...flags);
  expect(run).toMatchObject({ status: 0, stdout: STORY });
}

test("in Node", () => expectStory());

describeEachBoard("in 32 KB", (board) => {
  const flags = ["--on", board, "--heap", "32768", "--no-type-check"];
  test("on fibers", () => expectStory(...flags));
  test("on generators", () => expectStory(...flags, "--generators"));
});
