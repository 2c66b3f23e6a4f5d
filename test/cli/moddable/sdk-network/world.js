/** What it sees of the firmware, it tells over the serial port, so that every host has it in the log. */
import dnsPacket from "dns-packet";

const GROUP = { address: "224.0.0.251", port: 5353 };

function acceptWebSocket(connection, tell) {
  let bytes = Buffer.alloc(0);
  connection.onData = (more) => {
    bytes = Buffer.concat([bytes, more]);
    const end = bytes.indexOf("\r\n\r\n");
    const frame = bytes.subarray(end + 4);
    if (end >= 0 && frame.length === 0)
      connection.send(
        "HTTP/1.1 101 OK\r\nconnection: upgrade\r\nupgrade: websocket\r\nsec-websocket-accept: x\r\n\r\n",
      );
    if (end >= 0 && frame.length === 11)
      tell(`unmasked ${frame.subarray(6).map((byte, at) => byte ^ frame[2 + (at % 4)])}`);
  };
}

function playMdns(devices, tell) {
  const peer = devices.network.udpServer("laptop.local", { port: GROUP.port });
  peer.join(GROUP.address);
  const name = "hub._mqtt._tcp.local";
  const answers = [
    { type: "PTR", name: "_mqtt._tcp.local", ttl: 120, data: name },
    { type: "SRV", name, ttl: 120, data: { port: 1883, target: "hub.local" } },
    { type: "TXT", name, ttl: 120, data: ["tls=no"] },
    { type: "A", name: "hub.local", ttl: 120, data: "192.168.4.9" },
  ];
  devices.at(31_500, () => peer.send(dnsPacket.encode({ type: "response", answers }), GROUP));
  devices.at(36_000, () => {
    const questions = [{ type: "PTR", name: "_http._tcp.local" }];
    peer.send(dnsPacket.encode({ questions }), GROUP);
    peer.onDatagram = ({ payload }) => {
      const reply = dnsPacket.decode(Buffer.from(payload));
      const data = (type) => reply.answers.find((each) => each.type === type).data;
      if (reply.type === "query") return;
      tell(`mDNS ${data("SRV").target}:${data("SRV").port} ${data("A")}`);
      peer.onDatagram = undefined;
    };
  });
}

function visit(devices, tell) {
  const { network } = devices;
  function open(path, headers, onText) {
    const connection = network.connectToChip(80);
    let text = "";
    connection.onData = (bytes) => onText((text += Buffer.from(bytes).toString("latin1")), connection);
    connection.send([`GET ${path} HTTP/1.1`, ...headers, "", ""].join("\r\n"));
  }
  devices.at(41_000, () => (network.requestToChip().onResponse = ({ status, text }) => tell(`page ${status} ${text}`)));
  devices.at(42_000, () =>
    open("/events", ["accept: text/event-stream"], (text) => {
      if (text.endsWith("\n\n\r\n")) tell(text.match(/^(data|event):.*/gm).join(", "));
    }),
  );
  const upgrade = ["connection: upgrade", "upgrade: websocket", "sec-websocket-version: 13"];
  devices.at(43_000, () =>
    open("/socket", [...upgrade, "sec-websocket-key: dGhlIHNhbXBsZSBub25jZQ=="], (text, connection) => {
      const [head, frame] = text.split("\r\n\r\n");
      // "hi", masked.
      if (frame === "") connection.send([0x81, 0x82, 1, 2, 3, 4, 0x69, 0x6b]);
      else if (frame?.length === 4) tell(`${head.match(/(?<=accept: ).*/)} ${frame.slice(2)}`);
    }),
  );
}

export default function (devices) {
  const { network } = devices;
  const port = devices.serial(1);
  const tell = (line) => port.send(`${line}\n`);
  network.httpServer("api.test").onRequest = ({ path }) => ({ body: `got ${path}` });
  network.httpServer("secure.test", { tls: true }).onRequest = () => ({ status: 201, body: "sealed" });
  network.tcpServer("ws.test", { port: 80 }).onConnection = (connection) => acceptWebSocket(connection, tell);
  network.broker("broker.test");
  network.timeServer("time.test", { date: new Date("2030-05-06T07:08:00Z") });
  playMdns(devices, tell);
  visit(devices, tell);
}
