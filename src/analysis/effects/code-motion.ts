// Whether an expression can be evaluated earlier than where it stands.
import { ts } from "../../compiler/ts.js";
import { guardsBetween } from "../flow/guards.js";
import type { Analysis, Assumption, Effects, Proof } from "../model.js";
import { allOf, assuming, isCertain, mentionActor, PROVEN, refuted, stating } from "../proof.js";
import { declarationOf, freeReferences, isBlockScoped, isVariable, scopeOf } from "../symbols/bindings.js";
import { contains, hasNode, isMemberAccess, isShortCircuit, mention, thisScopeOf } from "../syntax/nodes.js";
import { reliesOnNarrowing } from "../types/narrowing-dependence.js";
import { effectsOf } from "./index.js";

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

function repeatsOn(test: ts.Node): boolean {
  return ts.isExpression(test) && ts.isIterationStatement(test.parent, false);
}

interface EarlyRun {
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
export function canRunBefore(
  analysis: Analysis,
  expression: ts.Node,
  point: ts.Node,
  /** Hazards that the caller takes an assumption for. */
  assumed: readonly ts.Node[] = [],
): EarlyRun {
  const { hazards, undeclared, throws, hostGlobals } = effectsOf(analysis, expression);
  const guards = guardsCrossed(analysis, expression, point);
  const keepsNarrowing = !reliesOnNarrowing(analysis, expression, guards);
  // `isServer ? process.env.ORIGIN : ""`: any test but a loop's own may stand for the host.
  const guarded = guards.some((guard) => !repeatsOn(guard)) ? hostGlobals[0] : undefined;
  const danger =
    throws[0] ?? hazards.find((hazard) => !undeclared.includes(hazard) && !assumed.includes(hazard)) ?? guarded;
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

/** The properties that may throw only because they may be getters. One that may also be missing is listed twice. */
export function unseenGettersOf({ hazards, opaque }: Effects): ts.Node[] {
  return hazards.filter(
    (node) => isMemberAccess(node) && opaque.includes(node) && hazards.indexOf(node) === hazards.lastIndexOf(node),
  );
}

export function neverThrowing(getters: readonly ts.Node[]): Proof {
  return stating(...getters.map((getter) => `${mention(getter)} does not throw`));
}
