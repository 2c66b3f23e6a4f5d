/** HTTP/1.1 for scripts. What the firmware sends is read by http-parser-js, which shares nothing with our parser. */
import { HTTPParser } from "http-parser-js";
import { bytesFrom, type Data } from "./connection.js";

export interface HttpContent {
  /** By their names in lower case. Repeated ones are joined. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  /** The body, as UTF-8. */
  readonly text: string;
}

export interface HttpRequest extends HttpContent {
  readonly method: string;
  readonly path: string;
}

export interface HttpResponse extends HttpContent {
  readonly status: number;
}

export interface ScriptedContent {
  headers?: Record<string, string>;
  /** An array of strings is sent as chunks. */
  body?: Data | readonly string[];
}

/** What the library keeps, and does not declare. */
interface Lines {
  consumeLine(): string | undefined;
  readonly state: string;
  readonly line: string;
  readonly chunk: Buffer;
  readonly offset: number;
}

const CRLF = "\r\n";
const MAX_BODY = 16 * 1024 * 1024;

/** By the library's states. It would pass over a line that is not of these forms, and a server does not. */
const LINES: Readonly<Record<string, RegExp>> = {
  REQUEST_LINE: / HTTP\/1\.[01]$/,
  HEADER: /^$|^content-length:[ \t]*\d+[ \t]*$|^(?!content-length:)[^:\s]+:/i,
  BODY_CHUNKHEAD: /^[\da-f]/i,
};

// A character of UTF-8 may be cut between two segments.
HTTPParser.encoding = "latin1";
const utf8 = (text: string): string => Buffer.from(text, "latin1").toString();

function checkLines(parser: Lines): void {
  const consumeLine = parser.consumeLine.bind(parser);
  parser.consumeLine = () => {
    const earlier = parser.line;
    const line = consumeLine();
    const hasReturn = parser.offset > 1 ? parser.chunk[parser.offset - 2] === 0x0d : earlier.endsWith("\r");
    if (line === undefined || (hasReturn && (LINES[parser.state]?.test(line) ?? true))) return line;
    throw new SyntaxError("a malformed line");
  };
}

type Head = Parameters<NonNullable<InstanceType<typeof HTTPParser>[typeof HTTPParser.kOnHeadersComplete]>>[0];
/** Takes the bytes as they arrive, and gives false once they are no message. */
type Reader = (bytes: Uint8Array) => boolean;

export function requestReader(onRequest: (request: HttpRequest) => void): Reader {
  return reader("REQUEST", false, ({ method, url }, content) =>
    onRequest({ method: HTTPParser.methods[method], path: utf8(url), ...content }),
  );
}

/** For responses to `method` that state their length. Interim ones are given too. */
export function responseReader(method: string, onResponse: (response: HttpResponse) => void): Reader {
  return reader("RESPONSE", method === "HEAD", (head, content) => onResponse({ status: head.statusCode, ...content }));
}

function reader(
  kind: "REQUEST" | "RESPONSE",
  hasNoBody: boolean,
  onMessage: (head: Head, content: HttpContent) => void,
): Reader {
  const parser = new HTTPParser(kind);
  checkLines(parser as unknown as Lines);
  let head: Head;
  let parts: Buffer[] = [];
  let size = 0;
  parser[HTTPParser.kOnHeadersComplete] = (info) => {
    [head, parts, size] = [info, [], 0];
    return Number(hasNoBody);
  };
  parser[HTTPParser.kOnBody] = (part) => {
    if ((size += part.length) <= MAX_BODY) parts.push(part);
  };
  parser[HTTPParser.kOnMessageComplete] = () => {
    if (size > MAX_BODY) return;
    const body = Buffer.concat(parts);
    onMessage(head, { headers: joined(head.headers), body: new Uint8Array(body), text: body.toString() });
  };
  return (bytes) => typeof parser.execute(Buffer.from(bytes)) === "number" && size <= MAX_BODY;
}

/** From names and values in turn. */
function joined(fields: string[]): Record<string, string> {
  const headers = new Map<string, string>();
  for (let index = 0; index < fields.length; index += 2) {
    const [name, value] = [fields[index].toLowerCase(), utf8(fields[index + 1])];
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
  }
  return Object.fromEntries(headers);
}

/** The bytes of a message, with the header that frames its body. Nothing is checked, so a script can send a bad one. */
export function serialize(
  subject: string,
  firstLine: string,
  { headers, body = "" }: ScriptedContent,
  isHeadOnly = false,
): Buffer {
  const isChunked = Array.isArray(body) && typeof body[0] === "string";
  const content = isChunked
    ? Buffer.from([...(body as string[]).filter(Boolean), ""].map(chunk).join(""))
    : bytesFrom(subject, body as Data);
  const framing = isChunked ? "transfer-encoding: chunked" : `content-length: ${content.length}`;
  const lines = Object.entries(headers ?? {}).map(([name, value]) => `${name}: ${value}`);
  const head = Buffer.from([firstLine, ...lines, framing, CRLF].join(CRLF));
  return isHeadOnly ? head : Buffer.concat([head, content]);
}

const chunk = (text: string): string => Buffer.byteLength(text).toString(16) + CRLF + text + CRLF;
