/** "embedded:storage/files", as the SDK has it on littlefs. */
import { requireDevices } from "../devices/current.js";
import type { SimulatedDevices } from "../devices/devices.js";
import { type Directory as Listing, type Entry, isDirectory } from "../devices/littlefs/directory.js";
import type { OpenFile } from "../devices/littlefs/open-file.js";
import { parsePath, type Path, quoted, type Volume } from "../devices/littlefs/volume.js";
import { SHOWN_FIELDS } from "../shown-fields.js";
import { type ByteBuffer, requireArguments, toInteger, writableBytesOf } from "./arguments.js";

/** What the SDK's C keeps for the objects of one class, from their opening to their closing or the end of the boot. */
class States<T> {
  private readonly states = new WeakMap<object, { state?: T; boot: SimulatedDevices["boot"] }>();

  constructor(private readonly name: string) {}

  add<Instance extends object>(instance: Instance, state: T): Instance {
    this.states.set(instance, { state, boot: requireDevices(`Opening a ${this.name}`).boot });
    return instance;
  }

  get(instance: object): T {
    const state = this.unlessClosed(instance);
    if (state) return state;
    throw new SyntaxError(`This ${this.name} is closed. Open another.`);
  }

  /** Returns the state, unless it was closed already. */
  close(instance: object): T | undefined {
    const state = this.unlessClosed(instance);
    this.states.get(instance)!.state = undefined;
    return state;
  }

  private unlessClosed(instance: object): T | undefined {
    const entry = this.states.get(instance);
    if (!entry) throw new SyntaxError(`invalid this: the object is not a ${this.name}.`);
    return entry.boot === requireDevices(`A ${this.name}'s method`).boot ? entry.state : undefined;
  }
}

interface FileState {
  readonly volume: Volume;
  readonly file: OpenFile;
  readonly path: Path;
  readonly mode: string;
}

const files = new States<FileState>("file");
const directories = new States<Path>("directory");
const scans = new States<{ listing?: Listing; last?: string }>("scan");

/** As littlefs numbers them. */
const [MISSING, FILE, DIRECTORY] = [0, 1, 2];

class Status {
  declare size?: number;
  declare mode: number;

  get [SHOWN_FIELDS](): string[] {
    return ["size", "mode"];
  }

  isFile(): boolean {
    return this.mode === FILE;
  }

  isDirectory(): boolean {
    return this.mode === DIRECTORY;
  }

  isSymbolicLink(): boolean {
    return false;
  }
}

function statusOf(value: Entry["value"] | OpenFile | undefined): Status {
  if (!value) return Object.assign(new Status(), { mode: MISSING });
  return Object.assign(
    new Status(),
    isDirectory(value) ? { size: 0, mode: DIRECTORY } : { size: value.size, mode: FILE },
  );
}

function noteLoss({ path }: FileState, reason: string | undefined): void {
  const text = `What was written to ${quoted(path)} is lost, and the firmware is not told: ${reason}.`;
  const { wiring } = requireDevices("A file's method");
  // What a power cut takes is no fault of the firmware's.
  wiring.board.checkRunning();
  if (reason) wiring.lose(text);
}

function writableFile(instance: File): OpenFile {
  const { file, path, mode } = files.get(instance);
  if (mode === "r") throw new Error(`read-only: open ${quoted(path)} with the mode "r+" or "w".`);
  return file;
}

class File {
  /** The SDK drops any error, so only `flush` tells whether the bytes are saved. */
  close(): void {
    const state = files.close(this);
    if (!state) return;
    try {
      noteLoss(state, state.file.sync());
    } catch (error) {
      noteLoss(state, `close() met "${(error as Error).message}" Call flush() first, which throws`);
    }
    state.volume.openFiles.delete(state.file);
  }

  /** Returns the new buffer for a count, and the count for a buffer. Both stop at the end of the file. */
  read(...given: [into: number | ByteBuffer, position: number]): ArrayBufferLike | number {
    const { file, path, mode } = files.get(this);
    requireArguments("read()", "a count or a buffer, and a position", given.length > 1);
    const [into, position] = [given[0], toInteger(given[1])];
    if (mode === "w") throw new Error(`write-only: open ${quoted(path)} with the mode "w+".`);
    if (typeof into === "number") return file.read(position, toInteger(into)).buffer;
    const bytes = writableBytesOf(into);
    const found = file.read(position, bytes.length);
    bytes.set(found);
    return found.length;
  }

  /** The SDK asks for a buffer that it could write to, though it only reads it. */
  write(...given: [buffer: ByteBuffer, position: number]): void {
    const file = writableFile(this);
    requireArguments("write()", "a buffer and a position", given.length > 1);
    const position = toInteger(given[1]);
    file.write(writableBytesOf(given[0]), position);
  }

  status(): Status {
    return statusOf(files.get(this).file);
  }

  setSize(...given: [size: number]): void {
    const file = writableFile(this);
    requireArguments("setSize()", "a size", given.length > 0);
    file.truncate(toInteger(given[0]));
  }

  flush(): void {
    const state = files.get(this);
    noteLoss(state, state.file.sync());
  }
}

class Scan {
  next(): IteratorResult<string, undefined> {
    const scan = scans.get(this);
    scan.last = scan.listing?.after(scan.last)?.name;
    return scan.last === undefined ? this.return() : { done: false, value: scan.last };
  }

  return(): IteratorResult<string, undefined> {
    scans.get(this).listing = undefined;
    return { done: true, value: undefined };
  }
}
Object.setPrototypeOf(Scan.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object);

const mounted = (): Volume => requireDevices("A directory's method").files.mount();

function listingAt(path: Path): Listing {
  const value = mounted().get(path);
  if (isDirectory(value)) return value;
  throw new Error(`not directory: ${quoted(path)} is a file.`);
}

/** Each boot opens the root anew. Here that waits for its first use, since a test loads modules before it simulates. */
function opened(directory: Directory): Directory {
  if (directory !== root) return directory;
  const { boot, config, layout } = requireDevices("A directory's method");
  return boot.stateOf("files", () => {
    const path = `${(config.files ?? layout.root) || ""}`.split("/").filter(Boolean);
    listingAt(path);
    return directories.add(root, path);
  });
}

function pathIn(directory: Directory, call: string, given: readonly unknown[], index = 0): Path {
  const base = directories.get(opened(directory));
  requireArguments(call, index > 0 ? "two paths" : "a path", given.length > index);
  return [...base, ...parsePath(`${given[index]}`)];
}

function pathOption(directory: Directory, call: string, options: { path: string }): Path {
  directories.get(opened(directory));
  if (options === undefined || options === null) throw new TypeError(`${call} needs its options.`);
  return pathIn(directory, call, [options.path]);
}

class Directory {
  close(): void {
    directories.close(opened(this));
  }

  /** "w" and "w+" make the file, or empty it. */
  openFile(options: { path: string; mode?: "r" | "r+" | "w" | "w+" }): File {
    const path = pathOption(this, "openFile()", options);
    const mode = options.mode === undefined ? "r" : `${options.mode}`;
    if (!["r", "r+", "w", "w+"].includes(mode)) throw new Error(`invalid mode: it is r, r+, w or w+, not ${mode}.`);
    const volume = mounted();
    return files.add(new File(), { volume, file: volume.open(path, mode.startsWith("w")), path, mode });
  }

  openDirectory(options: { path: string }): Directory {
    const path = pathOption(this, "openDirectory()", options);
    listingAt(path);
    return directories.add(new Directory(), path);
  }

  delete(...given: [path: string]): boolean {
    const path = pathIn(this, "delete()", given);
    return mounted().delete(path);
  }

  move(...given: [from: string, to: string, directory?: Directory]): void {
    const from = pathIn(this, "move()", given);
    const to = pathIn(given.length > 2 ? given[2]! : this, "move()", given, 1);
    mounted().move(from, to);
  }

  status(path: string): Status {
    if (path === undefined) throw new Error("path required: status() needs one.");
    const names = pathIn(this, "status()", [path]);
    return statusOf(mounted().find(names));
  }

  createDirectory(...given: [path: string]): boolean {
    const path = pathIn(this, "createDirectory()", given);
    return mounted().createDirectory(path);
  }

  scan(...given: [path?: string]): Scan {
    return scans.add(new Scan(), { listing: listingAt(pathIn(this, "scan()", [...given, ""])) });
  }

  [Symbol.iterator](): Scan {
    return this.scan();
  }
}

const root: Directory = Object.freeze(new Directory());

export default root;
