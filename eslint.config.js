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
  ["format", "cache"],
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

const NO_TEXT =
  "A proof reads the tree, not its text. Use `mention` in a message, and src/edit for layout and copying.";
const sourceText = [
  ["MemberExpression[property.name=/^(getText|getFullText)$/]", NO_TEXT],
  ["MemberExpression[property.name='text'][object.callee.property.name='getSourceFile']", NO_TEXT],
  ["MemberExpression[property.name='text'][object.name=/^(file|.*File)$/]", NO_TEXT],
  ["VariableDeclarator[init.callee.property.name='getSourceFile'] > ObjectPattern > [key.name='text']", NO_TEXT],
  ["VariableDeclarator[init.name=/^(file|.*File)$/] > ObjectPattern > [key.name='text']", NO_TEXT],
];

/** It puts proofs into words, and decides nothing. */
const readingText = ["src/analysis/proof.ts"];

const OBSERVED = "The cache has to know all that a result rests on: read through src/observed-fs.ts.";
const observed = ["analysis", "edit", "libraries", "transforms", "project", "pipeline"];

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
    ...(observed.includes(folder)
      ? [{ regex: "^(node:)?(fs|child_process)\\b", allowTypeImports: true, message: OBSERVED }]
      : []),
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
  {
    files: ["src/{analysis,libraries}/**/*.ts", "transforms/**/*.ts"],
    ignores: readingText,
    rules: forbidding([...behindBoundary, ...sourceText]),
  },
  { files: ["require/**"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  layers.flatMap((layer, index) => layer.flatMap((folder) => importsOneWay(folder, index))),
  { files: ["src/project/{write,temporary-files}.ts"], rules: { "no-restricted-imports": "off" } },
);
