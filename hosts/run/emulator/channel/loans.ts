/** The firmware's objects that the host has. The board keeps each alive until it is told to forget it. */
import { bytesOf } from "./kinds.js";
import { Step, type Writer } from "./wire.js";

export interface Loan {
  readonly id: number;
  /** What the devices see: a proxy, or a copy of a buffer. */
  readonly value: object;
  /** For a buffer, what the board's holds. */
  readonly bytes?: Buffer;
  /** The calls and holds that need it. */
  users: number;
}

export class Loans {
  /** A buffer that is passed twice has two copies, so one number can have several loans. */
  private readonly byId = new Map<number, Set<Loan>>();
  private readonly byValue = new WeakMap<object, Loan>();
  private readonly buffers = new Set<Loan>();
  private readonly unused = new Set<Loan>();

  /** Whether it has ever been one, even if the board has forgotten it. */
  isLoan(value: object): boolean {
    return this.byValue.has(value);
  }

  /** Undefined once the board has forgotten it. */
  idOf(value: object): number | undefined {
    const loan = this.byValue.get(value);
    return loan && this.byId.get(loan.id)?.has(loan) ? loan.id : undefined;
  }

  /** The caller is one of the loan's users. */
  borrowObject(id: number, makeProxy: () => object): Loan {
    const loan = [...(this.byId.get(id) ?? [])].find(({ bytes }) => !bytes) ?? this.add({ id, value: makeProxy() });
    this.use(loan, 1);
    return loan;
  }

  borrowBuffer(id: number, copy: ArrayBuffer | ArrayBufferView): Loan {
    const loan = this.add({ id, value: copy, bytes: Buffer.from(bytesOf(copy)) });
    this.buffers.add(loan);
    this.use(loan, 1);
    return loan;
  }

  use(loan: Loan, change: 1 | -1): void {
    if ((loan.users += change) === 0) this.unused.add(loan);
    else this.unused.delete(loan);
  }

  /** Fills the buffers that a device has changed, and gives back what has no user. */
  writeSteps(out: Writer): void {
    for (const { id, value, bytes } of this.buffers) {
      const current = bytesOf(value as ArrayBuffer);
      if (current.equals(bytes!)) continue;
      out.byte(Step.write).word(id).word(current.length).bytes(current);
      current.copy(bytes!);
    }
    for (const loan of this.unused) {
      const sharing = this.byId.get(loan.id)!;
      this.buffers.delete(loan);
      sharing.delete(loan);
      if (sharing.size > 0) continue;
      this.byId.delete(loan.id);
      out.byte(Step.forget).word(loan.id);
    }
    this.unused.clear();
  }

  private add(parts: Omit<Loan, "users">): Loan {
    const loan = { ...parts, users: 0 };
    this.byValue.set(loan.value, loan);
    this.byId.set(loan.id, (this.byId.get(loan.id) ?? new Set<Loan>()).add(loan));
    return loan;
  }
}
