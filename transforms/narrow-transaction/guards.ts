// The statements at the head of a transaction that may end it before it has done anything.
import {
  type Analysis,
  apiOf,
  contains,
  declarationOf,
  effectsOf,
  exitsOf,
  freeReferences,
  type FunctionNode,
  hasNode,
  mention,
  refuse,
  statementsOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

/** `if (test) { …; return value; }` or `if (test) throw error;`. */
export interface Guard {
  readonly statement: ts.IfStatement;
  readonly test: ts.Expression;
  readonly exit: ts.ReturnStatement | ts.ThrowStatement;
  /** Its branch does nothing but leave. */
  readonly isBare: boolean;
}

export function asGuard(statement: ts.Statement): Guard | undefined {
  if (!ts.isIfStatement(statement) || statement.elseStatement) return undefined;
  const branch = statementsOf(statement.thenStatement);
  const exit = branch.at(-1);
  if (!exit || !(ts.isReturnStatement(exit) || ts.isThrowStatement(exit)) || exitsOf(statement).length > 1)
    return undefined;
  return { statement, test: statement.expression, exit, isBare: branch.length === 1 };
}

function isConstant(statement: ts.Statement): boolean {
  return (
    ts.isVariableStatement(statement) &&
    (statement.declarationList.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const
  );
}

/** `runner.isTransactionActive` and `em.isInTransaction()` answer differently outside, as may any state of a client. */
function asksLibrary(analysis: Analysis, statement: ts.Statement, opener: ts.Expression | undefined): boolean {
  const library = opener && apiOf(analysis, opener)?.package;
  const isState = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) &&
    library !== undefined &&
    apiOf(analysis, node)?.package === library &&
    !ts.isNewExpression(node.parent);
  return hasNode(statement, isState);
}

function needsNoDatabase(analysis: Analysis, statement: ts.Statement): boolean {
  const { queries, suspends, writes } = effectsOf(analysis, statement);
  return queries.length + suspends.length + writes.length === 0;
}

function reasonToStay(
  analysis: Analysis,
  statement: ts.Statement,
  opener: ts.Expression | undefined,
): string | undefined {
  if (!asGuard(statement) && !isConstant(statement)) return "other work comes before the guard";
  if (!needsNoDatabase(analysis, statement)) return "it queries, waits or writes";
  return asksLibrary(analysis, statement, opener)
    ? "it asks the library, which may answer differently outside"
    : undefined;
}

interface Head {
  /** The guards, and the constants that they need, in order. */
  readonly statements: readonly ts.Statement[];
  readonly guards: readonly Guard[];
}

/** `handles` are the parameters through which the function gets its transaction, and `opener` opens that. */
export function leadingGuards(
  analysis: Analysis,
  owner: FunctionNode,
  handles: readonly ts.Node[],
  opener?: ts.Expression,
): Head {
  const body = ts.isBlock(owner.body) ? owner.body.statements : [];
  const taken: ts.Statement[] = [];
  const isOutOfReach = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    if (!declaration) return name.text === "arguments";
    const isInside = declaration === owner || [...handles, owner.body].some((part) => contains(part, declaration));
    return isInside && !taken.some((statement) => contains(statement, declaration));
  };
  const usesOwnThis = (statement: ts.Statement): boolean =>
    ts.isFunctionExpression(owner) && hasNode(statement, (node) => node.kind === ts.SyntaxKind.ThisKeyword);
  // The last statement stays: without it there would be no transaction to speak of.
  for (const statement of body.slice(0, -1)) {
    const hidden = freeReferences(analysis, statement).find(isOutOfReach);
    const reason =
      (hidden && `it needs ${mention(hidden)}, which exists only in the transaction`) ??
      reasonToStay(analysis, statement, opener) ??
      (usesOwnThis(statement) ? "it uses the callback's own `this`" : undefined);
    if (reason === undefined) taken.push(statement);
    else if (!isInert(analysis, statement)) {
      refuse(statement, reason);
      break;
    }
  }
  const statements = taken.slice(0, taken.findLastIndex((statement) => asGuard(statement)) + 1);
  return { statements, guards: statements.flatMap((statement) => asGuard(statement) ?? []) };
}

/** A constant that a guard can pass unnoticed, such as `const books = manager.getRepository(Book)`. */
function isInert(analysis: Analysis, statement: ts.Statement): boolean {
  const { opaque, output, throws } = effectsOf(analysis, statement);
  return (
    isConstant(statement) && needsNoDatabase(analysis, statement) && opaque.length + output.length + throws.length === 0
  );
}
