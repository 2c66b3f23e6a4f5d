/** A question that is put over UDP, again and again, until it is closed. */
import { Alarm, cancel, schedule } from "../core/alarms.js";
import { defer, type Deferred } from "../core/waker.js";
import { type IOClass, networkPort } from "./network-port.js";

/** What Moddable's socket reads: the bytes, and where they came from. */
export type Datagram = ArrayBuffer & { readonly address: string; readonly port: number };

interface UdpSocket {
  readonly target: UdpQuery;
  read(): Datagram;
  write(bytes: Uint8Array, address: string, port: number): void;
  close(): void;
}

export const NO_NETWORK = "the chip is not on a network. Join Wi-Fi first";

/** It asks between tasks, where the stack is shallow. */
export abstract class UdpQuery extends Alarm {
  nextDeferred: Deferred | null = null;
  /** Undefined until the first is sent, and null once closed. */
  private socket: UdpSocket | null | undefined;

  /** Sends the question and calls `askAt`, or gives up and closes. Must not throw. */
  protected abstract ask(): void;
  /** Whether it is the answer. Anybody may have sent it. Must not throw. */
  protected abstract hear(datagram: Datagram): boolean;
  /** Follows the answer, once closed. */
  protected abstract conclude(): void;
  abstract describe(): string;

  start(): void {
    defer(this);
  }

  close(): void {
    cancel(this);
    this.socket?.close();
    this.socket = null;
  }

  expire(): void {
    defer(this);
  }

  runDeferred(): void {
    if (this.socket !== null) this.ask();
  }

  protected askAt(time: number): void {
    schedule(this, time);
  }

  /** False if it could not be sent, as without a network. `io` is Moddable's UDP class, unless firmware has its own. */
  protected send(bytes: Uint8Array, address: string, port: number, io: IOClass = networkPort().UDP): boolean {
    try {
      this.socket ??= new io({ target: this, onReadable } as never) as UdpSocket;
      this.socket.write(bytes, address, port);
      return true;
    } catch {
      return false;
    }
  }

  /** The datagram is garbage by the time that it concludes, which may open a connection. */
  read(count: number): void {
    while (count-- > 0 && this.socket) {
      if (!this.hear(this.socket.read())) continue;
      this.close();
      this.conclude();
    }
  }
}

function onReadable(this: UdpSocket, count: number): void {
  this.target.read(count);
}
