import path from "node:path";
import { Project, ts } from "ts-morph";
import { createAnalysis, walk } from "../../src/analysis/index.js";
import { batchOf, databases, equalitiesOf, isObstacle, queryOf } from "../../src/libraries/databases/index.js";
import { fixturesFolder } from "../harness/compile.js";

const compilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  experimentalDecorators: true,
  types: [],
};

/**
 * Compiles modules beside the fixtures, so that they see the real libraries. A module marks calls «like this».
 * Each is a project of its own, as far as hooks and connections go. Gives each one's analysis and marked calls.
 */
export function compileModules(modules) {
  const project = new Project({ compilerOptions });
  const files = Object.values(modules).map((text, i) => {
    const name = path.join(fixturesFolder, `unsaved-${i}.ts`);
    return project.createSourceFile(name, `${text.replaceAll("«", "/*«*/").replaceAll("»", "/*»*/")}\nexport {};`);
  });
  const program = project.getProgram().compilerObject;
  const compiled = files.map(({ compilerNode: file }) => {
    const sourcesWhere = (pattern) => (pattern.test(file.text) ? [file] : []);
    const calls = [];
    walk(
      file,
      (node) => void (ts.isCallExpression(node) && file.text.startsWith("/*»*/", node.end) && calls.push(node)),
    );
    const analysis = createAnalysis(program, { libraries: [databases], sourcesWhere });
    return { analysis, calls, queries: calls.map((call) => queryOf(analysis, call)) };
  });
  return Object.fromEntries(Object.keys(modules).map((name, i) => [name, compiled[i]]));
}

/** The batch by all of the read's equalities, or the kind of obstacle to it. */
export function batchBy(analysis, read) {
  const batch = batchOf(analysis, read, equalitiesOf(read));
  return isObstacle(batch) ? batch.obstacle : batch;
}

/** Spells code on one line, with no editor. */
export const plainSpeller = {
  copy(node, replacements = new Map()) {
    let text = node.getText();
    for (const [part, spelled] of [...replacements].sort(([a], [b]) => b.pos - a.pos))
      text = text.slice(0, part.getStart() - node.getStart()) + spelled + text.slice(part.end - node.getStart());
    return text;
  },
  quote: (text) => JSON.stringify(text),
  importName: (_, name) => name,
  parameter: (name) => name,
};
