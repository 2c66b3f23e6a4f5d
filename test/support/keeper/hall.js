/* global native */
export function readHall() {
  return native("xs_read_hall").call(this);
}
