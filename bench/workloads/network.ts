/** A publish and a receive at QoS 1 on an open connection, and a download on a new one. */

import { delay, type Op, spawn } from "xs-rtos";
import { httpRequest, MqttConnection } from "xs-rtos/net";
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

export function network(): void {
  const plan = parameters<Plan>();
  const work = { publish, receive, download }[plan.work]!;
  spawn({ name: plan.work, priority: 1 }, function* () {
    // Until then, start-up holds some of the heap.
    yield* delay(100);
    yield* work(plan);
  });
}
