/** The parts of the MQTT client that a first publish does not reach, on every host. */
import { expect, test } from "@jest/globals";
import { xsRtosIn } from "../../support/commands.js";
import { describeEachBoard, describeOn } from "../../support/each-board.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "main.ts": `
    import { bootCause, deepSleep, log, spawn, TIMEOUT } from "xs-rtos";
    import { MqttConnection } from "xs-rtos/net";

    export default function main() {
      const mqtt = new MqttConnection({ host: "broker.test", id: "node", clean: false });
      spawn({ name: "node" }, function* () {
        yield* mqtt.connect();
        if (!mqtt.isResumed) yield* mqtt.subscribe("é/#", { QoS: 2 });
        const outcome = yield* mqtt.publish("meter", "x".repeat(300), { QoS: 2 }, 500);
        if (bootCause() === "power-on") {
          log(outcome === TIMEOUT);
          deepSleep({ ms: 1000 });
        }
        let numbers = "";
        for (let count = 0; count < 30; count++) {
          const { topic, payload } = yield* mqtt.receive();
          numbers += topic.slice(2) + (payload.length === 400 ? " " : "? ");
          yield* mqtt.publish("done", topic, { QoS: 1 });
        }
        log(numbers.trim());
        for (;;) {
          try {
            yield* mqtt.connect();
            yield* mqtt.receive();
          } catch (error) {
            log((error as { code: string }).code);
          }
        }
      });
    }`,
  "world.ts": `
    export default function (devices: any) {
      const broker = devices.network.broker("broker.test");
      broker.onMessage = ({ topic }: { topic: string }) => {
        if (topic !== "meter") return;
        broker.abandon();
        for (let n = 0; n < 30; n++) broker.publish("é/" + n, "y".repeat(400), { QoS: 2 });
      };
      devices.at(200_000, () => broker.abandon());
    }`,
  "burst.ts": `
    import { delay, log, now, spawn } from "xs-rtos";
    import { MqttConnection } from "xs-rtos/net";

    export default function main() {
      const mqtt = new MqttConnection({ host: "broker.test", id: "node", clean: false });
      spawn({ name: "node" }, function* () {
        yield* mqtt.connect();
        yield* mqtt.subscribe("in");
        yield* mqtt.publish("go", "", { QoS: 0 });
        yield* delay(500);
        yield* mqtt.publish("behind", "");
        mqtt.close();
        const start = now();
        yield* mqtt.connect();
        log(now() - start < 250);
        mqtt.close();
      });
    }`,
  "burst-world.ts": `
    export default function (devices: any) {
      const broker = devices.network.broker("broker.test");
      broker.onMessage = ({ topic }: { topic: string }) => {
        for (let n = 0; n < 400 && topic === "go"; n++) broker.publish("in", "1");
      };
    }`,
});

function expectStory(...flags) {
  const run = xsRtosIn(folder, "run", "main.ts", "--devices", "world.ts", "ssid=Home", "--no-type-check", ...flags);
  const stdout = `true\n${Array.from({ length: 30 }, (_, index) => index).join(" ")}\nsilent\n`;
  expect(run).toMatchObject({ status: 0, stdout, stderr: expect.stringContaining("Nothing more happens") });
}

const TITLE = "QoS 2 outlasts deep sleep and a burst, and the run ends once only pings are left";
test(`${TITLE} in Node`, () => expectStory());
describeEachBoard("in 32 KB", (board) => test(TITLE, () => expectStory("--on", board, "--heap", "32768")));

describeOn("lx106", "hundreds of short messages", (board) =>
  test("hold up no task, as they are packed or at a reconnection", () => {
    const flags = ["--devices", "burst-world.ts", "ssid=Home", "--no-type-check", "--on", board, "--target", "esp8266"];
    const run = xsRtosIn(folder, "run", "burst.ts", ...flags);
    expect(run).toMatchObject({ status: 0, stdout: "true\n", stderr: expect.not.stringContaining("past the budget") });
  }),
);
