/** `--real-network`, against servers that these tests start on the loopback interface. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { describeEachBoard } from "../../support/each-board.js";
import { cli } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";

/** In a process of its own, because aedes is an ES module. It prints its port, and answers each ping. */
const BROKER = `
  import { createServer } from "node:net";
  import { Aedes } from "aedes";
  const broker = await Aedes.createBroker();
  broker.on("publish", ({ topic, payload, qos }, client) => {
    if (topic === "ping") broker.publish({ topic: "pong", payload: client.id + " " + payload.length, qos }, () => {});
  });
  const server = createServer(broker.handle).listen(0, "127.0.0.1", () => console.log(server.address().port));
  process.stdin.on("end", () => process.exit()).resume();`;

const folder = folderWith({
  "main.js": `
    import WiFi from "embedded:network/interface/wifi";
    import config from "mc/config";
    import { log, spawn, TIMEOUT } from "xs-rtos";
    import { httpRequest, MqttConnection, WiFiLink } from "xs-rtos/net";
    const host = "127.0.0.1";
    const long = "x".repeat(6000);
    export default () => spawn({ priority: 1 }, function* () {
      yield* new WiFiLink({ io: WiFi, SSID: "Any", password: "any" }).join();
      const server = { ...device.network.http, host, port: Number(config.http), maxBytes: 8000 };
      const response = yield* httpRequest({ ...server, path: "/echo", body: long }, 30_000);
      log(response.status, response.text === long);
      log((yield* httpRequest({ ...server, path: "/silent" }, 1000)) === TIMEOUT);
      try {
        yield* httpRequest({ ...server, ...device.network.https, port: server.port }, 30_000);
      } catch {
        log("no TLS");
      }
      const mqtt = new MqttConnection({ ...device.network.mqtt, host, port: Number(config.mqtt), id: "node" });
      yield* mqtt.connect(30_000);
      yield* mqtt.subscribe("pong", { QoS: 2 }, 30_000);
      for (const QoS of [0, 1, 2]) {
        yield* mqtt.publish("ping", long + "y".repeat(QoS), { QoS }, 30_000);
        log((yield* mqtt.receive(30_000)).text);
      }
      log(yield* mqtt.disconnect(30_000));
    });`,
  "world.js": `export default ({ network }) => void network.accessPoint("Any", { password: "any" });`,
});

const heard: string[] = [];
const server = createServer((request, response) => {
  heard.push(request.url!);
  if (request.url === "/echo") request.pipe(response);
  else request.socket.on("close", () => heard.push("closed"));
});
let broker, ports;

beforeAll(async () => {
  broker = spawn(process.execPath, ["--input-type=module", "-e", BROKER], { cwd: PACKAGE_ROOT });
  await once(server.listen(0, "127.0.0.1"), "listening");
  ports = [`http=${(server.address() as any).port}`, `mqtt=${parseInt((await once(broker.stdout, "data"))[0])}`];
});

afterAll(() => {
  broker.stdin.end();
  server.close();
});

test("without the flag, nothing reaches a real server", async () => {
  let connections = 0;
  server.on("connection", () => connections++);
  const { status, stderr } = await cli(folder, ["run", "main.js", "--devices", "world.js", ...ports]);
  expect([status, connections]).toEqual([1, 0]);
  expect(stderr).toContain("No server is at ");
});

async function expectConversation(...flags) {
  heard.length = 0;
  expect(await cli(folder, ["run", "main.js", "--real-network", ...flags, ...ports])).toMatchObject({
    status: 0,
    stdout: "200 true\ntrue\nno TLS\nnode 6000\nnode 6001\nnode 6002\nundefined\n",
  });
  expect(heard).toEqual(["/echo", "/silent", "closed"]);
}

const TITLE = "the firmware talks to node:http and aedes, and a timeout closes the real socket";
test(`with it, ${TITLE}`, () => expectConversation());
describeEachBoard("with it", (board) => test(TITLE, () => expectConversation("--on", board, "--heap", "120000")));
