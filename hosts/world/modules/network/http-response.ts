/** Follows the lines of a response: its head, and the sizes of its chunks. The client reads the body between them. */

export class ResponseParser {
  stage: "status" | "headers" | "body" | "chunk size" | "trailer" | "done" = "status";
  status = 0;
  statusText = "";
  readonly headers = new Map<string, string>();
  /** The bytes left of the body or of its chunk. Infinity if the body ends with the connection. */
  remaining = Infinity;
  private isChunked = false;
  private line = "";

  constructor(private readonly mask: readonly string[] | undefined) {}

  /** Takes a byte outside the body. */
  take(byte: number): "head" | "malformed" | undefined {
    this.line += String.fromCharCode(byte);
    if (!this.line.endsWith("\r\n")) return undefined;
    const { line } = this;
    const isEmpty = line.length === 2;
    this.line = "";
    switch (this.stage) {
      case "status":
        return this.takeStatus(line);
      case "headers":
        return isEmpty ? this.endHead() : this.takeHeader(line);
      case "chunk size":
        if (isEmpty) return undefined;
        this.remaining = parseInt(line, 16);
        this.stage = this.remaining ? "body" : "trailer";
        return this.remaining >= 0 ? undefined : "malformed";
      default:
        if (isEmpty) this.stage = "done";
        return undefined;
    }
  }

  tookBody(count: number): void {
    this.remaining -= count;
    if (this.remaining === 0) this.stage = this.isChunked ? "chunk size" : "done";
  }

  /** The SDK leaves the line's end on the status text. */
  private takeStatus(line: string): "malformed" | undefined {
    const [, code, text] = /^\S* (\S*) ([^]*)$/.exec(line) ?? [];
    this.status = parseInt(code);
    this.statusText = text;
    this.stage = "headers";
    return code ? undefined : "malformed";
  }

  private takeHeader(line: string): undefined {
    const colon = line.indexOf(":");
    const name = line.slice(0, colon).toLowerCase();
    const value = line.slice(colon + 1).trim();
    if (this.mask?.includes(name) ?? true) this.headers.set(name, value);
    if (name === "content-length") this.remaining = parseInt(value);
    if (name === "transfer-encoding") this.isChunked = value.toLowerCase() === "chunked";
  }

  private endHead(): "head" {
    const isEmpty = this.status === 204 || this.status === 205 || (!this.isChunked && this.remaining === 0);
    this.stage = isEmpty ? "done" : this.isChunked ? "chunk size" : "body";
    return "head";
  }
}
