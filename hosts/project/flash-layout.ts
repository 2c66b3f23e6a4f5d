/** What a build puts in an ESP32's flash besides the code. It is plain data, so that it can enter a test's sandbox. */

export const BLOCK_BYTES = 4096;

export interface Partition {
  readonly name: string;
  /** "mod" is the one that Moddable keeps for mods. */
  readonly kind: "app" | "data" | "mod" | "other";
  /** As the table has it. */
  readonly subtype: string;
  readonly size: number;
}

export interface ResourceFile {
  readonly file: string;
  /** Whether mcconfig turns the file into another format, as it does an image, a font or a sound. */
  readonly isConverted: boolean;
}

export interface FlashLayout {
  readonly partitions: readonly Partition[];
  /** The partition that holds the files. It is not among `partitions` if only importing them makes mcconfig add it. */
  readonly volume?: Partition;
  /** The manifests' `config.files`: the folder that the firmware takes for the root. */
  readonly root?: unknown;
  readonly resources: Readonly<Record<string, ResourceFile>>;
}

/** What mcconfig adds for files. */
export const STORAGE: Partition = { name: "storage", kind: "data", subtype: "spiffs", size: 0x10000 };

/** The SDK's table for 4 MB of flash. */
export const SDK_PARTITIONS: readonly Partition[] = [
  { name: "nvs", kind: "data", subtype: "nvs", size: 0x6000 },
  { name: "phy_init", kind: "data", subtype: "phy", size: 0x1000 },
  { name: "factory", kind: "app", subtype: "factory", size: 0x3f0000 },
];

/** Takes room for `added` from the factory app, as mcconfig does. With `splitsApp`, the rest becomes two apps. */
export function carved(table: readonly Partition[], added: readonly Partition[], splitsApp = false): Partition[] {
  return table.flatMap((partition) => {
    if (partition.kind !== "app" || partition.subtype !== "factory") return partition;
    const size = added.reduce((left, each) => left - each.size, partition.size);
    if (!splitsApp) return [added.length > 0 ? { ...partition, name: "factory", size } : partition, ...added];
    const choice: Partition = { name: "otadata", kind: "data", subtype: "ota", size: 2 * BLOCK_BYTES };
    // An app starts at a multiple of 64 KB.
    const first = ((size - choice.size) >> 17) << 16;
    const apps = [first, size - choice.size - first].map((size, slot): Partition => ({
      name: `ota_${slot}`,
      kind: "app",
      subtype: `ota_${slot}`,
      size,
    }));
    return [...apps, choice, ...added];
  });
}

/** That of a project with no manifest. */
export const PLAIN_LAYOUT: FlashLayout = {
  partitions: carved(SDK_PARTITIONS, [STORAGE]),
  volume: STORAGE,
  resources: {},
};
