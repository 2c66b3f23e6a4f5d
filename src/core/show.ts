/** Text for any value, even one that `String` refuses. */
export function show(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  try {
    const isData = Array.isArray(value) || value.toString === Object.prototype.toString || !value.toString;
    return isData ? JSON.stringify(value) : String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}
