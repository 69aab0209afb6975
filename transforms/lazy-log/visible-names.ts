// Names a value of the logger's module at a call site.
import { type Analysis, enclosingFunction } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Spelling } from "./model.js";

interface Site {
  readonly analysis: Analysis;
  readonly spelling: Spelling;
  readonly site: ts.Node;
}

/**
 * How a call site names a top-level value: as it is, or through an import from a module that it uses already.
 * With `declaration`, no other value of that name will do.
 */
export function reach(
  { analysis, spelling, site }: Site,
  name: string,
  declaration?: ts.Declaration,
): string | undefined {
  const { checker } = analysis;
  const fits = (symbol: ts.Symbol | undefined): boolean =>
    symbol !== undefined &&
    (!declaration || (analysis.checker.resolveAlias(symbol).declarations?.includes(declaration) ?? false));
  const visible = checker.resolveName(name, site, ts.SymbolFlags.Value | ts.SymbolFlags.Alias);
  if (fits(visible) && !visible?.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)) return name;
  // Imported under another name, the test would not be known again as the logger's own.
  if (visible?.valueDeclaration && enclosingFunction(visible.valueDeclaration)) return undefined;
  for (const { moduleSpecifier, importClause } of site.getSourceFile().statements.filter(ts.isImportDeclaration)) {
    // A module that gives only types is not loaded, and loading it could do anything.
    const module = importClause?.phaseModifier ? undefined : checker.symbolBelievingCasts(moduleSpecifier);
    if (module && fits(checker.exportNamed(name, module))) {
      return spelling.importName((moduleSpecifier as ts.StringLiteral).text, name, site);
    }
  }
  return undefined;
}
