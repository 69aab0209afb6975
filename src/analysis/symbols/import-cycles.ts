// A module in an import cycle may be used before its own statements have run.
import { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { fileLoadedBy, importsOf, loadedBy } from "./module-graph.js";

export function isInImportCycle(analysis: Analysis, file: ts.SourceFile): boolean {
  return importsOf(analysis, file).some((imported) => loadedBy(analysis, imported).has(file));
}

/** A module that does not load the importer has run to its end by the time that the importer starts. */
export function isImportedThroughCycle(analysis: Analysis, name: ts.Identifier): boolean {
  const file = name.getSourceFile();
  const statement = ts.findAncestor(analysis.checker.localSymbolOf(name)?.declarations?.[0], ts.isImportDeclaration);
  const imported = statement && fileLoadedBy(analysis, statement);
  return imported ? loadedBy(analysis, imported).has(file) : isInImportCycle(analysis, file);
}
