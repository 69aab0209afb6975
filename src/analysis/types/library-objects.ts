// Objects that look like the user's plain data, and are a library's: they may have getters, and arrays of its own.
import { ts } from "../../compiler/ts.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { constantValue, declarationOf } from "../symbols/bindings.js";
import { apiOf, apiOfDeclaration, isProjectCode } from "../symbols/external.js";
import { ancestorsOf } from "../symbols/overrides.js";
import { isInProject, lookUp } from "../symbols/project-index.js";
import { declaredName, isMemberAccess } from "../syntax/nodes.js";
import { isPrimitive, kindOf, kindOfType, partsOf, typeOf } from "./kinds.js";

function packagesDeclaring(analysis: Analysis, type: ts.Type): string[] {
  const parts = partsOf(analysis, type).flatMap((part) => (part.isIntersection() ? [part, ...part.types] : [part]));
  const symbols = [type.aliasSymbol, ...parts.flatMap((part) => [part.aliasSymbol, part.getSymbol()])];
  const declarations = symbols.flatMap((symbol) => symbol?.declarations?.[0] ?? []);
  const bases = declarations.flatMap((each) =>
    ts.isClassLike(each) || ts.isInterfaceDeclaration(each) ? ancestorsOf(analysis, each) : [],
  );
  return [...declarations, ...bases].flatMap((each) => apiOfDeclaration(analysis, each)?.package ?? []);
}

/** The packages to which the project hands a type of its own: `new Schema<Post>(…)`, `reactive<State>(…)`. */
const packagesGiven = cached((analysis, symbol: ts.Symbol): readonly string[] =>
  lookUp(
    analysis,
    "type-argument",
    symbol.name,
    ({ parent }) => ts.isCallOrNewExpression(parent) || ts.isTypeReferenceNode(parent),
  )
    .filter(({ typeName }) =>
      symbol.declarations?.includes(declarationOf(analysis, typeName as ts.Identifier) as ts.Declaration),
    )
    .flatMap(({ parent }) => {
      if (ts.isCallOrNewExpression(parent)) return apiOf(analysis, parent)?.package ?? [];
      const taker = analysis.checker.symbolBelievingCasts((parent as ts.TypeReferenceNode).typeName);
      const [declaration] = (taker && analysis.checker.resolveAlias(taker).declarations) ?? [];
      return (declaration && apiOfDeclaration(analysis, declaration)?.package) ?? [];
    }),
);

/** Whether one of the packages declares the type, or has been given it as the type of the objects that it makes. */
export function isTypeOfPackage(analysis: Analysis, type: ts.Type, packages: readonly string[]): boolean {
  if (packagesDeclaring(analysis, type).some((name) => packages.includes(name))) return true;
  if (!packages.some((name) => isInProject(analysis, "import", name))) return false;
  const isOwn = (symbol: ts.Symbol | undefined): symbol is ts.Symbol =>
    !!symbol?.declarations?.some((each) => declaredName(each) !== undefined && isProjectCode(analysis, each));
  const symbols = [type, ...partsOf(analysis, type)]
    .flatMap((part) => [part.aliasSymbol, part.getSymbol()])
    .filter(isOwn);
  return symbols.some((symbol) => packagesGiven(analysis, symbol).some((name) => packages.includes(name)));
}

const documentPackages = cachedPerProject(({ libraries }) =>
  libraries.flatMap((library) => library.documentPackages ?? []),
);

export const hasDocuments = cachedPerProject((analysis) =>
  documentPackages(analysis).some((name) => isInProject(analysis, "import", name)),
);

/** Whether a value may be a document of a library such as Mongoose, or a part of one. */
export function mayBeDocument(analysis: Analysis, node: ts.Node): boolean {
  if (!hasDocuments(analysis)) return false;
  const value = ts.isExpression(node) ? constantValue(analysis, node) : node;
  if (ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value) || isPrimitive(analysis, value))
    return false;
  if (isTypeOfPackage(analysis, typeOf(analysis, value).getNonNullableType(), documentPackages(analysis))) return true;
  const declaration = ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined;
  if (declaration && ts.isBindingElement(declaration)) return mayBeDocument(analysis, declaration.parent);
  return isMemberAccess(value) && mayBeDocument(analysis, value.expression);
}

/** Whether an array's methods may be a library's, although they are declared as the language's. */
export function isLibraryArray(analysis: Analysis, list: ts.Expression): boolean {
  const extendsArray = (type: ts.Type): boolean =>
    kindOfType(analysis, type) === "object" &&
    packagesDeclaring(analysis, type)
      .slice(0, 1)
      .some((name) => name !== "lib") &&
    !isDeclaredInProject(analysis, type);
  return (
    partsOf(analysis, typeOf(analysis, list).getNonNullableType()).some(extendsArray) || mayBeDocument(analysis, list)
  );
}

function isDeclaredInProject(analysis: Analysis, type: ts.Type): boolean {
  return type.getSymbol()?.declarations?.some((each) => isProjectCode(analysis, each)) ?? false;
}

/** Whether setting one property may change others, as `url.port` changes `url.href`, and a field its virtuals. */
export function isLibraryObject(analysis: Analysis, object: ts.Expression): boolean {
  if (kindOf(analysis, object) !== "object") return false;
  const type = typeOf(analysis, object).getNonNullableType();
  // A type with no methods is a record, such as a row or a set of options.
  const hasLibraryMethod = ({ flags, declarations = [] }: ts.Symbol): boolean =>
    (flags & ts.SymbolFlags.Method) !== 0 && declarations.some((each) => !isProjectCode(analysis, each));
  return type.getProperties().some(hasLibraryMethod) || mayBeDocument(analysis, object);
}
