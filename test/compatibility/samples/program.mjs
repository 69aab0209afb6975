// Uses each export of the first release, and prints what it gets.
import { defineConfig, defineTransform, run, ts, UserError, write } from "perf-codemod";

const preferHasAny = defineTransform({
  name: "prefer-has-any",
  summary: "hasAny() stops at the first item.",
  matches: (node) => ts.isCallExpression(node) && node.expression.getText() === "countOf",
  inspect(call, analysis) {
    const [list] = call.arguments;
    const type = analysis.checker.typeToString(analysis.checker.getTypeAtLocation(list));
    const [loop] = analysis.loopsAround(call);
    if (loop) return { message: `counts a ${type} in a loop`, impact: "high", reason: "Count once." };
    return {
      message: `counts a ${type}`,
      requires: [analysis.canSkip(call), analysis.isPure(list), analysis.isUnchangedBy(list, call)],
      assumes: list.getText() === "theirs" ? "`theirs` is loaded" : undefined,
      rewrite(editor) {
        const statement = ts.findAncestor(call, ts.isReturnStatement);
        const name = editor.freshName(["any"], statement);
        const hasAny = editor.importName("./items.js", "hasAny", call);
        editor.insertBefore(statement, `const ${name} = ${hasAny}(${editor.copy(list)}, ${editor.quote("quick")});`);
        editor.replace(call.parent, name);
      },
    };
  },
});

const result = await run({
  ...defineConfig({ only: ["prefer-has-any"], minImpact: "medium", unsafe: true, exclude: ["src/legacy"] }),
  cwd: ".",
  paths: ["src"],
  tsconfigs: ["tsconfig.json"],
  transforms: [preferHasAny],
  select: (finding) => finding.selected && finding.safety === "safe",
});
const written = await write(result);
const rejection = await run({ minImpact: "huge" }).catch((error) => [error instanceof UserError, error.name]);
const withinProject = (key, value) => (key === "path" ? value.slice(process.cwd().length + 1) : value);
console.log(JSON.stringify({ result, written, rejection }, withinProject, 2));
