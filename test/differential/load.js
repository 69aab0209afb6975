// Compiles generated modules, and gives their loops a budget: a hazard may well make one endless.
import { transform } from "esbuild";

const LOOP_HEAD = /\b(?:for(?: await)?|while) \(/g;
const IMPORT = /^import (?:\{([^}]*)\} from )?(".*");/gm;
const EXPORT = /^export (?=(?:async )?(?:function\*?|class|const|let) (\w+))/gm;
const OPTIONS = {
  loader: "tsx",
  jsxFactory: "h",
  jsxFragment: "Fragment",
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false, experimentalDecorators: true } },
};

function endOfParentheses(code, start) {
  let [position, depth] = [start, 1];
  for (; depth > 0; position++) depth += Number(code[position] === "(") - Number(code[position] === ")");
  return position;
}

function withBudget(code) {
  const ends = [...code.matchAll(LOOP_HEAD)].map((head) => endOfParentheses(code, head.index + head[0].length));
  const spend = (text, end) => `${text.slice(0, end)} if (spendTurn()); else ${text.slice(end)}`;
  // `Array.from(list, callback)` goes on for as long as the callback adds to the list.
  return ends
    .sort((a, b) => b - a)
    .reduce(spend, code)
    .replaceAll("=> {\n", "=> { spendTurn();\n");
}

/** Gives a function of `require` and `spendTurn` that evaluates the module afresh, and returns its exports. */
export async function compile(text) {
  const { code } = await transform(text, OPTIONS);
  const names = [...code.matchAll(EXPORT)].map(([, name]) => name);
  const script = withBudget(code).replace(IMPORT, "const {$1} = require($2);").replace(EXPORT, "");
  return new Function("require", "spendTurn", `"use strict";\n${script}\nreturn { ${names} };`);
}
