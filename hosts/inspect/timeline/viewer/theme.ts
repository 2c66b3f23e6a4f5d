/// <reference lib="dom" />
import type { SpanKind } from "../trace.js";

const LIGHT = { background: "#ffffff", stripe: "#f6f8fa", grid: "#e1e5ea", text: "#1c2430", faint: "#626d7c" };
const DARK = { background: "#14181f", stripe: "#1a2029", grid: "#2c3440", text: "#e3e8ef", faint: "#96a1b0" };

export const THEME = matchMedia("(prefers-color-scheme: dark)").matches ? DARK : LIGHT;
export const FONT = "system-ui, sans-serif";

/** In the order of drawing. States differ in height as well as in colour, so that colour is never needed. */
export const LOOKS: Readonly<Record<SpanKind, { color: string; height: number; legend: string }>> = {
  blocked: { color: "#a3adba", height: 2, legend: "blocked" },
  suspended: { color: "#8d7b68", height: 5, legend: "suspended" },
  ready: { color: "#efb036", height: 9, legend: "ready" },
  running: { color: "#178a5c", height: 22, legend: "running" },
  locking: { color: "#d9483b", height: 14, legend: "waits for a mutex" },
  boost: { color: "#c93cb4", height: 4, legend: "priority boost" },
  handler: { color: "#7454d1", height: 18, legend: "handler" },
  held: { color: "#2f72c9", height: 18, legend: "mutex held" },
  count: { color: "#2a9db5", height: 26, legend: "count" },
  "light-sleep": { color: "#7fa8d9", height: 10, legend: "light sleep" },
  "deep-sleep": { color: "#3d4f8f", height: 18, legend: "deep sleep" },
  off: { color: "#6b7280", height: 4, legend: "off" },
  booting: { color: "#7cc7c7", height: 14, legend: "booting" },
  boot: { color: "#17a2a2", height: 26, legend: "boot" },
  warning: { color: "#e8821e", height: 18, legend: "warning" },
  fault: { color: "#d11f2f", height: 24, legend: "fault" },
};
