/** The host's objects that the firmware has, each as a numbered object in its heap. */
import { Step, type Writer } from "./wire.js";

export class StandIns {
  private readonly objects = new Map<number, object>();
  private readonly ids = new Map<object, number>();
  private readonly freeIds: number[] = [];
  /** How many reasons the board has to keep each, whether or not the firmware still refers to it. */
  private readonly holdCounts = new Map<object, number>();
  private readonly changed = new Set<object>();

  has(object: object): boolean {
    return this.ids.has(object);
  }

  objectOf(id: number): object {
    return this.objects.get(id)!;
  }

  idOf(object: object): number {
    if (!this.ids.has(object)) {
      const id = this.freeIds.pop() ?? this.ids.size;
      this.ids.set(object, id);
      this.objects.set(id, object);
    }
    return this.ids.get(object)!;
  }

  noteCollected(id: number): void {
    if (!this.objects.has(id)) return;
    this.ids.delete(this.objectOf(id));
    this.objects.delete(id);
    this.freeIds.push(id);
  }

  hold(object: object, change: 1 | -1): void {
    const count = (this.holdCounts.get(object) ?? 0) + change;
    if (count > 0) this.holdCounts.set(object, count);
    else this.holdCounts.delete(object);
    this.changed.add(object);
  }

  writeSteps(out: Writer): void {
    for (const object of this.changed)
      if (this.has(object)) out.byte(Step.hold).word(this.idOf(object)).byte(this.holdCounts.has(object));
    this.changed.clear();
  }
}
