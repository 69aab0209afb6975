// What each in-memory rewrite gains: the tool rewrites the functions in rewrites/, and its output races its input.
//
//   npm run bench -- rewrites --only=index-search,folklore
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { parseArgs } from "node:util";
import { run, ts } from "../dist/src/index.js";
import { folklore } from "./rewrites/folklore.js";
import { printTable } from "./support/measure.js";
import { speedUp } from "./support/race.js";

const SIZES = [4, 32, 1000];
const folder = path.join(import.meta.dirname, "rewrites");
const { values } = parseArgs({ strict: false, options: { only: { type: "string" } } });
const isWanted = (name) => values.only?.split(",").includes(name) ?? true;

let loads = 0;

/** A new copy of a module each time, so that what V8 learnt at one size does not carry over to the next. */
function load(text) {
  const { outputText } = ts.transpileModule(text, { compilerOptions: { target: "es2022", module: "commonjs" } });
  const exports = {};
  new Function("exports", "require", `${outputText}// ${loads++}`)(exports, createRequire(import.meta.url));
  return exports;
}

const { makeData } = load(fs.readFileSync(path.join(folder, "data.ts"), "utf8"));

function figures(name, oldText, newText) {
  return SIZES.map((size) => {
    const ratio = speedUp(load(oldText)[name], load(newText)[name], makeData(size));
    return `${ratio < 9.95 ? ratio.toFixed(1) : Number(ratio.toPrecision(2)).toLocaleString("en")}×`;
  });
}

/** Each function of a file is one case, and its comment is its label. */
function rowsOf(transform, { findings, files: [{ oldText, newText }] }) {
  const file = ts.createSourceFile("cases.ts", oldText, ts.ScriptTarget.Latest, true);
  const lineAt = (position) => file.getLineAndCharacterOfPosition(position).line + 1;
  return file.statements.filter(ts.isFunctionDeclaration).map((node) => {
    const isInside = ({ line, selected }) => selected && lineAt(node.getStart()) <= line && line <= lineAt(node.end);
    const label = [transform, node.jsDoc[0].comment];
    if (findings.some(isInside)) return [...label, ...figures(node.name.text, oldText, newText)];
    process.exitCode = 1;
    return [...label, ...SIZES.map(() => "NOT REWRITTEN")];
  });
}

const transforms = fs
  .readdirSync(folder)
  .filter((name) => name.endsWith(".ts") && name !== "data.ts")
  .map((name) => path.basename(name, ".ts"));
const rows = [];
for (const name of transforms.filter(isWanted)) {
  const result = await run({ cwd: folder, paths: [`${name}.ts`], only: [name], unsafe: true, minImpact: "low" });
  rows.push(...rowsOf(name, result));
}

const sizes = SIZES.map((size) => `${size.toLocaleString("en")} items`);
if (rows.length > 0) printTable(["transform", "code", ...sizes], rows);
if (isWanted("folklore")) {
  const moduleOf = (action) => `export const action = ${action};`;
  const advice = Object.entries(folklore).map(([label, pair]) => [label, ...figures("action", ...pair.map(moduleOf))]);
  printTable(["advice", ...sizes], advice);
}
