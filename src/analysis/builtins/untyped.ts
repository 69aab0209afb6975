// Guesses which built-in an untyped value is, from all the members that its code uses.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { declarationOf, isVariable, referencesTo } from "../symbols/bindings.js";
import { lastNameOf } from "../syntax/file-index.js";
import {
  hasNode,
  isFunctionValue,
  isMemberAccess,
  memberName,
  type MethodCall,
  nodesOfKind,
  sameSyntax,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { isPrimitive, typeOf } from "../types/kinds.js";
import { behaviours } from "./table.js";

const CANDIDATES = [
  { owner: "Array", guess: "an array", property: "length" },
  { owner: "String", guess: "a string", property: "length" },
  { owner: "Map", guess: "a Map", property: "size", lacks: "add" },
  { owner: "Set", guess: "a Set", property: "size", lacks: "get set" },
  { owner: "RegExp", guess: "a RegExp", property: "source" },
  { owner: "Date", guess: "a Date" },
  { owner: "Number", guess: "a number" },
];

function namesAfter(uses: readonly ts.Expression[]): string[] {
  return uses.flatMap((use) => {
    const { parent } = withWrappers(use);
    return isMemberAccess(parent) && unwrap(parent.expression) === use ? (memberName(parent) ?? []) : [];
  });
}

const membersOfVariable = cached((analysis, declaration: ts.Declaration) =>
  namesAfter(referencesTo(analysis, declaration)),
);

function membersUsedOn(analysis: Analysis, receiver: ts.Expression): readonly string[] {
  if (ts.isPropertyAccessExpression(receiver)) {
    const accesses = nodesOfKind<ts.PropertyAccessExpression>(receiver.getSourceFile(), receiver.kind);
    return namesAfter(
      accesses.filter((other) => other.name.text === receiver.name.text && sameSyntax(other, receiver)),
    );
  }
  const declaration = ts.isIdentifier(receiver) ? declarationOf(analysis, receiver) : undefined;
  return declaration ? membersOfVariable(analysis, declaration) : [];
}

/** A missing package's exports are untyped too, and `_.map(list, f)` is no array's method. */
function comesFromPackage(analysis: Analysis, receiver: ts.Expression): boolean {
  if (ts.isPropertyAccessExpression(receiver) && receiver.name.text === "default") return true;
  if (!ts.isIdentifier(receiver)) return false;
  const declaration = declarationOf(analysis, receiver);
  if (!declaration || !isVariable(declaration)) return true;
  const isRequire = (node: ts.Node): boolean => ts.isCallExpression(node) && lastNameOf(node.expression) === "require";
  return (
    !!declaration.initializer &&
    !ts.isFunctionLike(declaration.initializer) &&
    hasNode(declaration.initializer, isRequire)
  );
}

/** `await users.find({ id })` and `cache.get(key, callback)` only share a name with a built-in. */
function fitsCall(analysis: Analysis, { call, name }: MethodCall, owner: string): boolean {
  const behaviour = behaviours.get(`${owner}#${name}`);
  const { parent } = withWrappers(call);
  const isPromise =
    ts.isAwaitExpression(parent) || (isMemberAccess(parent) && /^(?:then|catch)$/.test(memberName(parent) ?? ""));
  // Any class may have a `toJSON`.
  if (!behaviour || isPromise || name === "toJSON" || name === "valueOf") return false;
  const [first] = call.arguments;
  if (behaviour.args?.[0] === "calls") {
    return first ? !ts.isObjectLiteralExpression(first) && !isPrimitive(analysis, first) : /sort/i.test(name);
  }
  if (name === "get" || name === "has") return call.arguments.length === 1 && !ts.isExpressionStatement(parent);
  return name.startsWith("replace") || !call.arguments.some(isFunctionValue);
}

interface Guess {
  readonly owner: string;
  readonly guess: string;
  /** More than one built-in fits: `text.includes(word)` may search an array or a string. */
  readonly ambiguous: boolean;
}

export function guessReceiver(analysis: Analysis, method: MethodCall): Guess | undefined {
  const receiver = unwrap(method.receiver);
  const isUnresolved = typeOf(analysis, receiver).aliasSymbol !== undefined;
  if (isUnresolved || receiver.kind === ts.SyntaxKind.ThisKeyword || comesFromPackage(analysis, receiver))
    return undefined;
  if (method.name === "toString" || method.name === "hasOwnProperty") {
    return { owner: "Object", guess: "plain data", ambiguous: false };
  }
  const members = [method.name, ...membersUsedOn(analysis, receiver)];
  const fitting = CANDIDATES.filter(
    ({ owner, property, lacks }) =>
      fitsCall(analysis, method, owner) &&
      members.every(
        (name) => name === property || (behaviours.has(`${owner}#${name}`) && !lacks?.split(" ").includes(name)),
      ),
  );
  const [best] = fitting;
  return (
    best && { owner: best.owner, guess: fitting.map(({ guess }) => guess).join(" or "), ambiguous: fitting.length > 1 }
  );
}
