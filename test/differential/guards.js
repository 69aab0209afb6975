// Copies of the build with one guard of the analysis switched off. The programs have to expose each of them.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { buildTool } from "../harness/build.js";
import { repository } from "../harness/compile.js";
import { campaign } from "./campaign.js";
import { FOCUSED_PROGRAMS, generateProgram, generateReactiveProgram } from "./generator/program.js";
import { judge } from "./judge.js";

/** What the guard knows: its function in src/analysis, the answer that switches it off, and any special programs. */
export const GUARDS = {
  "two names may be one object": ["isDistinct", "true", FOCUSED_PROGRAMS["shared arguments"]],
  "an object may have escaped": ["hasEscaped", "false"],
  "unseen code may change an input": ["againstUnseenCode", "{ assumptions: [] }"],
  "a new object cannot always be shared": ["freshnessOf", '"shared"'],
  "code may throw": ["mayFail", "undefined"],
  "skipped code may have effects": ["canSkip", "{ assumptions: [] }"],
  "a getter runs code": ["recordAccessors", "undefined"],
  "a callee has effects": ["adoptAccesses", "undefined"],
  "a global regex has state": ["mayHaveFlag", "false"],
  "a test may narrow a type": ["reliesOnNarrowing", "false"],
  "a read may be reactive": ["mayBeReactive", "false", generateReactiveProgram],
  "JSX calls its factory": ["recordJsx", "undefined"],
  "a method may be replaced": ["writesTo", "[]", FOCUSED_PROGRAMS["replaced methods"]],
  "declared data may be an accessor": ["accessorsBehind", "[]", FOCUSED_PROGRAMS.accessors],
};

/** The function of this name that a node declares, also as `const name = cached(() => …)`. */
function functionNamed(node, name) {
  if (node.name?.text !== name) return undefined;
  if (ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) return node.body && node;
  const value = ts.isVariableDeclaration(node) ? node.initializer : undefined;
  return (value && ts.isCallExpression(value) ? value.arguments : [value]).find(
    (each) => each && ts.isArrowFunction(each),
  );
}

function bodiesIn(file, name) {
  const text = fs.readFileSync(file, "utf8");
  const bodies = [];
  const visit = (node) => {
    const body = functionNamed(node, name)?.body;
    if (body) bodies.push({ file, text, start: body.getStart(), end: body.end });
    ts.forEachChild(node, visit);
  };
  if (text.includes(name)) visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return bodies;
}

/** The source file that holds a guard, by path, with the guard's body replaced by its answer. */
export function switchedOff([name, answer]) {
  const folder = path.join(repository, "src/analysis");
  const files = fs.readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const bodies = files.flatMap((file) => bodiesIn(path.join(folder, file), name));
  if (bodies.length !== 1) throw new Error(`src/analysis has ${bodies.length} functions named ${name}; mend GUARDS`);
  const [{ file, text, start, end }] = bodies;
  return new Map([[file, `${text.slice(0, start)}{ return ${answer}; }${text.slice(end)}`]]);
}

/** How many programs were tried until one failed that the whole tool gets right; nothing if none did. */
export async function programsToExpose(guard, tool, { seed, count }) {
  const family = { generate: guard[2] ?? generateProgram };
  const { run } = await buildTool(switchedOff(guard));
  for await (const { programs, failures } of campaign({ run }, family, { seed, count })) {
    const suspects = failures.map(({ program }) => program);
    if (suspects.length > 0 && (await judge(tool, suspects)).some(({ failure }) => !failure)) return programs;
  }
  return undefined;
}
