// Small shapes of code that several transforms look for, by syntax alone.
import { canRunOffEnd } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { weaklyMemoised } from "../../memo.js";
import { type Exit, exitsOf } from "../flow/guards.js";
import { variablesOf } from "../symbols/bindings.js";
import {
  contains,
  type FunctionNode,
  isBinary,
  methodCall,
  type MethodCall,
  returnedValues,
  siblingsOf,
  leavesOf,
} from "./nodes.js";

/** The argument of a call that has exactly one, and does not spread it. */
export function soleArgument({ arguments: [only, ...others] }: ts.CallExpression): ts.Expression | undefined {
  return only && !ts.isSpreadElement(only) && others.length === 0 ? only : undefined;
}

/** The `receiver.name(…)` of which this expression is the receiver. */
export function methodCallOn(receiver: ts.Expression): MethodCall | undefined {
  const method = methodCall(receiver.parent.parent);
  return method?.receiver === receiver ? method : undefined;
}

/** An expression as an argument would have it. */
export function withoutParentheses(node: ts.Expression): ts.Expression {
  const isSpare = ts.isParenthesizedExpression(node) && !isBinary(node.expression, ts.SyntaxKind.CommaToken);
  return isSpare ? withoutParentheses(node.expression) : node;
}

export function neighbourOf(statement: ts.Node, step: 1 | -1): ts.Statement | undefined {
  const siblings = siblingsOf(statement);
  return siblings?.[siblings.indexOf(statement as ts.Statement) + step];
}

export function statementAfter(statement: ts.Node): ts.Statement | undefined {
  return neighbourOf(statement, 1);
}

export interface Constant {
  readonly statement: ts.VariableStatement;
  readonly variable: ts.VariableDeclaration;
  readonly name: ts.Identifier;
}

/** The `const name = value;` that declares nothing else, and has no annotation. */
export function constantHolding(value: ts.Expression): Constant | undefined {
  const variable = value.parent;
  if (!ts.isVariableDeclaration(variable) || variable.type || !ts.isIdentifier(variable.name)) return undefined;
  const statement = variable.parent.parent;
  if (!ts.isVariableStatement(statement) || statement.modifiers) return undefined;
  const { flags, declarations } = statement.declarationList;
  const isSole = (flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const && declarations.length === 1;
  return isSole ? { statement, variable, name: variable.name } : undefined;
}

/** Whether a use of a variable is in a function declaration, which can be called from above where it stands. */
export function isInHoistedFunction(use: ts.Node, variable: ts.Node): boolean {
  return !!ts.findAncestor(use, (node) => (contains(node, variable) ? "quit" : ts.isFunctionDeclaration(node)));
}

const namesInTypes = weaklyMemoised((file: ts.SourceFile): ReadonlySet<string> => {
  const isQueried = (name: ts.Node): boolean => {
    const { parent } = name;
    return ts.isQualifiedName(parent) ? parent.left === name && isQueried(parent) : ts.isTypeQueryNode(parent);
  };
  return new Set(
    leavesOf(file)
      .names.filter(isQueried)
      .map(({ text }) => text),
  );
});

export function leftmostName(name: ts.EntityName): ts.Identifier {
  return ts.isIdentifier(name) ? name : leftmostName(name.left);
}

/** Whether a type may say `typeof name`, which `referencesTo` leaves out. */
export function isNamedInType(variable: ts.VariableDeclaration): boolean {
  return variablesOf(variable).some(({ name }) => namesInTypes(variable.getSourceFile()).has(name.text));
}

/** The one expression of a function such as `isReady() { return … }`. */
export function soleResult(source: FunctionNode): ts.Expression | undefined {
  return ts.isBlock(source.body) && source.body.statements.length !== 1 ? undefined : returnedValues(source)[0];
}

/** Whether a function has a bare `return`, or can run off its end. */
export function mayReturnNothing(source: FunctionNode): boolean {
  const { body } = source;
  const isBare = (exit: Exit): boolean => ts.isReturnStatement(exit) && !exit.expression;
  return ts.isBlock(body) && (canRunOffEnd(source) || exitsOf(body).some(isBare));
}

/** The constants that the blocks around a node declare above it, nearest first. */
export function constantsAbove(node: ts.Node): (Constant & { readonly value: ts.Expression })[] {
  if (ts.isSourceFile(node)) return [];
  const above = (siblingsOf(node) ?? []).filter((each) => each.end <= node.pos).filter(ts.isVariableStatement);
  const own = above.toReversed().flatMap(
    ({
      declarationList: {
        declarations: [first],
      },
    }) => {
      const value = first?.initializer;
      const constant = value && constantHolding(value);
      return constant ? [{ ...constant, value }] : [];
    },
  );
  return [...own, ...constantsAbove(node.parent)];
}
