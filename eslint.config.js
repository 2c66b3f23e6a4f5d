import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import fences from "./lint/fences.js";
import folderOrder from "./lint/folder-order.js";
import noImportCircle from "./lint/no-import-circle.js";
import onlyIn from "./lint/only-in.js";
import reachThrough from "./lint/reach-through.js";

const importsOnly = (allowed, message) => ({
  "no-restricted-imports": ["error", { patterns: [{ regex: `^(?!${allowed})`, message }] }],
});

export default typescript.config(
  { ignores: ["dist", "coverage"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    // A task body is a generator even when it never waits.
    rules: {
      "require-yield": "off",
      // Importing TypeScript as an ES module has Node scan all of it for exports first.
      "@typescript-eslint/no-require-imports": ["error", { allow: ["^typescript$"] }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["src/**/*.ts", "ports/**/*.ts", "hosts/**/*.ts"],
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  {
    files: ["src/**/*.ts"],
    rules: importsOnly("\\./|\\.\\./(?!\\.\\.|hosts|ports)", "The kernel imports only itself."),
  },
  {
    files: ["src/core/*.ts"],
    rules: importsOnly("\\./(?!\\.\\.)", "The rest of the kernel depends on core, never the reverse."),
  },
  {
    files: ["src/**/*.ts"],
    plugins: {
      kernel: { rules: { "no-import-circle": noImportCircle, "only-in": onlyIn, "reach-through": reachThrough } },
    },
    rules: { "kernel/no-import-circle": "error", "kernel/only-in": ["error", ...fences] },
  },
  {
    files: ["src/*/**/*.ts"],
    // Compiled code, which `preemptible` is the run-time side of, has the scheduler's own flags in it.
    ignores: ["src/core/**", "src/preemptible/**"],
    rules: { "kernel/reach-through": ["error", { target: "src/core/scheduler.ts", gate: "src/core/waker.ts" }] },
  },
  {
    files: ["hosts/**/*.{ts,cts}"],
    plugins: { hosts: { rules: { "folder-order": folderOrder } } },
    rules: {
      "hosts/folder-order": [
        "error",
        { root: "hosts", layers: ["project", "compile", "link", "world", "run", "inspect", "tools"] },
      ],
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
);
