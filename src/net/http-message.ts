/** What HTTP's requests and responses share: the headers of one that came, and the parts of one that is to go. */
import { textOf } from "../bytes/payload.js";
import { refuse } from "../core/checks.js";
import type { Transport } from "./transport.js";

export type HttpHeadersInit = Readonly<Record<string, string | number>> | ReadonlyMap<string, string | number>;

/**
 * Headers wait as one string, which takes a quarter of a Map's heap, until a task asks for them. Each starts with a
 * line feed, and is `name:value`, or `name: value` if it continues the one before, or a bare name if it was not kept.
 * In place of a name, this says that there were more, and no room even for their names.
 */
export const UNNAMED = "?";

/** By names in lower case. A header that came but was not kept is not listed, yet never reads as absent. */
class HttpHeaders extends Map<string, string> {
  constructor(private readonly fields: string) {
    super();
    for (const field of fields.split("\n")) {
      const colon = field.indexOf(":");
      if (colon < 0) continue;
      const name = field.slice(0, colon);
      const value = field.slice(colon + 1);
      const earlier = super.get(name);
      const joint = value[0] === " " ? "" : name === "cookie" ? "; " : ", ";
      if (!lacks(fields, name)) this.set(name, earlier ? earlier + joint + value : value.trimStart());
    }
  }

  override get(name: string): string | undefined {
    const lower = name.toLowerCase();
    const value = super.get(lower);
    if (value !== undefined || !(lacks(this.fields, lower) || lacks(this.fields, UNNAMED))) return value;
    throw new RangeError(
      `There was no room for the header "${lower}". Name it in headersMask, or raise maxHeaderBytes.`,
    );
  }

  override has(name: string): boolean {
    return lacks(this.fields, name.toLowerCase()) || this.get(name) !== undefined;
  }
}

/** Whether `fields` says that the header was not kept. */
export function lacks(fields: string, name: string): boolean {
  return fields.includes(`\n${name}\n`) || fields.endsWith(`\n${name}`);
}

export class HttpHead {
  /** @internal */
  constructor(private fields: string | HttpHeaders) {}

  /** By their names in lower case. Repeated ones are joined. */
  get headers(): ReadonlyMap<string, string> {
    return typeof this.fields === "string" ? (this.fields = new HttpHeaders(this.fields)) : this.fields;
  }
}

export class HttpMessage extends HttpHead {
  readonly body: Uint8Array;

  /** @internal */
  constructor(fields: string, body: Uint8Array) {
    super(fields);
    this.body = body;
  }

  /** The body, as UTF-8. */
  get text(): string {
    return textOf(this.body);
  }
}

// These checks lean on the URI functions, since a regular expression would be compiled in the heap at each use.

/** Whether it can be a method or a header's name. */
export function isToken(text: string): boolean {
  const escaped = escapeAll(text);
  if (!escaped || text.includes("(") || text.includes(")")) return false;
  if (escaped === text) return true;
  for (const each of text) if (escapeAll(each) !== each && !"#$%&+^`|".includes(each)) return false;
  return true;
}

/** Whether it has no control character but the tab. */
export function isPlainText(text: string): boolean {
  const escaped = escapeAll(text.includes("\t") ? text.replaceAll("\t", "") : text);
  return escaped !== undefined && !escaped.includes("%0") && !escaped.includes("%1") && !escaped.includes("%7F");
}

/** Undefined for half of a surrogate pair. */
function escapeAll(text: string): string | undefined {
  try {
    return encodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/**
 * The lines of a head after its first, with the empty one that ends it. The user's `headers` replace `defaults`, which
 * are changed, but cannot frame the body: `length` does, if there is one.
 */
export function headerLines(
  subject: string,
  defaults: Map<string, string>,
  headers: HttpHeadersInit = [] as never,
  length: number | undefined,
): string {
  if (typeof headers !== "object" || !headers) throw new TypeError(`${subject}: headers must be an object or a Map.`);
  let lines = "";
  for (const [name, value] of Symbol.iterator in headers
    ? (headers as Map<string, unknown>)
    : Object.entries(headers)) {
    const line = headerLine(subject, name, value);
    const lower = name.toLowerCase();
    defaults.delete(lower);
    if (lower !== "content-length" && lower !== "transfer-encoding") lines += line;
  }
  let first = "";
  for (const [name, value] of defaults) first += `${name}: ${value}\r\n`;
  return `${first}${lines}${length === undefined ? "" : `content-length: ${length}\r\n`}\r\n`;
}

/** Its errors show no text but a good name, since a bad one may be a whole header, with a key in it. */
function headerLine(subject: string, name: unknown, value: unknown): string {
  if (typeof name !== "string" || !isToken(name)) {
    throw new TypeError(`${subject}: each header's name must be one word, with no colon or space.`);
  }
  if (value === undefined || value === null || value !== value) refuse(subject, `the header "${name}"`, "text", value);
  const isPrimitive = typeof value !== "object" && typeof value !== "function";
  if ((isPrimitive || Array.isArray(value)) && isPlainText(String(value))) return `${name}: ${value}\r\n`;
  throw new TypeError(`${subject}: each header must be one line of text, and "${name}" is not.`);
}

/** Writes what there is room for, and takes it from `parts`. Returns how many bytes. */
export function writeParts(transport: Transport, parts: Uint8Array[]): number {
  let total = 0;
  while (parts.length > 0) {
    const count = transport.write(parts[0]);
    total += count;
    if (count === parts[0].length) parts.shift();
    else if (count > 0) parts[0] = parts[0].subarray(count);
    else break;
  }
  return total;
}
