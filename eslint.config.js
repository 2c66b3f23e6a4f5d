import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import folderOrder from "./lint/folder-order.js";
import noImportCircle from "./lint/no-import-circle.js";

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
    files: ["src/{sync,bytes,io,net}/**/*.ts"],
    rules: {
      "@typescript-eslint/no-restricted-imports": [
        "error",
        { patterns: [{ regex: "core/(scheduler|dispatch|hand-over)", message: "A primitive asks through waker.ts." }] },
      ],
    },
  },
  {
    files: ["src/**/*.ts"],
    ignores: ["src/core/*.ts"],
    plugins: { kernel: { rules: { "no-import-circle": noImportCircle } } },
    rules: { "kernel/no-import-circle": "error" },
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
