import { Project, ts } from "ts-morph";
import { createAnalysis, isCertain, rate, walk } from "../../src/analysis/index.js";

const compilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2023.d.ts", "lib.webworker.d.ts"],
  allowJs: true,
};

/**
 * Compiles snippets as modules of one program, each after the prelude. A snippet marks an expression «like this».
 * Gives the analysis and each snippet's marked node.
 */
export function compile(snippets, { prelude = "", files = {}, pure = [] } = {}) {
  const project = new Project({ useInMemoryFileSystem: true, compilerOptions });
  for (const [name, text] of Object.entries(files)) project.createSourceFile(name, text);
  const marks = snippets.map((snippet, i) => {
    const text = `${prelude}\n${snippet}\nexport {};`;
    const file = project.createSourceFile(`/case${i}.ts`, text.replace(/[«»]/g, ""));
    return { file, start: text.indexOf("«"), end: text.indexOf("»") - 1 };
  });
  const program = project.getProgram().compilerObject;
  const nodes = marks.map(({ file, start, end }) => {
    let marked;
    walk(file.compilerNode, (node) => void (node.getStart() === start && node.end === end && (marked ??= node)));
    return marked;
  });
  return { analysis: createAnalysis(program, { pure }), nodeOf: (snippet) => nodes[snippets.indexOf(snippet)] };
}

/** "safe", "conflict", or the assumption in words. */
export function verdictOf(proof) {
  return isCertain(proof) ? "safe" : (rate(proof)?.assumption ?? "conflict");
}
