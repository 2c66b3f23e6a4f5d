/** A run with no time limit ends when nothing more happens. Pings and their answers must not keep it going for ever. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";

/** The brokers' deadlines for their clients, each with when it was set. */
const deadlines = new WeakMap<Appointment, number>();
/** When `mayStopPinging` first found nothing else scheduled. */
const quietSince = new WeakMap<VirtualBoard, number>();

export function setDeadline(board: VirtualBoard, time: number, action: () => void): Appointment {
  const deadline = board.inHardware(time, action);
  deadlines.set(deadline, board.time);
  return deadline;
}

/**
 * True if every client has been heard from since a time when only deadlines were scheduled, as they are now. So the
 * connections work, and nothing is coming that could break one. The deadlines are then lifted.
 */
export function mayStopPinging(board: VirtualBoard): boolean {
  if (!board.isEndless) return false;
  const { appointments } = board;
  if (appointments.length === 0 || !appointments.every((each) => deadlines.has(each))) return false;
  if (!quietSince.has(board)) quietSince.set(board, board.time);
  if (!appointments.every((each) => deadlines.get(each)! > quietSince.get(board)!)) return false;
  for (const deadline of appointments) deadline.action = null;
  return true;
}
