// Which of the project's files load which.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { moduleStem } from "../syntax/file-index.js";
import { isProjectCode, isTestFile } from "./external.js";
import { lookUp } from "./project-index.js";

/** The project's file that an `import` or an `export … from` loads. */
export function fileLoadedBy(analysis: Analysis, statement: ts.Statement): ts.SourceFile | undefined {
  const isImport = ts.isImportDeclaration(statement) && !statement.importClause?.isTypeOnly;
  const isExport = ts.isExportDeclaration(statement) && !statement.isTypeOnly;
  const specifier = (isImport || isExport) && statement.moduleSpecifier;
  const target = specifier ? analysis.checker.symbolBelievingCasts(specifier)?.valueDeclaration : undefined;
  return target && ts.isSourceFile(target) && isProjectCode(analysis, target) ? target : undefined;
}

export const importsOf = cached((analysis, file: ts.SourceFile): readonly ts.SourceFile[] =>
  file.statements.flatMap((statement) => fileLoadedBy(analysis, statement) ?? []),
);

export const loadedBy = cached((analysis, start: ts.SourceFile): ReadonlySet<ts.SourceFile> => {
  const files = new Set([start]);
  for (const file of files) for (const imported of importsOf(analysis, file)) files.add(imported);
  return files;
});

/** `const { load } = await import("./rows")` gives the exports names that cannot be followed. */
export function isImportedWhole(analysis: Analysis, file: ts.SourceFile): boolean {
  return lookUp(analysis, "module", moduleStem(file.fileName), ({ parent }) => ts.isCallExpression(parent)).length > 0;
}

/** The `"./rows"` of each import of a file. A test is left out: its spies are no part of the program that it tests. */
export const specifiersOf = cached((analysis, file: ts.SourceFile): readonly ts.StringLiteralLike[] => {
  const ownStem = moduleStem(file.fileName);
  const names = (specifier: ts.StringLiteralLike): boolean => {
    const target = analysis.checker.symbolBelievingCasts(specifier)?.valueDeclaration;
    // The compiler follows no `require` in TypeScript.
    const mayRequire = ts.isCallExpression(specifier.parent) && specifier.text.startsWith(".");
    return target ? target === file : mayRequire && moduleStem(specifier.text) === ownStem;
  };
  return [ownStem, ".", ".."]
    .flatMap((stem) => lookUp(analysis, "module", stem))
    .filter((specifier) => !isTestFile(specifier.getSourceFile()) && names(specifier));
});

/** Makes a test of whether a file can be handed a kind of value: it has such values, or one that loads it does. */
export function reachOfFiles(
  has: (analysis: Analysis, file: ts.SourceFile) => boolean,
): (analysis: Analysis, file: ts.SourceFile) => boolean {
  return cached((analysis, start: ts.SourceFile): boolean => {
    const files = new Set([start]);
    for (const file of files) {
      if (has(analysis, file)) return true;
      for (const specifier of specifiersOf(analysis, file)) files.add(specifier.getSourceFile());
    }
    return false;
  });
}
