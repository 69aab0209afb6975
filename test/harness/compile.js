import path from "node:path";
import ts from "typescript";

export const repository = path.join(import.meta.dirname, "../..");
export const fixturesFolder = path.join(repository, "fixtures");

/** What fixtures are compiled with, as a tsconfig spells it. */
export const compilerOptions = {
  target: "es2022",
  lib: ["es2023"],
  module: "preserve",
  strict: true,
  noUnusedLocals: true,
  allowJs: true,
  jsx: "react",
  skipLibCheck: true,
  noEmit: true,
  experimentalDecorators: true,
  useDefineForClassFields: false,
  types: ["node"],
  typeRoots: [path.join(fixturesFolder, "node_modules/@types")],
};

const declarationFiles = new Map();

/** The syntax and type errors of each source, by path. `sources` maps paths to texts, and the files need not exist. */
export function typeErrors(sources, overrides = {}) {
  const { options } = ts.convertCompilerOptionsFromJson({ ...compilerOptions, ...overrides }, fixturesFolder);
  const disk = ts.createCompilerHost(options);
  const getSourceFile = (file, version) => {
    if (sources.has(file)) return ts.createSourceFile(file, sources.get(file), version);
    if (!declarationFiles.has(file)) declarationFiles.set(file, disk.getSourceFile(file, version));
    return declarationFiles.get(file);
  };
  const fileExists = (file) => sources.has(file) || disk.fileExists(file);
  const program = ts.createProgram([...sources.keys()], options, { ...disk, getSourceFile, fileExists });
  const errorsOf = (file) =>
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start, messageText }) => {
        const line = file.getLineAndCharacterOfPosition(start).line + 1;
        return `${path.basename(file.fileName)}:${line} ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
      },
    );
  return new Map([...sources.keys()].map((file) => [file, errorsOf(program.getSourceFile(file))]));
}

export function toCommonJs(fileName, text, overrides = {}) {
  const { experimentalDecorators, useDefineForClassFields, jsx } = { ...compilerOptions, ...overrides };
  const options = { experimentalDecorators, useDefineForClassFields, jsx, target: "es2022", module: "commonjs" };
  // The extension would otherwise decide the module format.
  const neutralName = fileName.replace(/\.[cm]([jt]s)$/, ".$1");
  return ts.transpileModule(text, { fileName: neutralName, compilerOptions: options }).outputText;
}
