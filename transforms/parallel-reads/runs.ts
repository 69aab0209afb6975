// Finds the awaits that follow each other with no guard between them, by syntax alone.
import {
  exitsOf,
  hasNode,
  isBinary,
  isShortCircuit,
  isWrapper,
  joinOfList,
  mayRepeat,
  methodCall,
  nodesOfKind,
  outermostChoice,
  siblingsOf,
  unwrap,
  variablesOf,
  walk,
} from "../../src/analysis/index.js";
import { groupBy } from "../../src/collections.js";
import { ts } from "../../src/compiler/ts.js";
import { weaklyMemoised } from "../../src/memo.js";

export interface Wait {
  /** The `await`, or the whole of `wanted ? await load() : null`. */
  readonly node: ts.Expression;
  readonly awaits: readonly ts.AwaitExpression[];
  readonly statement: ts.Statement;
  /** What runs: the operand of each `await`, or the elements of its `Promise.all`. */
  readonly promises: readonly ts.Expression[];
  /** Its statement does nothing but declare this with its value. */
  readonly variable?: ts.VariableDeclaration;
  /** It is `const [a, b] = await Promise.all([…])`. */
  readonly list?: ts.ArrayLiteralExpression;
}

/** The waits of one list of statements, in order, with nothing between them that leaves or waits. */
export type Run = readonly Wait[];

/** Whether evaluating the parent evaluates this child too, and waits for nothing else by doing so. */
function isAlwaysPartOf(child: ts.Node, parent: ts.Node): boolean {
  if (ts.isOptionalChain(parent)) return parent.expression === child;
  if (ts.isBinaryExpression(parent))
    return isShortCircuit(parent) ? parent.left === child : isBinary(parent, ...PLAIN_OPERATORS);
  if (ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent)) return parent.initializer === child;
  if (ts.isVariableDeclarationList(parent)) return parent.declarations.length === 1;
  return (
    isWrapper(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isArrayLiteralExpression(parent) ||
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent) ||
    ts.isPropertyAccessExpression(parent) ||
    ts.isElementAccessExpression(parent) ||
    ts.isCallOrNewExpression(parent) ||
    ts.isVariableStatement(parent) ||
    ts.isReturnStatement(parent) ||
    ts.isExpressionStatement(parent)
  );
}
const { EqualsToken, PlusToken, MinusToken, AsteriskToken, SlashToken, GreaterThanToken } = ts.SyntaxKind;
const PLAIN_OPERATORS = [EqualsToken, PlusToken, MinusToken, AsteriskToken, SlashToken, GreaterThanToken];

function statementAround(node: ts.Node): ts.Statement | undefined {
  if (ts.isStatement(node)) return siblingsOf(node) && node;
  return isAlwaysPartOf(node, node.parent) ? statementAround(node.parent) : undefined;
}

function variableOf({ parent }: ts.Expression, statement: ts.Statement): ts.VariableDeclaration | undefined {
  if (!ts.isVariableDeclaration(parent) || !ts.isVariableStatement(statement) || statement.modifiers) return undefined;
  const kind = parent.parent.flags & ts.NodeFlags.BlockScoped;
  return kind === ts.NodeFlags.Const || kind === ts.NodeFlags.Let ? parent : undefined;
}

/** The elements of `Promise.all([…])`, if none of them is spread or left out. */
export function listOfAll(promise: ts.Node): ts.ArrayLiteralExpression | undefined {
  const join = methodCall(promise);
  const [list] = join?.name === "all" && !join.call.typeArguments ? join.call.arguments : [];
  if (!list || !ts.isArrayLiteralExpression(list) || !joinOfList(list)) return undefined;
  return list.elements.some((each) => ts.isSpreadElement(each) || ts.isOmittedExpression(each)) ? undefined : list;
}

function isCall(promise: ts.Expression): boolean {
  const node = unwrap(promise);
  return ts.isTaggedTemplateExpression(node) || ts.isCallExpression(node);
}

function waitOf(node: ts.Expression, awaits: readonly ts.AwaitExpression[]): Wait | undefined {
  const statement = statementAround(node);
  const promises = awaits.map(({ expression }) => expression);
  if (!statement || !promises.every(isCall)) return undefined;
  const variable = variableOf(node, statement);
  if (!promises.some((promise) => /^all(?:Settled)?$/.test(methodCall(promise)?.name ?? "")))
    return { node, awaits, statement, promises, variable };
  const list = ts.isAwaitExpression(node) ? listOfAll(node.expression) : undefined;
  const names = variable && !variable.type && ts.isArrayBindingPattern(variable.name) ? variable.name.elements : [];
  const namesEach = names.length === list?.elements.length && names.every((each) => !isRest(each));
  return list && namesEach ? { node, awaits, statement, promises: list.elements, variable, list } : undefined;
}

function isRest(element: ts.ArrayBindingElement): boolean {
  return ts.isBindingElement(element) && element.dotDotDotToken !== undefined;
}

export function waitsIn(code: ts.Node): ts.Node[] {
  const found: ts.Node[] = [];
  walk(code, (node) => {
    if (ts.isAwaitExpression(node) || ts.isYieldExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword)
      found.push(node);
    return !ts.isFunctionLike(node);
  });
  return found;
}

/** The names that a statement declares for those after it. */
export function namesDeclaredBy(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(variablesOf).map(({ name }) => name.text);
  const { name } = statement as ts.DeclarationStatement;
  return name && ts.isIdentifier(name) ? [name.text] : [];
}

/** Whether the code, or a type in it, may use something that the statement declares. */
export function mayUse(code: ts.Node, statement: ts.Statement): boolean {
  const names = namesDeclaredBy(statement);
  let isUsed = false;
  walk(code, (node) => {
    if (!ts.isIdentifier(node) || !names.includes(node.text)) return;
    const { parent } = node;
    isUsed ||= !((ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) && parent.name === node);
  });
  return isUsed;
}

function runsIn(statements: readonly ts.Statement[], waits: readonly Wait[]): Run[] {
  const byStatement = groupBy(waits, ({ statement }) => statement);
  const runs: Wait[][] = [[]];
  for (const statement of statements) {
    const own = byStatement.get(statement) ?? [];
    const run = runs.at(-1) ?? [];
    if (own.length === 0 && run.length === 0) continue;
    const isUnderstood = waitsIn(statement).length === own.flatMap(({ awaits }) => awaits).length;
    const isNested = own.some(({ promises }) => promises.some((promise) => waitsIn(promise).length > 0));
    if (isUnderstood && !isNested) run.push(...own);
    if (!isUnderstood || isNested || exitsOf(statement).length > 0) runs.push([]);
  }
  return runs.flatMap(withoutDependentPairs);
}

/** Cuts a run wherever two neighbours cannot start together, so that most code needs no types at all. */
function withoutDependentPairs(run: Run): Run[] {
  const isBare = ({ node }: Wait): boolean => ts.isExpressionStatement(node.parent);
  const mayPair = (a: Wait, b: Wait): boolean => !isBare(a) && !isBare(b) && !mayUse(b.node, a.statement);
  const runs: Wait[][] = [];
  for (const wait of run) {
    const last = runs.at(-1)?.at(-1);
    if (last && mayPair(last, wait)) runs.at(-1)?.push(wait);
    else runs.push([wait]);
  }
  return runs.filter(({ length }) => length > 1);
}

/** The waits of each list of statements. */
export const waitsByBlock = weaklyMemoised((file: ts.SourceFile): ReadonlyMap<ts.Node, readonly Wait[]> => {
  const awaits = nodesOfKind<ts.AwaitExpression>(file, ts.SyntaxKind.AwaitExpression);
  const waits = [...groupBy(awaits, outermostChoice)].flatMap(([node, own]) => waitOf(node, own) ?? []);
  // A read in a loop is left to batch-fetch, which saves more.
  const isOwn = ({ node, statement }: Wait): boolean => !listOfAll(node.parent.parent) && !mayRepeat(statement);
  return groupBy(waits.filter(isOwn), ({ statement }) => statement.parent);
});

export const runsOf = weaklyMemoised((file: ts.SourceFile): readonly Run[] =>
  [...waitsByBlock(file).values()].flatMap((waits) =>
    waits[0] && waits[1] ? runsIn(siblingsOf(waits[0].statement) ?? [], waits) : [],
  ),
);

/** The lists of `Promise.all([await a(), b()])`, where an element waits before the next one has started. */
export function serialListsOf(file: ts.SourceFile): ts.ArrayLiteralExpression[] {
  const awaits = nodesOfKind<ts.AwaitExpression>(file, ts.SyntaxKind.AwaitExpression);
  const lists = awaits.flatMap((each) => {
    const element = outermostChoice(each);
    const list = element.parent.parent && listOfAll(element.parent.parent);
    return list && element !== list.elements.at(-1) ? [list] : [];
  });
  const isOwn = (list: ts.Node, each: ts.Node): boolean =>
    ts.isAwaitExpression(each) && outermostChoice(each).parent === list;
  return [...new Set(lists)].filter((list) => waitsIn(list).every((each) => isOwn(list, each)));
}

export function hasCall(code: ts.Node, test: (call: ts.CallExpression) => boolean): boolean {
  return hasNode(code, (node) => ts.isCallExpression(node) && test(node));
}
