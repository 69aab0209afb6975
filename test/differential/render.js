// Turns a program into the text of its files.
const PRELUDE = /\b(?:Row|emit|keep|Refusal|check|invariant|caught|pause|blank|Stock|Log)\b/g;
const DECLARED = /^(?:async )?(?:function\*?|class|const|let) (\w+)/;

function importOf(names, from) {
  return names.length > 0 ? [`import { ${[...new Set(names)].join(", ")} } from "${from}";`] : [];
}

function withImports(lines, libraries) {
  const text = lines.join("\n");
  const sources = [[PRELUDE, "./prelude"], ...libraries];
  return [...sources.flatMap(([names, from]) => importOf(text.match(names) ?? [], from)), ...lines];
}

function shellOf({ inputs, mode, isMethod }, body) {
  const list = (some, prefix = "") => some.map(({ name, spelled }) => `${prefix}${name}: ${spelled}`).join(", ");
  const [before, star] = [mode === "async" ? "async " : "", mode === "generator" ? "*" : ""];
  const parameters = list(inputs.filter(({ isField }) => !isField));
  if (!isMethod) return [`export ${before}function${star} main(${parameters}) {`, ...body, "}"];
  const fields = list(
    inputs.filter(({ isField }) => isField),
    "private ",
  );
  return [
    "export class Job {",
    `constructor(${fields}) {}`,
    `${before}${star}main(${parameters}) {`,
    ...body,
    "}",
    "}",
  ];
}

function withoutSemicolon(statement) {
  return statement.replace(/;(?=$|\n| \/\/ note)/g, "").replace(/^(\/\/.*\n)?(?=[([`+])/, "$1;");
}

function layOut(statements, { hasSemicolons, indent, newline }) {
  let depth = 0;
  const lines = (hasSemicolons ? statements : statements.map(withoutSemicolon)).flatMap((each) => each.split("\n"));
  const indented = lines.map((line) => {
    if (line.startsWith("}")) depth--;
    const text = indent.repeat(Math.max(depth, 0)) + line;
    if (line.endsWith("{")) depth++;
    return text + newline;
  });
  return indented.join("");
}

/** The texts by file name. The first exports `main`, or a class `Job` with that method. */
export function render(program, name) {
  const { helpers, globals, body, style, libraries = [] } = program;
  const main = [...globals, ...shellOf(program, body)];
  const text = (lines) => layOut(withImports(lines, libraries), style);
  if (!program.hasHelperFile || helpers.length === 0) return new Map([[`${name}.ts`, text([...helpers, ...main])]]);
  const names = helpers.map((line) => DECLARED.exec(line)[1]);
  return new Map([
    [`${name}.ts`, text([...importOf(names, `./${name}-helpers`), ...main])],
    [`${name}-helpers.ts`, text(helpers.map((line) => `export ${line}`))],
  ]);
}
