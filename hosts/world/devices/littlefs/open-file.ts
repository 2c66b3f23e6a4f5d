/**
 * A file that is open. Writes go to fresh blocks, and the directory goes on naming the old ones until `sync`. So a
 * power cut leaves the file as it was last synced, and a change needs room for a copy of all that follows it.
 */
import { type Blocks, UNIT } from "./blocks.js";
import { type Content, EMPTY, placeOf, readContent, startOf } from "./content.js";
import type { Directory, Entry } from "./directory.js";
import { lfsError } from "./errors.js";

const MAX_SIZE = 0x7fffffff;

export class OpenFile {
  private content: Content;
  /** The blocks of a run of writes, which has reached `position`. What follows that is still only in `content`. */
  private draft: number[] | undefined;
  private position = 0;
  private isDirty: boolean;
  /** From a failure until a write succeeds, littlefs saves nothing and does not say so. */
  private hasFailed = false;

  constructor(
    private readonly blocks: Blocks,
    private readonly directory: Directory,
    private readonly entry: Entry,
    truncates: boolean,
  ) {
    this.content = truncates ? EMPTY : (entry.value as Content);
    this.isDirty = truncates;
  }

  get size(): number {
    return Math.max(this.content.size, this.draft ? this.position : 0);
  }

  get usedBlocks(): number[] {
    return [...(this.isDirty ? this.content.blocks : []), ...(this.draft ?? [])];
  }

  read(position: number, length: number): Uint8Array {
    this.seek(position);
    this.finishDraft();
    const bytes = readContent(this.blocks, this.content, position, length);
    this.position += bytes.length;
    return bytes;
  }

  /** A gap is filled with zeros. */
  write(bytes: Uint8Array, position: number): void {
    this.seek(position);
    if (position + bytes.length > MAX_SIZE) throw lfsError("tooBig", "a file must be under 2 GB.");
    if (position > this.size) this.growTo(position);
    this.put(bytes);
    this.hasFailed = false;
  }

  truncate(size: number): void {
    if (size < 0) throw lfsError("invalid", `a file cannot have ${size} bytes.`);
    const { position } = this;
    if (size > this.size) this.growTo(size);
    else if (size < this.size) {
      this.finishDraft();
      const { blocks, inline } = this.content;
      this.change({
        size,
        blocks: blocks.slice(0, size && placeOf(size - 1).index + 1),
        inline: inline?.slice(0, size),
      });
    }
    this.seek(position);
  }

  /** Returns why what was written is not saved, where littlefs reports no error. */
  sync(): string | undefined {
    if (this.hasFailed) return "an earlier write to it failed";
    this.hasFailed = true;
    this.finishDraft();
    const isListed = this.directory.find(this.entry.name) === this.entry;
    if (this.isDirty && isListed) this.directory.update(this.entry, this.content);
    this.isDirty &&= !isListed;
    this.hasFailed = false;
    return this.isDirty ? "it was moved, replaced or deleted while it was open" : undefined;
  }

  private seek(position: number): void {
    if (position < 0) throw lfsError("invalid", `${position} is no position in a file.`);
    if (position !== this.position) this.finishDraft();
    this.position = position;
  }

  private growTo(size: number): void {
    this.seek(this.size);
    while (this.position < size) this.put(new Uint8Array(Math.min(size - this.position, startOf(1))));
    this.hasFailed = false;
  }

  private change(content: Content): void {
    this.content = content;
    this.isDirty = true;
  }

  private put(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const { inline } = this.content;
    const end = this.position + bytes.length;
    if (inline && !this.draft && end <= UNIT) {
      const changed = new Uint8Array(Math.max(end, inline.length));
      changed.set(inline);
      changed.set(bytes, this.position);
      this.position = end;
      return this.change({ size: changed.length, blocks: [], inline: changed });
    }
    const { hasFailed } = this;
    this.hasFailed = true;
    const draft = (this.draft ??= this.beginDraft());
    for (let rest = bytes; rest.length > 0;) {
      const { index, offset, room } = placeOf(this.position);
      if (index === draft.length) draft.push(this.erasedBlock());
      this.blocks.write(draft[index], offset, rest.subarray(0, room));
      this.position += Math.min(room, rest.length);
      rest = rest.subarray(room);
    }
    this.hasFailed = hasFailed;
  }

  /** Shares the whole blocks before the position, and copies the rest of what is before it. */
  private beginDraft(): number[] {
    const { index } = placeOf(this.position);
    const start = startOf(index);
    const block = this.erasedBlock();
    const head = readContent(this.blocks, this.content, start, this.position - start);
    if (head.length > 0) this.blocks.write(block, placeOf(start).offset, head);
    return [...this.content.blocks.slice(0, index), block];
  }

  private finishDraft(): void {
    const { draft, content, position } = this;
    if (!draft) return;
    this.put(readContent(this.blocks, content, position, content.size));
    this.change({ size: this.position, blocks: draft });
    this.draft = undefined;
    this.position = position;
  }

  private erasedBlock(): number {
    const [block] = this.blocks.take(1);
    this.blocks.erase(block);
    return block;
  }
}
