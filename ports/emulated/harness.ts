// What test and benchmark code can ask of an emulated board. A chip has none of these.

/** The board looks the name up among the functions of harness.c. */
declare function native<Signature>(name: string): Signature;

type SetHook = (callback: (() => void) | undefined) => void;

/** Ends the run at once, without calling the `onEnd` callback. */
export const exit = native<(code: number) => never>("xs_emulator_exit");
/** Sends one message to the host's `onData`. */
export const writeData = native<(data: string | ArrayBuffer) => void>("xs_emulator_write_data");
/** The run's `input`. It lies in flash, and costs no heap. */
export const readInput = native<() => string>("xs_emulator_read_input");

/** Instructions since boot, interrupts included and sleep excluded. Exact on rv32, and within 2 on lx106. */
export const instructions = native<() => number>("xs_emulator_instructions");

/** Collects and compacts, even while collection is disabled. */
export const collectGarbage = native<() => void>("xs_emulator_collect");
/** While disabled, the heap grows until it is full. */
export const enableCollection = native<(enabled: boolean) => void>("xs_emulator_enable_collection");
export const collectionCount = native<() => number>("xs_emulator_collections");
/** Bytes allocated and not yet collected: straight after `collectGarbage`, the live bytes. */
export const slotBytes = native<() => number>("xs_emulator_slot_bytes");
export const chunkBytes = native<() => number>("xs_emulator_chunk_bytes");
/** The bytes that XS has claimed for each, used or not. It claims more only when a collection has left too little. */
export const slotRoom = native<() => number>("xs_emulator_slot_room");
export const chunkRoom = native<() => number>("xs_emulator_chunk_room");
/** The size of the module's release bytecode, without its table of names. */
export const bytecodeBytes = native<(module: "kernel" | "firmware") => number>("xs_emulator_bytecode_bytes");

/** Whether the devices' event loop holds a callback, now or later: a `Timer`'s, for one. */
export const devicesHaveCallbacks = native<() => boolean>("xs_channel_has_callbacks");
/** Whether a device is open through which the outside could call the firmware. */
export const devicesHaveOpenInputs = native<() => boolean>("xs_channel_has_open_inputs");

/** Called after boot, each turn of the kernel and each batch of promise jobs, unless promise jobs are left. */
export const onSettled = native<SetHook>("xs_emulator_on_settled");
/** Called when no timer, edge or message is left to wake the board. The run ends unless the callback makes one. */
export const onIdleForever = native<SetHook>("xs_emulator_on_idle_forever");
/** Called last when time is up, the board is idle for ever or a fault stops it, unless the firmware never yields. */
export const onEnd = native<SetHook>("xs_emulator_on_end");
