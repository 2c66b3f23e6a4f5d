/** Reads HTTP/1.1 requests as their bytes arrive, by http-parser-js. */
import { HTTPParser } from "http-parser-js";

export interface HttpRequest {
  readonly method: string;
  readonly path: string;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  /** The body, as UTF-8. */
  readonly text: string;
}

/** What the library keeps, and does not declare. */
interface Lines {
  consumeLine(): string | undefined;
  readonly state: string;
  readonly line: string;
  readonly chunk: Buffer;
  readonly offset: number;
}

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

/** Returns what takes the bytes, and gives false once they are no request. */
export function requestReader(onRequest: (request: HttpRequest) => void): (bytes: Uint8Array) => boolean {
  const parser = new HTTPParser("REQUEST");
  checkLines(parser as unknown as Lines);
  let head: Omit<HttpRequest, "body" | "text">;
  let parts: Buffer[] = [];
  let size = 0;
  parser[HTTPParser.kOnHeadersComplete] = ({ method, url, headers }) => {
    const fields = headers.flatMap((name, index) =>
      index % 2 ? [] : [[name.toLowerCase(), utf8(headers[index + 1])]],
    );
    head = { method: HTTPParser.methods[method], path: utf8(url), headers: Object.fromEntries(fields) };
    [parts, size] = [[], 0];
  };
  parser[HTTPParser.kOnBody] = (part) => {
    if ((size += part.length) <= MAX_BODY) parts.push(part);
  };
  parser[HTTPParser.kOnMessageComplete] = () => {
    const body = Buffer.concat(parts);
    if (size <= MAX_BODY) onRequest({ ...head, body: new Uint8Array(body), text: body.toString() });
  };
  return (bytes) => typeof parser.execute(Buffer.from(bytes)) === "number" && size <= MAX_BODY;
}
