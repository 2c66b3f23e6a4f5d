/** Users' names in the tables and traces that the hosts write. */
import { createRequire } from "node:module";
import type CliTable from "cli-table3";

/** Shows control characters, and those that reorder text, as escapes, and cuts what is longer than `limit`. */
export function printable(text: string, limit: number): string {
  const cut = text.length > limit ? `${text.slice(0, limit - 1)}…` : text;
  return cut.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** The first column is set to the left and the others to the right. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  // Loaded late, since --help and most tests print no table.
  const Table: typeof CliTable = createRequire(import.meta.url)("cli-table3");
  const table = new Table({
    chars: { ...Object.fromEntries(Object.keys(new Table().options.chars).map((name) => [name, ""])), middle: "  " },
    style: { "padding-left": 0, "padding-right": 0, border: [] },
    colAligns: rows[0].map((_, column) => (column ? "right" : "left")),
  });
  for (const row of rows) table.push(rows[0].map((_, column) => row[column] ?? ""));
  return table.toString().replace(/ +$/gm, "");
}

export const MAX_NAME_IN_TABLE = 32;

export function formatMs(ms: number): string {
  return `${Number(ms.toFixed(3))} ms`;
}

export function formatShare(share: number): string {
  return share > 0 && share < 0.0005 ? "<0.1%" : `${(share * 100).toFixed(1)}%`;
}
