/** The bytes of a request, from its options. What cannot be sent is encoded or refused. */
import { bytesOf } from "../bytes/payload.js";
import { utf8Of } from "../bytes/utf8.js";
import { headerLines, isPlainText, isToken } from "./http-message.js";
import { wholeNumber } from "./http-reader.js";
import type { HttpRequestOptions } from "./http.js";
import { isTls } from "./transport.js";

export function defaultPort(options: HttpRequestOptions): number {
  return isTls(options) ? 443 : 80;
}

export function requestParts(
  subject: string,
  options: HttpRequestOptions,
  method: string,
  target: string,
): Uint8Array[] {
  const { host, port } = options;
  const body = options.body === undefined ? undefined : bytesOf(subject, "body", options.body);
  const length = body?.length ?? (method === "POST" || method === "PUT" || method === "PATCH" ? 0 : undefined);
  const authority = port === undefined || port === defaultPort(options) ? host : `${host}:${port}`;
  const head = `${method} ${target} HTTP/1.1\r\n${headerLines(subject, options.headers, length, "host", authority)}`;
  const parts = [utf8Of(head)];
  if (body) parts.push(body);
  return parts;
}

// A method or a path that is wrong may hold a query, so these errors do not show it.

export function methodOf(subject: string, { body, method }: HttpRequestOptions): string {
  if (method === undefined) return body === undefined ? "GET" : "POST";
  if (typeof method === "string" && isToken(method)) return method.toUpperCase();
  throw new TypeError(`${subject}: method must be one word, such as "PUT".`);
}

/** Encodes what a browser would, and also a "#", and a "%" that starts no escape. */
export function targetOf(subject: string, path: unknown): string {
  if (path === undefined) return "/";
  if (typeof path !== "string" || !isPlainText(path)) throw new TypeError(`${subject}: path must be one line of text.`);
  let target = encodeURI(path);
  if (target !== path) {
    for (const kept of "[]{}|^") target = target.replaceAll(encodeURI(kept), kept);
    target = target.replaceAll("%25", (escape, at: number, all: string) =>
      wholeNumber(`1${all.slice(at + 3, at + 5).toLowerCase()}`, 16) >= 0x100 ? "%" : escape,
    );
  }
  if (target.includes("#")) target = target.replaceAll("#", "%23");
  return target[0] === "/" || target === "*" || target.startsWith("http://") ? target : `/${target}`;
}
