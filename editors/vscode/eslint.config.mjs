// Covers all the JavaScript and TypeScript of the repository: `npm run lint` starts ESLint from its root.

import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const grammarFunctions = "alias blank choice field grammar optional prec repeat repeat1 reserved seq sym token";

export default defineConfig(
  globalIgnores(["**/target/", "**/out/"]),
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }] },
  },
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
  {
    files: ["grammar/**/*.js"],
    languageOptions: { globals: Object.fromEntries(grammarFunctions.split(" ").map((name) => [name, "readonly"])) },
    rules: { "no-unused-vars": ["error", { argsIgnorePattern: "^_$" }] },
  },
);
