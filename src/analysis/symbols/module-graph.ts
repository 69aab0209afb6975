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

/** A test is left out: its spies are no part of the program that it tests. */
const importersOf = cached((analysis, file: ts.SourceFile): readonly ts.SourceFile[] =>
  [moduleStem(file.fileName), ".", ".."]
    .flatMap((stem) => lookUp(analysis, "module", stem))
    .filter((specifier) => !isTestFile(specifier.getSourceFile()))
    .filter((specifier) => analysis.checker.symbolBelievingCasts(specifier)?.valueDeclaration === file)
    .map((specifier) => specifier.getSourceFile()),
);

/**
 * Makes a test of whether code that has a kind of value can hand it to a file. That takes a file that makes such values,
 * or imports one that does, and that is this file or loads it.
 */
export function reachOfFiles(
  /** `user` is the file itself, or one that imports it. */
  makes: (analysis: Analysis, file: ts.SourceFile, user: ts.SourceFile) => boolean,
): (analysis: Analysis, file: ts.SourceFile) => boolean {
  const has = cached((analysis, file: ts.SourceFile) =>
    [file, ...importsOf(analysis, file)].some((each) => makes(analysis, each, file)),
  );
  return cached((analysis, start: ts.SourceFile): boolean => {
    const files = new Set([start]);
    for (const file of files) {
      if (has(analysis, file)) return true;
      for (const importer of importersOf(analysis, file)) files.add(importer);
    }
    return false;
  });
}
