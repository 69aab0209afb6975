// Whether an expression can be evaluated earlier than where it stands.
import { ts } from "ts-morph";
import {
  constantValue,
  declarationOf,
  freeReferences,
  isBlockScoped,
  isReference,
  isVariable,
  scopeOf,
} from "./bindings.js";
import { builtinOf } from "./builtins/index.js";
import { ownerOf } from "./callees.js";
import { cached } from "./context.js";
import { effectsOf } from "./effects/index.js";
import { guardsBetween } from "./guards.js";
import { unchangedBy } from "./interference.js";
import { anchorOf, type Loop, loopsAround, mayRepeat, repeatersOf } from "./loops.js";
import type { Access, Analysis, Assumption, Effects, Proof } from "./model.js";
import { uncheckedNullnessOf } from "./nullness.js";
import { allOf, assuming, isCertain, mentionActor, PROVEN, refuted } from "./proof.js";
import {
  contains,
  type FunctionNode,
  hasNode,
  isAsync,
  isEquality,
  isFunction,
  isMemberAccess,
  isShortCircuit,
  isWrapper,
  mention,
  sameSyntax,
  thisScopeOf,
  walkCode,
  withWrappers,
} from "./syntax.js";
import { kindOf, propertyOf } from "./types.js";

function isDeclaredBy(analysis: Analysis, name: ts.Identifier, point: ts.Node): boolean {
  const declaration = declarationOf(analysis, name);
  if (!declaration) return name.text !== "arguments";
  if (declaration.getSourceFile() !== point.getSourceFile()) return true;
  const scope = scopeOf(declaration);
  if (scope === point || !contains(scope, point)) return false;
  const isHoisted =
    ts.isFunctionDeclaration(declaration) ||
    (!isVariable(declaration) && !ts.isClassDeclaration(declaration) && !ts.isEnumDeclaration(declaration));
  if (isHoisted || declaration.end <= point.getStart()) return true;
  // Declared further down: fine from inside a function that is called later, never in the same run of statements.
  return (
    isBlockScoped(declaration) &&
    ts.findAncestor(point.parent, ts.isFunctionLike) !== ts.findAncestor(declaration, ts.isFunctionLike)
  );
}

function usesLocalType(analysis: Analysis, code: ts.Node, point: ts.Node): boolean {
  const visit = (node: ts.Node): boolean | undefined => {
    const name = ts.isTypeReferenceNode(node) ? node.typeName : ts.isTypeQueryNode(node) ? node.exprName : undefined;
    const declaration = name && ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
    return (
      (declaration && contains(point, declaration) && !contains(code, declaration)) || ts.forEachChild(node, visit)
    );
  };
  return visit(code) === true;
}

/** Whether every name in the code, and `this`, means the same just before `point`. */
export function isInScopeAt(analysis: Analysis, code: ts.Node, point: ts.Node): boolean {
  const isOtherThis = (node: ts.Node): boolean =>
    (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) &&
    thisScopeOf(node) !== thisScopeOf(point);
  return (
    freeReferences(analysis, code).every((name) => isDeclaredBy(analysis, name, point)) &&
    !hasNode(code, isOtherThis) &&
    !usesLocalType(analysis, code, point)
  );
}

function rootOf(reference: ts.Expression): ts.Expression {
  return isMemberAccess(reference) ? rootOf(reference.expression) : reference;
}

/** A value that is only compared or tested may be missing without harm. */
function mayBeMissing(reference: ts.Expression): boolean {
  const { parent } = withWrappers(reference);
  return isShortCircuit(parent) || isEquality(parent) || ts.isIfStatement(parent) || ts.isPrefixUnaryExpression(parent);
}

/** Whether a reference is known to be more, where it stands, than its declaration says. */
function isNarrowed(analysis: Analysis, reference: ts.Expression): boolean {
  const { checker } = analysis;
  if (kindOf(analysis, reference) === "untyped") return true;
  if (uncheckedNullnessOf(analysis, reference) !== "never" && !mayBeMissing(reference)) return true;
  if (ts.isElementAccessExpression(reference)) return true;
  const symbol = isMemberAccess(reference) ? propertyOf(analysis, reference) : checker.getSymbolAtLocation(reference);
  if (
    !symbol ||
    !(
      symbol.flags &
      (ts.SymbolFlags.Variable | ts.SymbolFlags.Property | ts.SymbolFlags.Alias | ts.SymbolFlags.GetAccessor)
    )
  ) {
    return (
      reference.kind === ts.SyntaxKind.ThisKeyword &&
      !(checker.getTypeAtLocation(reference).flags & ts.TypeFlags.TypeParameter)
    );
  }
  const shorthand =
    ts.isShorthandPropertyAssignment(reference.parent) && checker.getShorthandAssignmentValueSymbol(reference.parent);
  const declared = checker.getTypeOfSymbol(shorthand || symbol);
  const here = checker.getTypeAtLocation(reference);
  // `Array.isArray(only)` narrows `any`, which is assignable to everything.
  if (declared.flags & ts.TypeFlags.Any) return true;
  return (
    here !== declared &&
    here !== checker.getBaseConstraintOfType(declared) &&
    !checker.isTypeAssignableTo(declared, here)
  );
}

/** `const { kind, value } = shape`: testing one narrows the other. */
function bindingRoot(declaration: ts.Declaration | undefined): ts.Node | undefined {
  return declaration && ts.isBindingElement(declaration)
    ? ts.walkUpBindingElementsAndPatterns(declaration)
    : declaration;
}

function mentions(analysis: Analysis, code: ts.Node, root: ts.Expression, depth = 0): boolean {
  if (!ts.isIdentifier(root)) return hasNode(code, (node) => node.kind === root.kind);
  const wanted = bindingRoot(declarationOf(analysis, root));
  return hasNode(code, (node) => {
    if (!isReference(node)) return false;
    const declaration = bindingRoot(declarationOf(analysis, node));
    if (declaration === wanted) return true;
    // `const isReady = user !== null` narrows `user` too, and so does `const { kind } = shape`.
    const source =
      declaration && ts.isVariableDeclaration(declaration) && !ts.isIdentifier(declaration.name)
        ? declaration.initializer
        : constantValue(analysis, node);
    return (
      depth < 4 &&
      source !== undefined &&
      source !== node &&
      !ts.isFunctionLike(source) &&
      mentions(analysis, source, root, depth + 1)
    );
  });
}

/** Whether some of this other code, which runs first, may be what gives the expression its types. */
export function reliesOnNarrowing(analysis: Analysis, expression: ts.Node, tests: readonly ts.Node[]): boolean {
  if (tests.length === 0) return false;
  let relies = false;
  walkCode(expression, (node) => {
    if (relies) return false;
    if (!isReference(node) && !isMemberAccess(node) && node.kind !== ts.SyntaxKind.ThisKeyword) return true;
    const root = rootOf(node as ts.Expression);
    if (!ts.isIdentifier(root) && root.kind !== ts.SyntaxKind.ThisKeyword) return true;
    const declaration = ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
    if (declaration && contains(expression, declaration)) return true;
    relies =
      isNarrowed(analysis, node as ts.Expression) &&
      tests.some((test) => tested(analysis, test, node as ts.Expression));
    return true;
  });
  return relies;
}

function isReadThrough(node: ts.Node): boolean {
  const { parent } = node;
  return isMemberAccess(parent) && parent.expression === node && !ts.isOptionalChain(parent);
}

/** Whether a test that mentions a reference's variable may be what narrows the reference. */
function tested(analysis: Analysis, test: ts.Node, reference: ts.Expression): boolean {
  const { checker } = analysis;
  if (!mentions(analysis, test, rootOf(reference))) return false;
  const twins: ts.Node[] = [];
  walkCode(
    test,
    (node) => void (!isWrapper(node) && !isMemberName(node) && sameSyntax(node, reference) && twins.push(node)),
  );
  // Where types say too little, only a use other than reading through the value can be a test of it.
  const isUndeclared = uncheckedNullnessOf(analysis, reference) === "undeclared";
  if (twins.length === 0) return !isUndeclared || !hasNode(test, (node) => sameSyntax(node, rootOf(reference)));
  // In `saved && isEqual(a, saved.body) && saved.words > 0`, the second operand finds `saved` narrowed already.
  const type = checker.getTypeAtLocation(reference);
  return !twins.every((twin) => isReadThrough(twin) && checker.getTypeAtLocation(twin) === type);
}

function isMemberName(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
}

/** The guards that an expression leaves behind when it moves up to just before `point`. */
export function guardsCrossed(analysis: Analysis, expression: ts.Node, point: ts.Node): ts.Node[] {
  const outer = ts.findAncestor(point, (node) => contains(node, expression)) ?? point;
  const guards = guardsBetween(analysis, expression, outer);
  // Of `saved && isEqual(a, saved) && …`, a move to the second operand leaves the first where it was.
  const after = (test: ts.Node): ts.Node[] => {
    if (isShortCircuit(test) && test.pos < point.pos) return [...after(test.left), ...after(test.right)];
    return test.end > point.pos ? [test] : [];
  };
  return guards.flatMap(({ test, node }) => after(test ?? node));
}

export interface EarlyRun {
  /** Its names mean the same there. */
  readonly inScope: boolean;
  /** Its types hold there, so it still compiles. */
  readonly keepsNarrowing: boolean;
  /** It cannot throw there, perhaps assuming that an untyped value is not null. */
  readonly cannotThrow: Proof;
  /** `cannotThrow` is not certain. */
  readonly mayThrow: boolean;
}

/** What holds if the expression is evaluated just before `point`, a node that encloses or precedes it. */
export function canRunBefore(analysis: Analysis, expression: ts.Node, point: ts.Node): EarlyRun {
  const { hazards, undeclared, throws } = effectsOf(analysis, expression);
  const keepsNarrowing = !reliesOnNarrowing(analysis, expression, guardsCrossed(analysis, expression, point));
  const danger = throws[0] ?? hazards.find((hazard) => !undeclared.includes(hazard));
  const guesses = undeclared.map((subject): Assumption => ({ kind: "untyped", subject, guess: "never null" }));
  const cannotThrow = allOf(
    keepsNarrowing ? PROVEN : refuted(`${mention(expression)} relies on a test before it`),
    danger ? refuted(`${mentionActor(danger)} may throw`) : assuming(...guesses),
  );
  return {
    inScope: isInScopeAt(analysis, expression, point),
    keepsNarrowing,
    cannotThrow,
    mayThrow: !isCertain(cannotThrow),
  };
}

/** The code that runs from the start of an anchor until the end of a node within it. */
export function codeThrough(node: ts.Node, anchor: ts.Node): ts.Node[] {
  const nodes = [node];
  for (let child = node; child !== anchor; child = child.parent) {
    const before: ts.Node[] = [];
    ts.forEachChild(child.parent, (sibling) => sibling === child || void before.push(sibling));
    nodes.unshift(...before.filter((sibling) => sibling.kind === ts.SyntaxKind.Identifier || !ts.isToken(sibling)));
  }
  return nodes;
}

const spanEffects = cached((analysis, loop: Loop) =>
  effectsOf(analysis, codeThrough(loop.node, anchorOf(loop.node) ?? loop.node)),
);

/** The async callback in which an expression runs after an `await`, when the call that started it has returned. */
function lateCallback(analysis: Analysis, expression: ts.Node, loop: Loop): FunctionNode | undefined {
  const callback = ts.findAncestor(expression.parent, (node) => (node === loop.node ? "quit" : isAsync(node)));
  if (!callback || !isFunction(callback)) return undefined;
  const innerLoops = [...repeatersOf(expression)].filter((inner) => contains(callback, inner));
  const comesFirst = (wait: ts.Node): boolean =>
    wait.end <= expression.pos || innerLoops.some((inner) => contains(inner, wait));
  const isLate = effectsOf(analysis, callback.body).suspends.some(comesFirst);
  const starter = loopsAround(analysis, expression).find((each) => each.callback === callback);
  return isLate && !(starter && isAwaitedWhole(analysis, starter)) ? callback : undefined;
}

/** The rest of the function after a node, and the loops that bring earlier code round again. */
function codeAfter(analysis: Analysis, node: ts.Node): ts.Node[] {
  const owner = ownerOf(analysis, node);
  const later: ts.Node[] = [];
  for (let child = node; child !== owner; child = child.parent) {
    const isRepeated = ts.isIterationStatement(child.parent, false);
    ts.forEachChild(child.parent, (sibling) => void ((isRepeated || sibling.pos >= child.end) && later.push(sibling)));
  }
  return later;
}

/** `await Promise.all(items.map(async …))`: nothing after it runs until the callbacks are done or one has failed. */
function isAwaitedWhole(analysis: Analysis, { node }: Loop): boolean {
  const { parent } = node;
  if (!ts.isCallExpression(parent) || !/^Promise\.all/.test(builtinOf(analysis, parent)?.id ?? "")) return false;
  if (ts.isAwaitExpression(parent.parent)) return true;
  // A `finally` runs as soon as the promise is returned.
  const isReturned = ts.isReturnStatement(parent.parent) || ts.isArrowFunction(parent.parent);
  return isReturned && !ts.findAncestor(parent, ts.isTryStatement) && !mayRepeat(parent);
}

export interface InvarianceOptions {
  /** What to ask about, where that is not all that the expression does. */
  readonly effects?: Effects;
  /** Writes in the loop that the caller takes care of. */
  readonly ignoring?: readonly ts.Node[];
}

/** Whether an expression's inputs stay the same from just before a loop's anchor to its last evaluation in the loop. */
export function unchangedIn(
  analysis: Analysis,
  expression: ts.Node,
  loop: Loop,
  options: InvarianceOptions = {},
): Proof {
  const anchor = anchorOf(loop.node);
  if (!anchor || !isInScopeAt(analysis, expression, anchor))
    return refuted(`${mention(expression)} differs from turn to turn`);
  const { effects = effectsOf(analysis, expression), ignoring = [] } = options;
  const span = spanEffects(analysis, loop);
  // `sort` writes to its array only after the last comparison.
  const isOwnSort = (write: Access): boolean => loop.method === "sort" && write.node === loop.node;
  const writes = span.writes.filter((write) => !ignoring.includes(write.node) && !isOwnSort(write));
  const during = allOf(assuming(...loop.guesses), unchangedBy(analysis, effects, { ...span, writes }));
  const callback = during.conflict === undefined && lateCallback(analysis, expression, loop);
  if (!callback) return during;
  const meanwhile = [callback.body, ...codeAfter(analysis, loop.node)];
  return allOf(during, ...meanwhile.map((code) => unchangedBy(analysis, effects, effectsOf(analysis, code))));
}
