/**
 * A publish and a receive at QoS 1, and a question over TCP, on an open connection. A download, whole or in pieces, and
 * a request that is served, on a new one.
 */

import { delay, type Op, spawn } from "xs-rtos";
import { httpRequest, HttpServer, httpStream, MqttConnection, TcpSocket } from "xs-rtos/net";
import { parameters, verify } from "./measure.js";
import { countRound, fillHeap, type Plan } from "./network-meter.js";

function connection(maxBytes: number): MqttConnection {
  return new MqttConnection({ ...device.network.mqtt, host: "broker.test", id: "node", keepAlive: 60_000, maxBytes });
}

function checkWhole(bytes: Uint8Array, size: number): void {
  verify(bytes.length === size && bytes[size - 1] === 1, "a payload has not come whole");
}

function* publish(plan: Plan): Op<void> {
  const topic = `garden/${plan.size}`;
  const payload = new Uint8Array(plan.size).fill(1, -1);
  fillHeap(plan);
  const mqtt = connection(1024);
  yield* mqtt.connect();
  for (let round = 0; ; round++) {
    countRound(round, plan);
    yield* mqtt.publish(topic, payload, { QoS: 1 });
  }
}

function* receive(plan: Plan): Op<void> {
  const topic = `garden/${plan.size}`;
  fillHeap(plan);
  const mqtt = connection(plan.size);
  yield* mqtt.connect();
  yield* mqtt.subscribe(topic, { QoS: 1 });
  for (let round = 0; ; round++) {
    countRound(round, plan);
    checkWhole((yield* mqtt.receive()).payload, plan.size);
  }
}

function* download(plan: Plan): Op<void> {
  const { size } = plan;
  const path = `/${size}`;
  fillHeap(plan);
  for (let round = 0; ; round++) {
    countRound(round, plan);
    checkWhole((yield* httpRequest({ ...device.network.http, host: "api.test", path, maxBytes: size })).body, size);
  }
}

function* stream(plan: Plan): Op<void> {
  const path = `/${plan.size}`;
  fillHeap(plan);
  const buffer = new Uint8Array(Math.min(plan.size, 1024));
  for (let round = 0; ; round++) {
    countRound(round, plan);
    yield* httpStream({ ...device.network.http, host: "api.test", path }, function* (response) {
      let count = 0;
      let last = 0;
      for (let length; (length = yield* response.read(buffer));) {
        count += length;
        last = buffer[length - 1];
      }
      verify(count === plan.size && last === 1, "a stream has not come whole");
    });
  }
}

function* serve(plan: Plan): Op<void> {
  const body = new Uint8Array(plan.size);
  fillHeap(plan);
  const server = new HttpServer();
  for (let round = 0; ; round++) {
    countRound(round, plan);
    const request = yield* server.receive();
    verify(yield* request.respond({ body }), "a response has not gone whole");
  }
}

function* socket(plan: Plan): Op<void> {
  const { size } = plan;
  const bufferSize = Math.min(size, 1024);
  fillHeap(plan);
  const tcp = new TcpSocket({ host: "api.test", port: 502, bufferSize });
  yield* tcp.connect();
  for (let round = 0; ; round++) {
    countRound(round, plan);
    yield* tcp.write(`/${size}`);
    for (let left = size - bufferSize; left > 0; left -= bufferSize) yield* tcp.read(bufferSize);
    checkWhole((yield* tcp.read(bufferSize))!, bufferSize);
  }
}

export function network(): void {
  const plan = parameters<Plan>();
  const work = { publish, receive, download, stream, serve, socket }[plan.work]!;
  spawn({ name: plan.work, priority: 1 }, function* () {
    // Until then, start-up holds some of the heap.
    yield* delay(100);
    yield* work(plan);
  });
}
