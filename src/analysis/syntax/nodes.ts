// Questions that the syntax tree answers alone.
import { ts } from "../../compiler/ts.js";
import { weaklyMemoised } from "../../memo.js";

/** Visits a subtree in source order without recursion; `visit` returns false to skip a node's children. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean | void): void {
  const pending = [root];
  const push = (child: ts.Node): void => void pending.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false) continue;
    let low = pending.length;
    ts.forEachChild(node, push);
    for (let high = pending.length - 1; low < high; low++, high--) {
      const first = pending[low] as ts.Node;
      pending[low] = pending[high] as ts.Node;
      pending[high] = first;
    }
  }
}

/** A table by kind, for the tests that every node goes through. Each of the compiler's own is a call. */
function kindsWhere(test: (node: ts.Node) => boolean): readonly boolean[] {
  return Array.from({ length: ts.SyntaxKind.Count }, (_, kind) => test({ kind } as ts.Node));
}

const IS_TYPE_ONLY = kindsWhere(
  (node) =>
    // `class A extends base()` is parsed as a type, but runs.
    !ts.isExpressionWithTypeArguments(node) &&
    (ts.isTypeNode(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)),
);

/** As `walk`, but leaves out types. */
export function walkCode(root: ts.Node, visit: (node: ts.Node) => boolean | void): void {
  walk(root, (node) => !IS_TYPE_ONLY[node.kind] && visit(node));
}

interface Contents {
  /** Outside types. */
  readonly byKind: readonly (readonly ts.Node[] | undefined)[];
  readonly names: readonly ts.Identifier[];
  readonly strings: readonly ts.StringLiteralLike[];
}

/** One walk serves every transform and the index. */
const contentsOf = weaklyMemoised((file: ts.SourceFile): Contents => {
  const { Count, Identifier, LastToken, NoSubstitutionTemplateLiteral, StringLiteral } = ts.SyntaxKind;
  const byKind = new Array<ts.Node[] | undefined>(Count);
  const [names, strings]: [ts.Identifier[], ts.StringLiteralLike[]] = [[], []];
  let typeEnd = -1;
  walk(file, (node) => {
    const { kind } = node;
    if (node.pos >= typeEnd) {
      if (IS_TYPE_ONLY[kind]) typeEnd = node.end;
      else (byKind[kind] ??= []).push(node);
    }
    if (kind === Identifier) names.push(node as ts.Identifier);
    else if (kind === StringLiteral || kind === NoSubstitutionTemplateLiteral) strings.push(node as ts.StringLiteral);
    return kind > LastToken;
  });
  return { byKind, names, strings };
});

/** A file's nodes of one kind, outside types, in source order. */
export function nodesOfKind<T extends ts.Node>(file: ts.SourceFile, kind: T["kind"]): readonly T[] {
  return (contentsOf(file).byKind[kind] ?? []) as T[];
}

/** A file's names and strings, in types too, in source order. */
export function leavesOf(file: ts.SourceFile): Pick<Contents, "names" | "strings"> {
  return contentsOf(file);
}

/** Whether some node of the subtree, the root included, passes the test. Types are left out. */
export function hasNode(root: ts.Node, test: (node: ts.Node) => boolean): boolean {
  let found = false;
  walkCode(root, (node) => !(found ||= test(node)));
  return found;
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end && outer.getSourceFile() === inner.getSourceFile();
}

export function spanOf(first: ts.Node, last: ts.Node = first): { start: number; end: number } {
  return { start: first.getStart(), end: last.end };
}

type Wrapper = ts.ParenthesizedExpression | ts.AssertionExpression | ts.NonNullExpression | ts.SatisfiesExpression;

const IS_WRAPPER = kindsWhere(
  (node) =>
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node),
);

/** Parentheses, `as`, `!` and `satisfies`: syntax that does nothing at run time. */
export function isWrapper(node: ts.Node): node is Wrapper {
  return IS_WRAPPER[node.kind] === true;
}

export function unwrap(expression: ts.Expression): ts.Expression {
  while (isWrapper(expression)) expression = expression.expression;
  return expression;
}

/** The expression with all the wrappers that stand around it. */
export function withWrappers(expression: ts.Expression): ts.Expression {
  while (isWrapper(expression.parent)) expression = expression.parent;
  return expression;
}

export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

/** A function, method, accessor or constructor that has a body. */
export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

export function isFunctionValue(node: ts.Node): node is ts.ArrowFunction | ts.FunctionExpression {
  return ts.isArrowFunction(node) || ts.isFunctionExpression(node);
}

export function enclosingFunction(node: ts.Node): FunctionNode | undefined {
  return ts.findAncestor(node.parent, isFunction);
}

export function hasModifier(node: ts.Node, kind: ts.ModifierSyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (node.modifiers?.some((modifier) => modifier.kind === kind) ?? false);
}

export function isAsync(node: ts.Node): boolean {
  return hasModifier(node, ts.SyntaxKind.AsyncKeyword);
}

export type MemberAccess = ts.PropertyAccessExpression | ts.ElementAccessExpression;

export function isMemberAccess(node: ts.Node): node is MemberAccess {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** The name in `a.name` or `a["name"]`. */
export function memberName(access: MemberAccess): string | undefined {
  if (ts.isPropertyAccessExpression(access)) return access.name.text;
  return ts.isStringLiteralLike(access.argumentExpression) ? access.argumentExpression.text : undefined;
}

/** The `a` of `a.b[c].d`. */
export function rootOf(expression: ts.Expression): ts.Expression {
  const node = unwrap(expression);
  return isMemberAccess(node) ? rootOf(node.expression) : node;
}

export interface MethodCall {
  readonly call: ts.CallExpression;
  readonly receiver: ts.Expression;
  readonly name: string;
}

/** Takes `receiver.name(…)` apart. The name is only a filter: `builtinOf` says what is called. */
export function methodCall(node: ts.Node): MethodCall | undefined {
  if (!ts.isCallExpression(node)) return undefined;
  const callee = unwrap(node.expression);
  if (!isMemberAccess(callee)) return undefined;
  const name = memberName(callee);
  return name === undefined ? undefined : { call: node, receiver: callee.expression, name };
}

type Operation<Operator extends ts.SyntaxKind> = ts.BinaryExpression & { readonly operatorToken: ts.Token<Operator> };

export function isAssignment(node: ts.Node): node is Operation<ts.AssignmentOperator> {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export function isBinary<Operator extends ts.SyntaxKind>(
  node: ts.Node,
  ...operators: readonly Operator[]
): node is Operation<Operator> {
  return ts.isBinaryExpression(node) && operators.includes(node.operatorToken.kind as Operator);
}

export function isShortCircuit(
  node: ts.Node,
): node is Operation<ts.LogicalOperator | ts.SyntaxKind.QuestionQuestionToken> {
  const { AmpersandAmpersandToken, BarBarToken, QuestionQuestionToken } = ts.SyntaxKind;
  return isBinary(node, AmpersandAmpersandToken, BarBarToken, QuestionQuestionToken);
}

export function isIncrement(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

/** The assignment, `++`, `delete` or loop that writes to this variable or property, destructuring included. */
export function writerOf(target: ts.Expression): ts.Node | undefined {
  for (let node: ts.Node = target; ; node = node.parent) {
    const { parent } = node;
    if (isAssignment(parent)) return parent.left === node ? parent : undefined;
    if (isIncrement(parent) || ts.isDeleteExpression(parent)) return parent;
    if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) {
      return parent.initializer === node ? parent : undefined;
    }
    const inPattern =
      isWrapper(parent) ||
      ts.isArrayLiteralExpression(parent) ||
      ts.isObjectLiteralExpression(parent) ||
      ts.isSpreadElement(parent) ||
      ts.isSpreadAssignment(parent) ||
      (ts.isPropertyAssignment(parent) && parent.initializer === node) ||
      (ts.isShorthandPropertyAssignment(parent) && parent.name === node);
    if (!inPattern) return undefined;
  }
}

/** Whether two expressions are the same tokens, wrappers aside. Says nothing of what their names mean. */
export function sameSyntax(a: ts.Node, b: ts.Node): boolean {
  if (isWrapper(a)) return sameSyntax(a.expression, b);
  if (isWrapper(b)) return sameSyntax(a, b.expression);
  if (a.kind !== b.kind || ts.isOptionalChain(a) !== ts.isOptionalChain(b)) return false;
  if ("text" in a && "text" in b) return a.text === b.text;
  if ("operator" in a && "operator" in b && a.operator !== b.operator) return false;
  const [left, right] = [childrenOf(a), childrenOf(b)];
  return left.length === right.length && left.every((child, i) => sameSyntax(child, right[i] as ts.Node));
}

function childrenOf(node: ts.Node): ts.Node[] {
  const children: ts.Node[] = [];
  ts.forEachChild(node, (child) => void children.push(child));
  return children;
}

/** The statements of a block, or the lone statement. */
export function statementsOf(statement: ts.Statement): readonly ts.Statement[] {
  return ts.isBlock(statement) ? statement.statements : [statement];
}

/** The list that a statement stands in; none for the unbraced body of an `if` or a loop. */
export function siblingsOf(statement: ts.Node): readonly ts.Statement[] | undefined {
  const { parent } = statement;
  const isList =
    ts.isBlock(parent) || ts.isSourceFile(parent) || ts.isModuleBlock(parent) || ts.isCaseOrDefaultClause(parent);
  return isList && ts.isStatement(statement) ? parent.statements : undefined;
}

export function isJavaScript(node: ts.Node): boolean {
  return (node.getSourceFile().flags & ts.NodeFlags.JavaScriptFile) !== 0;
}

/** The user's code for a message: on one line, cut to length, in backticks. */
export function mention(code: ts.Node | string, limit = 48): string {
  // eslint-disable-next-line no-restricted-syntax -- It makes a message, and decides nothing.
  const text = (typeof code === "string" ? code : code.getText())
    .replace(/\s*\n\s*(?=\??\.|[)\]])|(?<=[([])\s*\n\s*/g, "")
    .replace(/\s+/g, " ");
  return `\`${text.length > limit ? `${[...text].slice(0, limit - 1).join("")}…` : text}\``;
}

/** The expressions that a function returns. */
export function returnedValues({ body }: FunctionNode): ts.Expression[] {
  if (!ts.isBlock(body)) return [body];
  const values: ts.Expression[] = [];
  walkCode(body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) values.push(node.expression);
    return !ts.isExpression(node) && !ts.isFunctionLike(node);
  });
  return values;
}

/** The class or function that gives `this` its meaning at a node. */
export function thisScopeOf(node: ts.Node): ts.Node {
  const binder = ts.findAncestor(
    node,
    (outer) => (isFunction(outer) && !ts.isArrowFunction(outer)) || ts.isClassElement(outer),
  );
  if (!binder) return node.getSourceFile();
  return ts.isClassLike(binder.parent) || ts.isObjectLiteralExpression(binder.parent) ? binder.parent : binder;
}

export function isEquality(node: ts.Node): node is Operation<ts.EqualityOperator> {
  const { EqualsEqualsToken, EqualsEqualsEqualsToken, ExclamationEqualsToken, ExclamationEqualsEqualsToken } =
    ts.SyntaxKind;
  return isBinary(
    node,
    EqualsEqualsToken,
    EqualsEqualsEqualsToken,
    ExclamationEqualsToken,
    ExclamationEqualsEqualsToken,
  );
}

/** Whether a `catch` within `outer` receives what `node` throws. */
export function isCaught(node: ts.Node, outer: ts.Node): boolean {
  if (!contains(outer, node)) return false;
  for (let child = node; child !== outer && child.parent && !isFunction(child); child = child.parent) {
    const { parent } = child;
    if (ts.isTryStatement(parent) && parent.tryBlock === child && parent.catchClause) return true;
  }
  return false;
}

export function isNegation(
  node: ts.Node,
): node is ts.PrefixUnaryExpression & { operator: ts.SyntaxKind.ExclamationToken } {
  return ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken;
}

export function isUndefinedLiteral(node: ts.Node): boolean {
  return ts.isIdentifier(node) && node.text === "undefined";
}

/** `null` or `undefined`, as written. */
export function isNullishLiteral(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.NullKeyword || isUndefinedLiteral(node);
}

/** The name that a declaration gives; none for a pattern or a name that is computed from more than a literal. */
export function declaredName(declaration: ts.Node): string | undefined {
  const { name } = declaration as ts.NamedDeclaration;
  const key = name && ts.isComputedPropertyName(name) ? name.expression : name;
  if (!key) return undefined;
  return ts.isStringLiteralLike(key) || ts.isNumericLiteral(key) || (key === name && ts.isMemberName(key))
    ? key.text
    : undefined;
}

/** `&&=`, `||=` and `??=`. */
export function isLogicalAssignment(node: ts.Node): node is Operation<ts.LogicalOrCoalescingAssignmentOperator> {
  const { AmpersandAmpersandEqualsToken, BarBarEqualsToken, QuestionQuestionEqualsToken } = ts.SyntaxKind;
  return isBinary(node, AmpersandAmpersandEqualsToken, BarBarEqualsToken, QuestionQuestionEqualsToken);
}
