// Turns a program into the text of its files.
import { reformat } from "../harness/reformat.js";

const JSX = /<\/|\/>/;
const PRELUDE = /\b(?:Row|emit|keep|Refusal|check|invariant|caught|pause|blank|Stock|Log)\b/g;
const DECLARED = /^(?:@\w+ |async |abstract )?(?:function\*?|class|interface|const|let) (\w+)/;

function importOf(names, from) {
  return names.length > 0 ? [`import { ${[...new Set(names)].join(", ")} } from "${from}";`] : [];
}

function withImports(lines, libraries) {
  const text = lines.join("\n");
  const sources = [[PRELUDE, "./prelude"], ...libraries];
  const factory = importOf(JSX.test(text) ? ["h", "Fragment"] : [], "./prelude");
  return [...factory, ...sources.flatMap(([names, from]) => importOf(text.match(names) ?? [], from)), ...lines];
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
  const { helpers, patches, globals, body, style, libraries = [] } = program;
  const main = [...globals, ...shellOf(program, body)];
  const fileOf = (stem, lines) => {
    const text = layOut(withImports(lines, libraries), style);
    const file = `${stem}.${JSX.test(text) ? "tsx" : "ts"}`;
    return [file, style.hasTokenPerLine ? reformat(file, text) : text];
  };
  if (!program.hasHelperFile || helpers.length === 0) return new Map([fileOf(name, [...helpers, ...patches, ...main])]);
  const imports = importOf(
    helpers.map((line) => DECLARED.exec(line)[1]),
    `./${name}-helpers`,
  );
  const plugin = patches.length > 0 ? [fileOf(`${name}-patches`, [...imports, ...patches])] : [];
  return new Map([
    fileOf(name, [...imports, ...plugin.map(() => `import "./${name}-patches";`), ...main]),
    fileOf(
      `${name}-helpers`,
      helpers.map((line) => `export ${line}`),
    ),
    ...plugin,
  ]);
}
