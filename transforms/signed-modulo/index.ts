import {
  type Analysis,
  builtinOf,
  declarationOf,
  enclosingFunction,
  type FunctionNode,
  hasNode,
  isAssignment,
  isBinary,
  isReassigned,
  kindOf,
  mention,
  methodCall,
  nodesOfKind,
  precedes,
  referencesTo,
  refuse,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { quotation, wordsOf } from "../../src/edit/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { isSignChecked, mayBeNegative } from "./signs.js";

const NAMES_A_PLACE = /^(?:index|idx|shard|bucket|slot|partition|worker|stripe)$/i;

function namesAPlace(name: ts.Node | undefined): boolean {
  const hasWord = (node: ts.Node): boolean =>
    (ts.isMemberName(node) || ts.isStringLiteralLike(node) || ts.isTemplateHead(node)) &&
    wordsOf(node.text).some((word) => NAMES_A_PLACE.test(word));
  return name !== undefined && hasNode(name, hasWord);
}

function declarationOfFunction(source: FunctionNode): ts.Declaration {
  return ts.isVariableDeclaration(source.parent) ? source.parent : source;
}

/** Whether a value picks an element or a shard: it stands in brackets, or its name says so. */
function picksAPlace(analysis: Analysis, value: ts.Expression, seen = new Set<ts.Node>()): boolean {
  const whole = withWrappers(value);
  const { parent } = whole;
  if (seen.has(parent)) return false;
  seen.add(parent);
  const isUsedSo = (use: ts.Expression): boolean => picksAPlace(analysis, use, seen);
  if (ts.isElementAccessExpression(parent)) return parent.argumentExpression === whole;
  if (ts.isPropertyAssignment(parent)) return namesAPlace(parent.name);
  if (ts.isTemplateSpan(parent)) return namesAPlace(parent.parent.head) || isUsedSo(parent.parent);
  if (ts.isCallExpression(parent))
    return namesAPlace(parent.expression) || /^(?:Map#get|String#charAt)$/.test(builtinOf(analysis, parent)?.id ?? "");
  if (ts.isVariableDeclaration(parent)) {
    if (isSignChecked(analysis, parent) || isReassigned(analysis, parent)) return false;
    const uses = referencesTo(analysis, parent);
    const isRepaired = uses.some(
      (use) => isBinary(use.parent, ts.SyntaxKind.PlusToken) || methodCall(use.parent)?.name === "abs",
    );
    return uses.some(isUsedSo) || (namesAPlace(parent.name) && !isRepaired);
  }
  const source = ts.isReturnStatement(parent) || ts.isArrowFunction(parent) ? enclosingFunction(whole) : undefined;
  if (!source) return false;
  const declaration = declarationOfFunction(source);
  const calls = referencesTo(analysis, declaration)
    .map((use) => use.parent)
    .filter(ts.isCallExpression);
  return namesAPlace(ts.getNameOfDeclaration(declaration)) || calls.some(isUsedSo);
}

/** `i % 2 === 0` and `(hash % n) + n` pick nothing as they stand. */
function isCandidate(node: ts.BinaryExpression): boolean {
  if (!isBinary(node, ts.SyntaxKind.PercentToken, ts.SyntaxKind.PercentEqualsToken)) return false;
  const { parent } = withWrappers(node);
  return !ts.isBinaryExpression(parent) || isBinary(parent, ts.SyntaxKind.EqualsToken);
}

/** The remainder, and the later uses of a variable that it is assigned to and that keeps it. */
function remaindersOf(analysis: Analysis, node: ts.BinaryExpression): readonly ts.Expression[] {
  const assignment = [node, withWrappers(node).parent].find(isAssignment);
  const target = assignment?.left;
  const variable = target && ts.isIdentifier(target) ? declarationOf(analysis, target) : undefined;
  const later = variable ? referencesTo(analysis, variable).filter((use) => precedes(node, use)) : [];
  return later.some(writerOf) ? [node] : [node, ...later];
}

function findingAt(analysis: Analysis, node: ts.BinaryExpression): Finding | undefined {
  const isPlace = remaindersOf(analysis, node).some((value) => picksAPlace(analysis, value));
  if (!isPlace) return refuse(node, "the remainder picks no place");
  if (kindOf(analysis, node) === "bigint") return refuse(node, "a bigint does not overflow");
  if (!mayBeNegative(analysis, node.left)) return refuse(node, "it is not known to go negative");
  const repaired = `(${quotation(node.left)} >>> 0) % ${quotation(node.right)}`;
  return {
    safety: "manual",
    impact: "medium",
    node,
    message: `${mention(node.left)} can be negative, and so can ${mention(node)}`,
    reason:
      "A negative index misses the array, and a negative shard does not exist. " +
      `Write ${mention(repaired, 80)}. That moves the keys with a negative hash, so check what is already stored.`,
  };
}

export const signedModulo: Transform<ts.BinaryExpression> = {
  name: "signed-modulo",
  summary: "Reports a 32-bit hash that can be negative where `%` turns it into an index or a shard.",
  candidates: (file) => nodesOfKind<ts.BinaryExpression>(file, ts.SyntaxKind.BinaryExpression).filter(isCandidate),
  inspect: (candidates, { analysis }) => candidates.flatMap((node) => findingAt(analysis, node) ?? []),
};
