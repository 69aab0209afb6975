// The statements at the head of a transaction that may end it before it has done anything.
import {
  type Analysis,
  contains,
  declarationOf,
  effectsOf,
  exitsOf,
  freeReferences,
  type FunctionNode,
  hasNode,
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

/** `runner.isTransactionActive` and `em.isInTransaction()` answer differently outside. */
function asksAboutTransaction(statement: ts.Statement): boolean {
  return hasNode(
    statement,
    (node) => ts.isPropertyAccessExpression(node) && /^(is|in|has|get|current)\w*Transaction/.test(node.name.text),
  );
}

function needsNoDatabase(analysis: Analysis, statement: ts.Statement): boolean {
  const { queries, suspends, writes } = effectsOf(analysis, statement);
  return queries.length + suspends.length + writes.length === 0;
}

interface Head {
  /** The guards, and the constants that they need, in order. */
  readonly statements: readonly ts.Statement[];
  readonly guards: readonly Guard[];
}

/** `handles` are the parameters through which the function gets its transaction. */
export function leadingGuards(analysis: Analysis, owner: FunctionNode, handles: readonly ts.Node[]): Head {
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
    const isFree =
      !freeReferences(analysis, statement).some(isOutOfReach) &&
      !usesOwnThis(statement) &&
      !asksAboutTransaction(statement);
    if (isFree && (asGuard(statement) || isConstant(statement)) && needsNoDatabase(analysis, statement))
      taken.push(statement);
    else if (!isInert(analysis, statement)) break;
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
