/** One direction of a serial line: bytes go in at once, and come out one at a time at the line's rate. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";

export class SerialWire {
  /** Those before `head` have arrived. */
  private bytes: number[] = [];
  private head = 0;
  /** When the byte at `head` begins. */
  private start = 0;
  private next: Appointment | undefined;

  constructor(
    private readonly board: VirtualBoard,
    private readonly byteTime: () => number,
    private readonly onArrival: (byte: number) => void,
  ) {}

  /** How many bytes have yet to arrive. */
  get count(): number {
    return this.bytes.length - this.head;
  }

  put(bytes: Iterable<number>): void {
    if (this.count === 0) this.start = Math.max(this.start, this.board.time);
    for (const byte of bytes) this.bytes.push(byte);
    this.schedule();
  }

  holdUntil(time: number): void {
    this.start = Math.max(this.start, time);
  }

  private schedule(): void {
    if (this.count > 0) this.next ??= this.board.inHardware(this.start + this.byteTime(), this.deliver);
  }

  /** Every byte that is due, so that an appointment that the race finder made late does not slow the line. */
  private readonly deliver = (): void => {
    while (this.count > 0 && this.start + this.byteTime() <= this.board.time) {
      this.start += this.byteTime();
      this.onArrival(this.bytes[this.head++]);
    }
    if (this.head >= this.count) {
      this.bytes = this.bytes.slice(this.head);
      this.head = 0;
    }
    this.next = undefined;
    this.schedule();
  };
}
