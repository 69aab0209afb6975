// A helper that fills a table in a loop of its own, from a list that its caller's loop gives it every time. It is reported.
import {
  type Analysis,
  callSiteOf,
  callsTo,
  contains,
  declarationOf,
  declaredName,
  enclosingFunction,
  explained,
  frameOf,
  freeReferences,
  type FunctionNode,
  hasNode,
  holderOf,
  isConst,
  isPath,
  lastNameOf,
  loopsAround,
  mention,
  mentionActor,
  methodCallOn,
  nodesOfKind,
  refuse,
  statementAfter,
  unchangedIn,
  unwrap,
  valueInFrames,
  worthOf,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

interface Filling {
  readonly variable: ts.VariableDeclaration;
  readonly helper: FunctionNode;
  readonly loop: ts.ForOfStatement;
}

export function isEmptyTable(value: ts.Expression): boolean {
  const node = unwrap(value);
  if (ts.isObjectLiteralExpression(node)) return node.properties.length === 0;
  return ts.isNewExpression(node) && /^(?:Map|Set)$/.test(lastNameOf(node.expression) ?? "") && !node.arguments?.length;
}

/** By syntax alone: after its loop, the table is only asked for keys. */
function fillingOf(value: ts.Expression): Filling | undefined {
  const variable = value.parent;
  if (!isEmptyTable(value) || !ts.isVariableDeclaration(variable) || !isConst(variable)) return undefined;
  const [statement, helper] = [variable.parent.parent, enclosingFunction(value)];
  if (!helper || statement.parent !== helper.body || !holderOf(helper)) return undefined;
  const loop = statementAfter(statement);
  if (!loop || !ts.isForOfStatement(loop) || !isPath(loop.expression) || hasNode(loop, ts.isAwaitExpression))
    return undefined;
  const isAsked = (use: ts.Identifier): boolean =>
    ts.isElementAccessExpression(use.parent)
      ? !writerOf(use.parent)
      : /^(?:get|has)$/.test(methodCallOn(use)?.name ?? "");
  const uses = identifiersWithin(helper.body, declaredName(variable) ?? "").filter((use) => use !== variable.name);
  const later = uses.filter((use) => !contains(loop, use));
  return later.length < uses.length && later.every(isAsked) ? { variable, helper, loop } : undefined;
}

export function possibleFillings(file: ts.SourceFile): ts.Expression[] {
  return nodesOfKind<ts.VariableDeclaration>(file, ts.SyntaxKind.VariableDeclaration).flatMap(({ initializer }) =>
    initializer && fillingOf(initializer) ? [initializer] : [],
  );
}

export function fillingFinding(analysis: Analysis, value: ts.Expression): Finding | undefined {
  const filling = fillingOf(value);
  if (!filling) return undefined;
  const { helper, loop, variable } = filling;
  const { name } = variable;
  const isOfThisCall = (use: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, use);
    return !!declaration && declaration !== variable && contains(helper, declaration) && !contains(loop, declaration);
  };
  if (freeReferences(analysis, loop.statement).some(isOfThisCall))
    return refuse(value, "each call needs a table of its own");
  const isAlike = (call: ts.CallExpression): boolean => {
    const [around] = loopsAround(analysis, call);
    const given =
      around && valueInFrames(analysis, [frameOf(analysis, helper, callSiteOf(call))], loop.expression)?.value;
    return !!given && contains(call, given) && unchangedIn(analysis, given, around).conflict === undefined;
  };
  const call = callsTo(analysis, helper).filter(ts.isCallExpression).find(isAlike);
  if (!call) return refuse(value, "no loop gives the helper the same input");
  const worth = worthOf(
    analysis,
    { kind: "hoists", work: loop, loops: loopsAround(analysis, call).slice(0, 1) },
    "line",
  );
  return {
    node: value,
    ...explained(`${mentionActor(call)} fills ${mention(name)} again for each item of its caller's loop`, worth),
    safety: "manual",
    reason: `Fill ${mention(name)} before the loop around ${mentionActor(call)}, and pass it to the helper.`,
  };
}
