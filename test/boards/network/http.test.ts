/** HTTP in an ESP8266's 32 KB, where what is kept needlessly fills the heap. */
import { expect, test } from "@jest/globals";
import { xsRtosIn } from "../../support/commands.js";
import { describeOn } from "../../support/each-board.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "main.js": `
    import { delay, delayUntil, log, spawn } from "xs-rtos";
    import { httpRequest, HttpServer, httpStream } from "xs-rtos/net";

    const host = "api.test";

    function* lengthOf(path, maxBytes) {
      return (yield* httpRequest({ host, path, maxBytes })).body.buffer.byteLength;
    }

    function* client() {
      const { headers, text } = yield* httpRequest({ host, path: "/café ☕" });
      log(headers.get("Retry-After"), headers.has("policy"), headers.get("name"), text);
      log(yield* httpStream({ host, path: "/100000" }, function* (response) {
        let total = 0;
        const buffer = new Uint8Array(1024);
        for (let count; (count = yield* response.read(buffer)); yield* delay(1)) total += count;
        return total;
      }));
    }

    function* server() {
      const server = new HttpServer();
      yield* delayUntil(13_000);
      for (;;) {
        const request = yield* server.receive();
        yield* request.respond({ body: request.headers.get("note").length + " " + request.text.length });
      }
    }

    export default () => spawn({}, function* () {
      yield* client();
      yield* server();
    });
    export const chunks = () => spawn({}, function* () {
      log(yield* lengthOf("/9000", 1_000_000), yield* lengthOf("/12000", 12_000), yield* lengthOf("/11000", 12_000));
      let ballast = new ArrayBuffer(2500);
      log(yield* lengthOf("/12000", 12_000), ballast.byteLength);
      ballast = undefined;
      const server = new HttpServer({ port: 81, maxBytes: 10_000 });
      for (;;) {
        const request = yield* server.receive();
        log(request.body.length, yield* request.respond());
      }
    });`,
  "chunks.js": `export { chunks as default } from "./main.js";`,
  "world.js": `
    export default (devices) => {
      const { network } = devices;
      const headers = { policy: "p".repeat(3000), "set-cookie": "c".repeat(1000), name: "é", "retry-after": "60" };
      network.httpServer("api.test").onRequest = ({ path }) =>
        Number(path.slice(1)) ? { body: Array(path.slice(1) / 1000).fill("\\u00e9".repeat(500)) } : { headers, body: path };
      for (const time of [3000, 4000]) devices.at(time, () => network.requestToChip({ port: 81, body: "b".repeat(10_000) }));
      devices.at(10_000, () => {
        for (let count = 0; count < 8; count++) {
          const call = network.requestToChip({ headers: { note: "n".repeat(950) }, body: ["b".repeat(1024)] });
          call.onResponse = ({ text }) => console.log(text);
        }
      });
    };`,
});

describeOn("lx106", "HTTP", (board) => {
  const linesOf = (file, time) => {
    const flags = ["--devices", "world.js", "--on", board, "--target", "esp8266", "--for", time];
    const { status, stdout, stderr } = xsRtosIn(folder, "run", file, "ssid=Home", ...flags);
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.any(String) });
    return stdout.trimEnd().split("\n");
  };

  test("takes a head of 4 KB, a body of 100 KB, and as many of the largest requests as its server allows", () => {
    expect(linesOf("main.js", "25s")).toEqual([
      "60 true é /caf%C3%A9%20%E2%98%95",
      "100000",
      ...Array(8).fill("950 1024"),
    ]);
  });

  test("takes bodies that fit only one at a time, in chunks too, and under a maxBytes that the heap could not hold", () => {
    expect(linesOf("chunks.js", "5s")).toEqual(["9000 12000 11000", "12000 2500", "10000 true", "10000 true"]);
  });
});
