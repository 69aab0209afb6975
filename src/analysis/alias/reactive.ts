// Whether an object may be reactive: a Proxy, or state of Vue, MobX, Solid and their like. Reading it subscribes
// whoever is running, and writing it runs the subscribers.
import { ts } from "../../compiler/ts.js";
import { behaviourOf } from "../calls/callees.js";
import { cached, cachedPerProject } from "../context.js";
import { type Analysis, DEEP, type ObjectAccess, type Place } from "../model.js";
import { constantValue, declarationOf, isAmbient, isVariable } from "../symbols/bindings.js";
import { apiOf, apiOfDeclaration, declarationsOf, isProjectCode } from "../symbols/external.js";
import { mayLeadTo } from "../symbols/leading-files.js";
import { importsOf, reachOfFiles } from "../symbols/module-graph.js";
import { ancestorsOf } from "../symbols/overrides.js";
import { isInProject, lookUp, namesInFile } from "../symbols/project-index.js";
import { argumentsPassedTo, holderOf, referencesInProject } from "../symbols/references.js";
import { entriesIn } from "../syntax/file-index.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  hasNode,
  isAssignment,
  isBinary,
  isFunction,
  isFunctionValue,
  isIncrement,
  isWrapper,
  methodCall,
  rootOf,
  thisScopeOf,
  walkCode,
} from "../syntax/nodes.js";
import { isPrimitive, kindOf, partsOf, typeOf } from "../types/kinds.js";
import { hasDocuments, isTypeOfPackage, mayBeDocument } from "../types/library-objects.js";
import { originSearch } from "./origin-search.js";
import { isAllocation } from "./places.js";

const reactivePackages = cachedPerProject(({ libraries }) =>
  libraries.flatMap((library) => library.reactivePackages ?? []),
);

export const hasReactiveCode = cachedPerProject(
  (analysis) =>
    reactivePackages(analysis).some((name) => isInProject(analysis, "import", name)) ||
    isInProject(analysis, "new", "Proxy") ||
    // Nuxt's `reactive` and Svelte's `$state` need no import.
    GLOBAL_SOURCES.some((name) =>
      isReactiveSymbol(analysis, analysis.checker.resolveName(name, undefined, ts.SymbolFlags.Value)),
    ),
);

const GLOBAL_SOURCES = ["reactive", "$state"];

function isReactiveDeclaration(analysis: Analysis, declaration: ts.Declaration | undefined): boolean {
  const api = declaration && apiOfDeclaration(analysis, declaration);
  return api !== undefined && reactivePackages(analysis).includes(api.package);
}

function isReactiveSymbol(analysis: Analysis, symbol: ts.Symbol | undefined): boolean {
  const signatures = symbol ? analysis.checker.typeOfSymbol(symbol).getCallSignatures() : [];
  return signatures.some(({ declaration }) => isReactiveDeclaration(analysis, declaration));
}

/** `Proxy`, or a name that comes from a reactive package, whether or not its types are installed. */
function isReactiveMaker(analysis: Analysis, callee: ts.Expression): boolean {
  const root = rootOf(callee);
  if (ts.isCallExpression(root)) return isReactiveMaker(analysis, root.expression);
  if (!ts.isIdentifier(root)) return false;
  if (root.text === "Proxy") return apiOf(analysis, root)?.package === "lib";
  const symbol = analysis.checker.localSymbolOf(root);
  const [local] = symbol?.declarations ?? [];
  const imported =
    local && ts.findAncestor(local, (node) => ts.isImportDeclaration(node) || ts.isVariableDeclaration(node));
  const isImported = (name: string): boolean =>
    entriesIn(root.getSourceFile(), "import", name).some((specifier) => imported && contains(imported, specifier));
  const declaration = declarationOf(analysis, root);
  return (
    reactivePackages(analysis).some(isImported) ||
    isReactiveDeclaration(analysis, declaration) ||
    (!!declaration && isAmbient(declaration) && isReactiveSymbol(analysis, symbol))
  );
}

function isGivenToMaker(analysis: Analysis, value: ts.Node): boolean {
  const isPassedOn = (node: ts.Node): boolean =>
    isWrapper(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isArrayLiteralExpression(node);
  const taker = ts.findAncestor(value.parent, (node) => !isPassedOn(node));
  return taker !== undefined && ts.isCallOrNewExpression(taker) && isReactiveMaker(analysis, taker.expression);
}

/** `@observable rows`, `makeAutoObservable(this)` and `reactive(new Cart())`, in the class or one that it extends. */
const isReactiveClass = cached((analysis, declaration: ts.ClassLikeDeclaration): boolean => {
  const marks = (node: ts.Node): boolean =>
    ts.isDecorator(node)
      ? isReactiveMaker(analysis, node.expression)
      : node.kind === ts.SyntaxKind.ThisKeyword && isGivenToMaker(analysis, node);
  const lineage = [declaration, ...ancestorsOf(analysis, declaration)].filter((each) => isProjectCode(analysis, each));
  const isArgument = ({ parent }: ts.Node): boolean => !ts.isStatement(parent) && !isVariable(parent);
  return (
    lineage.some((each) => hasNode(each, marks)) ||
    lookUp(analysis, "new", declaredName(declaration) ?? "", isArgument).some((made) => isGivenToMaker(analysis, made))
  );
});

const hasReactiveProps = cachedPerProject((analysis) =>
  analysis.libraries
    .flatMap((library) => library.reactivePropsPackages ?? [])
    .some((name) => analysis.options.jsxImportSource === name || isInProject(analysis, "import", name)),
);

function isComponent(analysis: Analysis, source: ts.SignatureDeclaration): boolean {
  const holder = isFunction(source) ? holderOf(source) : undefined;
  const isTag = ({ parent }: ts.Node): boolean => ts.isJsxOpeningLikeElement(parent);
  const isJsx = (node: ts.Node): boolean => ts.isJsxOpeningLikeElement(node) || ts.isJsxFragment(node);
  return holder !== undefined && (hasNode(source, isJsx) || referencesInProject(analysis, holder, isTag).length > 0);
}

function isReactiveSource(analysis: Analysis, node: ts.Node): boolean {
  if (
    ts.isParameter(node) &&
    hasReactiveProps(analysis) &&
    !isPrimitive(analysis, node) &&
    isComponent(analysis, node.parent)
  )
    return true;
  if (
    !ts.isExpression(node) ||
    isFunctionValue(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isArrayLiteralExpression(node)
  )
    return false;
  if (ts.isIdentifier(node) && isReactiveMaker(analysis, node)) return true;
  if (node.kind === ts.SyntaxKind.ThisKeyword && isGivenToMaker(analysis, thisScopeOf(node))) return true;
  const type = typeOf(analysis, node).getNonNullableType();
  const classes = partsOf(analysis, type).flatMap(
    (part) => part.getSymbol()?.declarations?.filter(ts.isClassLike) ?? [],
  );
  return (
    classes.some((each) => isReactiveClass(analysis, each)) ||
    isTypeOfPackage(analysis, type, reactivePackages(analysis))
  );
}

const COLLECTION = /^(?:Headers|URLSearchParams|FormData|Map|Set)$/;

/** `headers.set(…)` after `const headers = new Headers(…)` in the same call of a trap, which builds its answer. */
function fillsOwnCollection(analysis: Analysis, statement: ts.ExpressionStatement): boolean {
  const method = methodCall(statement.expression);
  if (!method || !/^(?:set|add|append|delete)$/.test(method.name)) return false;
  const made = constantValue(analysis, method.receiver);
  if (!ts.isNewExpression(made) || enclosingFunction(made) !== enclosingFunction(statement)) return false;
  const api = apiOf(analysis, made.expression);
  return api !== undefined && /^(?:lib|node)$/.test(api.package) && COLLECTION.test(api.name);
}

/** A Proxy whose traps only compute an answer is known where it can be traced. One that acts is suspected everywhere. */
function hasActiveTraps(analysis: Analysis, proxy: ts.NewExpression): boolean {
  const [target, handler] = proxy.arguments ?? [];
  const acts = (node: ts.Node): boolean =>
    isAssignment(node) ||
    isIncrement(node) ||
    (ts.isExpressionStatement(node) && !fillsOwnCollection(analysis, node)) ||
    isBinary(node, ts.SyntaxKind.CommaToken);
  const isTrap = (node: ts.Node): boolean =>
    ts.isFunctionLike(node) && (node.parent === handler || node.parent.parent === handler);
  let isActive = !handler || !ts.isObjectLiteralExpression(handler);
  // The functions that a trap returns run later, as calls.
  if (handler) walkCode(handler, (node) => !(isActive ||= acts(node)) && (!ts.isFunctionLike(node) || isTrap(node)));
  return (
    isActive &&
    !!target &&
    kindOf(analysis, target) !== "function" &&
    !declarationsOf(analysis, target).some(ts.isClassLike)
  );
}

const activeProxies = cachedPerProject((analysis) =>
  lookUp(analysis, "new", "Proxy").filter((proxy) => hasActiveTraps(analysis, proxy)),
);

const usesReactivePackage = cached(
  (analysis, file: ts.SourceFile): boolean =>
    reactivePackages(analysis).some((name) => entriesIn(file, "import", name).length > 0) ||
    GLOBAL_SOURCES.some((name) => namesInFile(file, name)),
);

const isNearReactiveCode = reachOfFiles(
  cached(
    (analysis, file: ts.SourceFile) =>
      [file, ...importsOf(analysis, file)].some((each) => usesReactivePackage(analysis, each)) ||
      activeProxies(analysis).some((proxy) => mayLeadTo(analysis, file, proxy)),
  ),
);

const comesFromReactive = originSearch({ isAt: isReactiveSource, reaches: isNearReactiveCode });

const comesFromDocument = originSearch({
  isAt: (analysis, node) => ts.isExpression(node) && mayBeDocument(analysis, node),
  reaches: () => false,
});

/** What a request handler is given cannot be traced either, and is no document. So only the direct callers are asked. */
function isHandedDocument(analysis: Analysis, value: ts.Node, depth = 0): boolean {
  if (comesFromDocument(analysis, value)) return true;
  const root = ts.isExpression(value) ? rootOf(constantValue(analysis, value)) : value;
  const variable = ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
  const parameter =
    variable && ts.isBindingElement(variable) ? ts.walkUpBindingElementsAndPatterns(variable) : variable;
  if (depth === 3 || !parameter || !ts.isParameter(parameter) || !isFunction(parameter.parent)) return false;
  return argumentsPassedTo(analysis, parameter).some((argument) => isHandedDocument(analysis, argument, depth + 1));
}

/** A literal or a built-in's result is plain, whatever it holds. */
export function isPlainAllocation(analysis: Analysis, place: Place): boolean {
  const { root } = place;
  // `makeAutoObservable(state)` changes the very object that it is given, but does that to no array.
  if (!isAllocation(place) || ts.isObjectLiteralExpression(root)) return false;
  return !ts.isCallOrNewExpression(root) || behaviourOf(analysis, root) !== undefined;
}

/** In a callee, the subject is in that function's terms, and its other callers do not matter here. */
function startOf({ place, subject, node, key }: ObjectAccess): ts.Node {
  // No expression gives a part of what is serialised.
  if (subject === node && key === DEEP) return place.root;
  return contains(node, subject) || place.origin !== "variable" ? subject : place.root;
}

/** False only if no reactive value can reach the object that is read or written. */
export function mayBeReactive(analysis: Analysis, access: ObjectAccess): boolean {
  if (!hasReactiveCode(analysis) || (access.key !== DEEP && isPlainAllocation(analysis, access.place))) return false;
  return isReactiveSource(analysis, access.subject) || comesFromReactive(analysis, startOf(access));
}

/** Whether an array may have been handed over from a document, where it is of the library's own class. */
export function mayBeDocumentArray(analysis: Analysis, access: ObjectAccess): boolean {
  if (
    !hasDocuments(analysis) ||
    kindOf(analysis, access.subject) !== "array" ||
    isPlainAllocation(analysis, access.place)
  )
    return false;
  return isHandedDocument(analysis, access.subject);
}
