/** Parses what a broker sends, as it arrives. A message's payload is left in the socket for the firmware to read. */
import { type Head, readHead } from "../../network/mqtt-packets.js";
import { TYPES } from "./mqtt-wire.js";

/** What `onControl` is given. */
export interface Control {
  operation: number;
  id?: number;
  returnCode?: number;
  payload?: number[];
}

export interface MessageHead {
  readonly topic: string;
  readonly QoS: number;
  readonly id: number | undefined;
  readonly byteLength: number;
}

export class MqttReader {
  private bytes: number[] = [];
  private head: Head | undefined;

  /** Takes a byte outside a payload. A string says what is wrong with the stream. */
  take(byte: number): Control | MessageHead | string | undefined {
    const { bytes } = this;
    bytes.push(byte);
    const head = this.head ?? readHead(bytes);
    if (typeof head !== "object") return head && "bad data";
    this.head = head;
    const { type, flags, start, end } = head;
    if (type === 0 || type === 15) return "invalid operation";
    const QoS = (flags >> 1) & 3;
    const topicLength = (bytes[start] << 8) | bytes[start + 1];
    const wanted = type === TYPES.PUBLISH ? start + 2 + topicLength + (QoS ? 2 : 0) : end;
    if (bytes.length < wanted) return bytes.length < end ? undefined : "bad data";
    this.bytes = [];
    this.head = undefined;
    const fields = Buffer.from(bytes.slice(start));
    if (type !== TYPES.PUBLISH) return controlOf(type, fields);
    if (topicLength === 0) return "empty topic";
    const topic = fields.toString("utf8", 2, 2 + topicLength);
    return { topic, QoS, id: QoS ? fields.readUInt16BE(2 + topicLength) : undefined, byteLength: end - wanted };
  }
}

function controlOf(operation: number, fields: Buffer): Control | string {
  const { length } = fields;
  if (length === 0) return { operation };
  if (operation === TYPES.CONNACK) return length === 2 ? { operation, returnCode: fields[1] } : "unexpected length";
  if (length < 2) return "bad data";
  const id = fields.readUInt16BE();
  return operation === TYPES.SUBACK ? { operation, id, payload: [...fields.subarray(2)] } : { operation, id };
}
