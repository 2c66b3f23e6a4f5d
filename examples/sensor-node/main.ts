/**
 * The sensor node with stand-ins for its devices, to run in Node or on an emulated board. board.ts has the real ones.
 */
import { spawn } from "xs-rtos";
import { type SensorNode, startSensorNode } from "./sensor-node.js";
import { Display, FlakyUplink, pressNowAndThen, Thermometer } from "./stand-ins.js";

export default function main(): SensorNode {
  const devices = { sensor: new Thermometer(), display: new Display(), buttonPin: 0, uplink: new FlakyUplink() };
  const node = startSensorNode(devices);
  spawn({ name: "finger", priority: 5 }, () => pressNowAndThen(node.button));
  return node;
}
