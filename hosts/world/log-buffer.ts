/** A release build's buffer for the log, as in ports/moddable/xs_rtos_log.c. A simulation still shows every line. */
import type { Wiring } from "./wiring.js";

const FIFO_BYTES = 127;
const BITS_PER_BYTE = 10;
const CONSOLES = { esp32: { baud: 115_200, bytes: 4096 }, esp8266: { baud: 921_600, bytes: 1024 } };

export class LogBuffer {
  /** The ms of sending that `send` has not been told of. */
  private unsent = 0;
  private emptyAt = 0;

  constructor(private readonly wiring: Wiring) {
    const { board, target } = wiring;
    if (target) board.onLogged = (line): void => this.add(board.time, Buffer.byteLength(line));
  }

  /** `bytes` is the length of a line without its end. */
  add(time: number, bytes: number): void {
    const { target } = this.wiring;
    if (!target) return;
    const { baud, bytes: usual } = CONSOLES[target.chip.family];
    const size = target.logBytes ?? usual;
    const msPerByte = (1000 * BITS_PER_BYTE) / baud;
    const [takes, longest] = [(bytes + "\r\n".length) * msPerByte, (size + FIFO_BYTES) * msPerByte];
    const backlog = Math.max(0, this.emptyAt - time) + takes;
    this.emptyAt = time + Math.min(backlog, longest);
    this.unsent = Math.min(this.unsent + takes, backlog, longest);
    if (backlog <= longest) return;
    this.wiring.note(
      `A chip would drop some of this log: it sends ${Math.round(1 / msPerByte)} bytes a ms, and holds ${size} more. ` +
        'Log less at once, or raise "defines": { "xs_rtos": { "log_bytes": BYTES } } in the manifest.',
    );
  }

  /** The chip rests for `ms`. Returns how much of that it stays awake for, to send the log. */
  send(ms: number): number {
    const sending = Math.min(ms, this.unsent);
    this.unsent -= sending;
    return sending;
  }
}
