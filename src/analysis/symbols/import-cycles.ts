// A module in an import cycle may be used before its own statements have run.
import type { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { importsOf, loadedBy } from "./module-graph.js";

export function isInImportCycle(analysis: Analysis, file: ts.SourceFile): boolean {
  return importsOf(analysis, file).some((imported) => loadedBy(analysis, imported).has(file));
}
