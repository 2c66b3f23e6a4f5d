/** `TcpSocket` and a listener, on the emulated boards and on real sockets. */
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { expect, test } from "@jest/globals";
import { cli, xsRtosIn } from "../../support/commands.js";
import { describeEachBoard } from "../../support/each-board.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "main.js": `
    import Listener from "embedded:io/socket/listener";
    import { delay, log, spawn } from "xs-rtos";
    import { TcpSocket } from "xs-rtos/net";

    function echo() {
      const from = this.read();
      new from.constructor({ from, onReadable() { this.write(this.read()); }, onError() { this.close(); } });
    }

    export default () => spawn({ priority: 1 }, function* () {
      new Listener({ port: 7, onReadable: echo });
      const socket = new TcpSocket({ host: "plc.test", port: 502, bufferSize: 8 });
      // What a round kept alive would fill the heap.
      for (let round = 0; round < 60; round++) {
        const lines = [];
        yield* socket.connect();
        yield* socket.write(round % 2 ? "reset" : "close");
        yield* delay(200);
        try {
          for (let line; (line = yield* socket.readLine()) !== undefined; ) lines.push(line);
        } catch (error) {
          lines.push(error.name, error.code);
        }
        if (round >= 58) log(lines.join());
      }
    });`,
  "real.js": `
    import Listener from "embedded:io/socket/listener";
    import TCP from "embedded:io/socket/tcp";
    import config from "mc/config";
    import { delay, log, spawn } from "xs-rtos";
    import { TcpSocket } from "xs-rtos/net";

    export default () => spawn({ priority: 1 }, function* () {
      const port = Number(config.port);
      const listener = new Listener({ port, onReadable() {
        new TCP({ from: this.read(), onReadable() { this.write(this.read()); this.close(); } });
      } });
      // A port that is taken ends the run before this connects to it.
      yield* delay(50);
      const socket = new TcpSocket({ host: "127.0.0.1", port });
      yield* socket.connect();
      yield* socket.write("hello\\n");
      log(yield* socket.readLine(), yield* socket.readLine());
      listener.close();
    });`,
  "world.js": `
    export default (devices) => {
      const { network } = devices;
      network.tcpServer("plc.test", { port: 502 }).onConnection = (connection) => {
        connection.onData = (how) => {
          connection.send("one\\ntwo\\nsix\\n");
          devices.at(devices.now + 50, () => connection[Buffer.from(how)]());
        };
      };
      devices.at(500, () => {
        const client = network.connectToChip(7);
        client.onData = (bytes) => (console.log("echo " + Buffer.from(bytes)), client.close());
        client.send("hello");
      });
    };`,
});

describeEachBoard("a socket", (board) => {
  // An ESP8266 cannot read what came before a reset, so only what was in the socket's own buffer is left.
  const [target, afterReset] = board === "lx106" ? ["esp8266", "one,two"] : ["esp32/esp32c3", "one,two,six"];

  test("tells a clean end from a reset and leaks nothing, and a listener accepts", () => {
    const flags = ["--devices", "world.js", "--for", "30s", "--on", board, "--target", target, "--heap", "32768"];
    const stdout = `echo hello\none,two,six\n${afterReset},NetworkError,lost\n`;
    expect(xsRtosIn(folder, "run", "main.js", ...flags, "ssid=Home")).toMatchObject({ status: 0, stdout });
  });
});

test("with --real-network a listener is real, and a port that is taken is a fault", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const words = [
    "run",
    "real.js",
    "--real-network",
    "ssid=Any",
    "sntp=",
    `port=${(server.address() as AddressInfo).port}`,
  ];
  const taken = await cli(folder, words).finally(() => server.close());
  expect(taken).toMatchObject({ status: 1, stderr: expect.stringContaining("Cannot listen on this computer") });
  expect(await cli(folder, words)).toMatchObject({ status: 0, stdout: "hello undefined\n" });
});
