import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** A folder may import only from the layers before its own. */
const layers = [
  ["compiler"],
  ["analysis"],
  ["edit"],
  ["libraries"],
  ["transforms"],
  ["project"],
  ["format"],
  ["pipeline"],
  ["config", "report", "git"],
  ["verify", "profile"],
  ["api", "integrations", "cli"],
];

const BOUNDARY = "Only src/compiler loads the compiler, holds the checker or touches an internal.";
const behindBoundary = [
  ["Identifier[name=/^(getTypeChecker|internalsOf)$/]", BOUNDARY],
  ["MemberExpression[property.name='released'][object.property.name='checker']", BOUNDARY],
];

function forbidding(rules) {
  return { "no-restricted-syntax": ["error", ...rules.map(([selector, message]) => ({ selector, message }))] };
}

function importsOneWay(folder, index) {
  const later = layers
    .slice(index)
    .flat()
    .filter((other) => other !== folder);
  const patterns = [
    { regex: `^(\\.\\./)+(src/)?(${later.join("|")})/`, message: `${folder} may not import from this layer.` },
    ...(folder === "compiler" ? [] : [{ regex: "^(typescript|ts-morph|@ts-morph/)", message: BOUNDARY }]),
  ];
  if (folder !== "transforms") return [{ files: [`src/${folder}/**`], rules: restricting(patterns) }];
  const sibling = { regex: "^\\.\\./(?!\\.\\./)[^/]+/", message: "Move what transforms share to src/." };
  return [
    { files: ["transforms/*/**"], rules: restricting(patterns) },
    { files: ["transforms/*/*"], rules: restricting([...patterns, sibling]) },
  ];
}

function restricting(patterns) {
  return { "no-restricted-imports": ["error", { patterns }] };
}

export default defineConfig(
  { ignores: ["dist", "fixtures"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  {
    files: ["src/**/*.ts", "transforms/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["src/**/*.ts", "transforms/**/*.ts"],
    ignores: ["src/cli/**", "src/integrations/jscodeshift/**", "src/format/worker.ts"],
    rules: {
      "no-console": "error",
      "no-restricted-properties": ["error", { object: "process", property: "exit" }],
    },
  },
  {
    files: ["src/**/*.ts", "transforms/**/*.ts"],
    ignores: ["src/compiler/**", "src/api/define.ts"],
    rules: forbidding(behindBoundary),
  },
  { files: ["require/**"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  layers.flatMap((layer, index) => layer.flatMap((folder) => importsOneWay(folder, index))),
);
