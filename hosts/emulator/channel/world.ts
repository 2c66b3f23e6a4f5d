/** The simulated devices of one run on an emulated board. They and their clock outlast any one boot of it. */
import { type DevicesSetup, SimulatedDevices } from "../../simulator/devices/devices.js";
import { setCurrentDevices } from "../../simulator/devices/modules/current.js";
import type { StackMapper } from "../../simulator/stacks.js";
import { UserError } from "../../user-error.js";
import { Channel, type Link } from "./channel.js";
import { FollowingBoard } from "./following-board.js";
import type { SimulatedExports } from "./supplied-modules.js";

export interface BoardDevices extends SimulatedExports, DevicesSetup {
  /** Called before the board first boots. Its error is a fault, unless it is a `UserError`. */
  readonly script?: (devices: SimulatedDevices) => void;
  readonly mapScriptStack?: StackMapper;
  /** Ties the devices to the real world. The board waits for the function that it returns before each answer. */
  readonly connect?: (devices: SimulatedDevices) => () => Promise<void>;
}

/** Replies to one request of the board's. */
export type Answer = (request: Buffer) => Promise<void>;

export class World {
  private readonly board = new FollowingBoard();
  private readonly devices: SimulatedDevices;
  private readonly pace: (() => Promise<void>) | undefined;
  private hasRunScript = false;

  constructor(
    private readonly options: BoardDevices,
    clockStart = 0,
  ) {
    this.board.clockStart = clockStart;
    this.devices = new SimulatedDevices(this.board, options);
    this.pace = options.connect?.(this.devices);
  }

  /** For a board that has just been started. Its firmware's clock counts from the devices' present time. */
  boot(link: Link): Answer {
    const { board, devices } = this;
    const channel = new Channel({ ...this.options, ...link, board, devices });
    this.inControl(() => {
      if (!this.hasRunScript) this.runScript();
      devices.powerOn();
    });
    return async (request) => {
      if (this.pace) await this.pace();
      this.inControl(() => channel.answer(request));
    };
  }

  end(): void {
    this.devices.flushTrace();
    this.devices.end();
  }

  private runScript(): void {
    this.hasRunScript = true;
    try {
      this.options.script?.(this.devices);
    } catch (error) {
      if (error instanceof UserError) throw error;
      this.board.port.fault(error, "loading the firmware");
    }
  }

  /** The simulated modules find their devices through a global, which another board in this process may have had. */
  private inControl(action: () => void): void {
    setCurrentDevices(this.devices);
    this.devices.isInControl = true;
    try {
      action();
    } finally {
      this.devices.isInControl = false;
    }
  }
}
