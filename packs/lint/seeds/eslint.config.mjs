// Seeded by Packbox. This file is yours to change.
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
[[TypeScript]]import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["**/.*/", "**/build/", "**/coverage/", "**/dist/"] },
  js.configs.recommended,
[[TypeScript]]  { files: ["**/*.{ts,tsx,mts,cts}"], extends: [typescript.configs.strict] },
  {
    files: ["**/*.{js,jsx,mjs,cjs}"],
    languageOptions: {
      globals: { ...globals.browser, ...globals.node },
      parserOptions: { ecmaFeatures: { jsx: true } },
    },
  },
[[Jest]]  { files: ["**/*.{test,spec}.*", "**/__tests__/**"], languageOptions: { globals: globals.jest } },
[[Svelte]]  { files: ["**/*.svelte.js"], languageOptions: { globals: globals.svelte } },
[[Mocha]]  { files: ["**/test/**"], languageOptions: { globals: globals.mocha } },
  {
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      "array-callback-return": "error",
      eqeqeq: ["error", "smart"],
      "no-eval": "error",
      "no-throw-literal": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
);
