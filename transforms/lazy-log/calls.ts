// Finds, by syntax, the calls that may build a message for nothing, and says where each one stands.
import {
  type Analysis,
  declaredName,
  hasNode,
  isAssignment,
  isBinary,
  isDiscarded,
  isFunctionValue,
  isMemberAccess,
  memberName,
  namesIn,
  neighbourOf,
  nodesOfKind,
  unwrap,
  leavesOf,
  walkCode,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { quietLevels } from "../../src/libraries/loggers/index.js";
import type { Settings } from "../../src/settings.js";
import type { Call } from "./model.js";

export function calleeOf(call: Call): ts.Expression {
  return unwrap(ts.isCallExpression(call) ? call.expression : call.tag);
}

export function calleeName(call: Call): string | undefined {
  const callee = calleeOf(call);
  if (ts.isIdentifier(callee)) return callee.text;
  return isMemberAccess(callee) ? memberName(callee) : undefined;
}

export function argumentsOf(call: Call): readonly ts.Expression[] {
  if (ts.isCallExpression(call)) return call.arguments;
  return ts.isTemplateExpression(call.template) ? call.template.templateSpans.map((span) => span.expression) : [];
}

/** Whether passing this argument takes any work: more than naming values, or wrapping them in a literal. */
export function buildsSomething(argument: ts.Expression): boolean {
  let builds = false;
  walkCode(argument, (node) => {
    const joinsText =
      isBinary(node, ts.SyntaxKind.PlusToken) &&
      hasNode(node, ts.isStringLiteralLike) &&
      hasNode(node, ts.isIdentifier);
    builds ||=
      joinsText || ts.isTemplateExpression(node) || ts.isCallOrNewExpression(node) || ts.isSpreadAssignment(node);
    builds ||= ts.isSpreadElement(node) && node !== argument;
    return !builds && !isFunctionValue(node);
  });
  return builds;
}

/** The level in a name such as `debug`, `logDebug` or `traceLog`. */
export function levelNamedBy(name: string): string | undefined {
  return /^[_#]?(?:log_?)?(debug|trace|verbose|silly)(?:_?log)?$/i.exec(name)?.[1]?.toLowerCase();
}

export const ASSERTION_NAME = /assert|invariant|^(?:ok|equal|strictEqual|ensure|check)$/i;

/** The one `const` that the statement above declares, inside a function or a block. */
export function constantAbove(statement: ts.Node): ts.VariableDeclaration | undefined {
  const above = ts.isBlock(statement.parent) ? neighbourOf(statement, -1) : undefined;
  const list = above && ts.isVariableStatement(above) ? above.declarationList : undefined;
  const isPlainConst = list && (list.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;
  return isPlainConst && list.declarations.length === 1 ? list.declarations[0] : undefined;
}

function mayBuildMessage(call: Call): boolean {
  const constant = constantAbove(call.parent);
  const name = constant && declaredName(constant);
  const isNamed = (node: ts.Node): boolean => ts.isIdentifier(node) && node.text === name;
  return argumentsOf(call).some((argument) => buildsSomething(argument) || hasNode(argument, isNamed));
}

function isPlaceForTest({ parent }: Call): boolean {
  return (
    ts.isExpressionStatement(parent) ||
    ts.isReturnStatement(parent) ||
    ts.isArrowFunction(parent) ||
    isBinary(parent, ts.SyntaxKind.AmpersandAmpersandToken)
  );
}

/** What `debug` and `util.debuglog` make may be kept under any name. */
function mayHoldDebugger(file: ts.SourceFile): boolean {
  const namesModule = ({ text }: ts.StringLiteral): boolean => /(?:^|\/)debug[\w.-]*$/i.test(text);
  const isMaker = ({ text, parent }: ts.Identifier): boolean => {
    if (!/debug/i.test(text)) return false;
    if (/^debuglog$|Debug(?:ger|Logger)$/i.test(text)) return true;
    const call = ts.findAncestor(parent, (node) => !ts.isPropertyAccessExpression(node));
    return (
      !!call && ts.isCallExpression(call) && (ts.hasOnlyExpressionInitializer(call.parent) || isAssignment(call.parent))
    );
  };
  const { names, strings } = leavesOf(file);
  return strings.filter(ts.isStringLiteral).some(namesModule) || names.some(isMaker);
}

export function candidatesIn(file: ts.SourceFile, settings: Settings): Call[] {
  const configured = new Set(settings.loggers.flatMap(({ methods }) => methods));
  let hasDebugger: boolean | undefined;
  const hasLoggerName = (call: Call): boolean => {
    const [callee, name] = [calleeOf(call), calleeName(call) ?? ""];
    if (configured.has(name) || quietLevels.has(name) || levelNamedBy(name) || ASSERTION_NAME.test(name)) return true;
    const isHeld = !isMemberAccess(callee) || callee.expression.kind === ts.SyntaxKind.ThisKeyword;
    if (isHeld) return /log|dbg|trace/i.test(name) || (hasDebugger ??= mayHoldDebugger(file));
    return [...namesIn(callee.expression)].slice(-3).some((each) => /log|dbg|trace/i.test(each));
  };
  const calls = [
    ...nodesOfKind<Call>(file, ts.SyntaxKind.CallExpression),
    ...nodesOfKind<Call>(file, ts.SyntaxKind.TaggedTemplateExpression),
  ];
  return calls
    .filter((call) => isPlaceForTest(call) && hasLoggerName(call) && mayBuildMessage(call))
    .sort((a, b) => a.pos - b.pos);
}

/** What a test can go around: the call's statement, the arrow's body that it is, or the end of `ready && call`. */
export function placeOf(analysis: Analysis, call: Call, returnsNothing = false): ts.Statement | Call | undefined {
  const { parent } = call;
  if (ts.isExpressionStatement(parent)) return parent;
  const isUnused = isDiscarded(analysis, call);
  if (ts.isBinaryExpression(parent)) return isUnused ? call : undefined;
  const isVoid = returnsNothing && analysis.checker.typeBelievingCasts(call).flags & ts.TypeFlags.Void;
  if (!isUnused && !isVoid) return undefined;
  if (ts.isReturnStatement(parent)) return parent;
  return ts.isArrowFunction(parent) && parent.body === call ? call : undefined;
}
