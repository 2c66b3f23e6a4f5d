/** The files in the chip's flash, as a script sees them: what a boot would find if the power were cut now. */
import { refuse } from "../../../src/core/checks.js";
import { BLOCK_BYTES } from "../../project/flash-layout.js";
import { bytesFrom, type Data } from "../network/connection.js";
import type { SimulatedDevices } from "./devices.js";
import { readContent } from "./littlefs/content.js";
import { isDirectory } from "./littlefs/directory.js";
import { parsePath, type Path, Volume } from "./littlefs/volume.js";

export class SimulatedFiles {
  /** Undefined while the partition holds nothing that littlefs could mount. */
  private volume: Volume | undefined;

  /** @internal */
  constructor(private readonly devices: SimulatedDevices) {}

  /** The bytes in the blocks that nothing uses. */
  get free(): number {
    return this.change((volume) => volume.blocks.free * BLOCK_BYTES);
  }

  /** Undefined unless there is such a file. */
  read(path: string): Uint8Array | undefined {
    const value = this.volume?.find(pathOf("files.read()", path));
    return !value || isDirectory(value) ? undefined : readContent(this.volume!.blocks, value, 0, value.size);
  }

  /** The file as UTF-8. */
  text(path: string): string | undefined {
    const bytes = this.read(path);
    return bytes && Buffer.from(bytes).toString();
  }

  /** The names in a directory, in the order of `scan`. */
  list(path = ""): string[] {
    const value = this.volume?.find(pathOf("files.list()", path));
    return isDirectory(value) ? value.entries.map(({ name }) => name) : [];
  }

  /** Makes or replaces a file, and makes the directories that lead to it. */
  write(path: string, data: Data): void {
    const names = pathOf("files.write()", path);
    const bytes = bytesFrom("files.write()", data);
    this.change((volume) => {
      for (let depth = 1; depth < names.length; depth++) volume.createDirectory(names.slice(0, depth));
      const file = volume.open(names, true);
      try {
        file.write(bytes, 0);
        file.sync();
      } finally {
        volume.openFiles.delete(file);
      }
    });
  }

  /** A file, or an empty directory. */
  delete(path: string): void {
    const names = pathOf("files.delete()", path);
    this.change((volume) => volume.delete(names));
  }

  /** @internal As the SDK does, it formats a partition that it cannot mount. */
  mount(): Volume {
    if (this.volume) return this.volume;
    const { flash, layout, wiring } = this.devices;
    flash.checkTarget("files");
    if (!layout.volume) throw new Error("can't find partition: the partition table has no room for files. Add one.");
    const partition = flash.partitionOf(layout.volume);
    const volume = (this.volume = new Volume(partition));
    partition.onRawChange = (block) => {
      wiring.note(
        `The partition "${partition.entry.name}" holds the files, and was changed directly. ` +
          "That damages them: give the other data a partition of its own.",
      );
      if (this.volume === volume && volume.holdsDirectoryIn(block)) this.volume = undefined;
    };
    return volume;
  }

  /** @internal What open files had not synced is lost. */
  powerOff(): void {
    this.volume?.openFiles.clear();
  }

  private change<T>(action: (volume: Volume) => T): T {
    return this.devices.flash.forScript(() => action(this.mount()));
  }
}

function pathOf(subject: string, path: string): Path {
  return typeof path === "string" ? parsePath(path) : refuse(subject, "the path", "a string", path);
}
