// Whether a binding may be read before its declaration has run.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { lastNameOf } from "../syntax/file-index.js";
import { enclosingFunction, nodesOfKind } from "../syntax/nodes.js";
import { isAmbient, isBlockScoped, referencesTo } from "./bindings.js";
import { isProjectCode } from "./external.js";
import { loadedBy } from "./module-graph.js";

const probedNames = cached(
  (_, file: ts.SourceFile): ReadonlySet<string> =>
    new Set(
      nodesOfKind<ts.TypeOfExpression>(file, ts.SyntaxKind.TypeOfExpression).flatMap(
        ({ expression }) => lastNameOf(expression) ?? [],
      ),
    ),
);

/** A file that asks for `typeof process` expects to run where there is none. */
function mayBeAbsent(analysis: Analysis, declaration: ts.Declaration, use: ts.Node): boolean {
  if (!ts.isIdentifier(use) || ts.isTypeOfExpression(use.parent)) return false;
  return probedNames(analysis, use.getSourceFile()).has(use.text) && isAmbient(declaration);
}

/** Whether only some hosts or builds have this global: `process`, `window`, `__DEV__`. The language's own are everywhere. */
export function isHostGlobal(analysis: Analysis, declaration: ts.Declaration, use: ts.Identifier): boolean {
  if (!isAmbient(declaration) || ts.isTypeOfExpression(use.parent) || UNIVERSAL.has(use.text)) return false;
  const isImported = analysis.checker.localSymbolOf(use)?.declarations?.some((each) => !isAmbient(each));
  return !isImported && !/\/lib\.es[^/]*$/.test(declaration.getSourceFile().fileName);
}

/** Declared by the hosts' types, and in every host. */
const UNIVERSAL = new Set([
  "console",
  "URL",
  "URLSearchParams",
  "TextEncoder",
  "TextDecoder",
  "setTimeout",
  "clearTimeout",
]);

/** A `const`, `let`, class or enum that is declared further down or in a file that imports this one, or a missing global. */
export function mayBeUninitialised(analysis: Analysis, declaration: ts.Declaration, use: ts.Node): boolean {
  if (mayBeAbsent(analysis, declaration, use)) return true;
  const hasDeadZone =
    isBlockScoped(declaration) || ts.isClassDeclaration(declaration) || ts.isEnumDeclaration(declaration);
  if (!hasDeadZone || !isProjectCode(analysis, declaration)) return false;
  const home = declaration.getSourceFile();
  if (home !== use.getSourceFile()) return loadedBy(analysis, home).has(use.getSourceFile());
  const outer = enclosingFunction(declaration);
  if (enclosingFunction(use) === outer) return false;
  if (declaration.pos > use.pos) return true;
  // A function declaration can be called from above.
  const hoisted = ts.findAncestor(use, (node) => ts.isFunctionDeclaration(node) && enclosingFunction(node) === outer);
  // Code leaves `const a = …, b = list.map(…)` for a place before both.
  const end = ts.isVariableDeclaration(declaration) ? declaration.parent.end : declaration.pos;
  const isEarly = (call: ts.Node): boolean => call.pos < end && !ts.isExportSpecifier(call.parent);
  return hoisted !== undefined && referencesTo(analysis, hoisted as ts.FunctionDeclaration).some(isEarly);
}
