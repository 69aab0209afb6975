// Changing an accumulator in place is right only if nothing holds on to an earlier version of it.
import {
  type Analysis,
  anchorOf,
  behaviourOf,
  builtinOf,
  contains,
  declaredName,
  effectsOf,
  enclosingFunction,
  isBinary,
  isDiscarded,
  isInHoistedFunction,
  isInTry,
  isMemberAccess,
  isOnlyRead,
  isOnlyReadAtOnce,
  isOnlyTested,
  isPrimitive,
  kindOf,
  mayRunBefore,
  ownerOf,
  receiverOf,
  takesThirdArgument,
  typeOf,
  unwrap,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Container } from "./copies.js";
import type { Extension } from "./extension.js";

const { SyntaxKind } = ts;

/** `all.slice()` is done with `all` when it returns; `all.values()`, `all.sort()` and a callback's third parameter are not. */
function isFinishedCall(analysis: Analysis, call: ts.CallExpression, use: ts.Expression): boolean {
  const behaviour = behaviourOf(analysis, call);
  if (!behaviour) return isOnlyReadAtOnce(analysis, use) && isPrimitive(analysis, call);
  const isAlias = /^(?:self|oneShot|unknown)$/.test(behaviour.returns) && !isDiscarded(analysis, call);
  const seesCollection = (argument: ts.Expression): boolean =>
    kindOf(analysis, argument) === "function" &&
    typeOf(analysis, argument)
      .getCallSignatures()
      .some(({ parameters, declaration }) =>
        declaration && !ts.isJSDocSignature(declaration) ? takesThirdArgument(declaration) : parameters.length > 2,
      );
  if (isAlias || call.arguments.some(seesCollection)) return false;
  return receiverOf(call) === use || (isOnlyRead(analysis, use) && behaviour.returns !== "element");
}

/** The code that has the accumulator in hand for this use, and lets go of it at its end. None if it may keep it. */
function holderOf(analysis: Analysis, name: ts.Identifier): ts.Node | undefined {
  const use = withWrappers(name);
  const { parent } = use;
  const call = isMemberAccess(parent) && parent.expression === use ? parent.parent : parent;
  if (ts.isCallExpression(call) && (call === parent || call.expression === parent))
    return isFinishedCall(analysis, call, use) ? call : undefined;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return effectsOf(analysis, parent).suspends.length === 0 ? parent : undefined;
  const isCopied = ts.isNewExpression(parent) && /^new (?:Set|Map)$/.test(builtinOf(analysis, parent)?.id ?? "");
  const isBrief =
    isMemberAccess(parent) ||
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent) ||
    isBinary(parent, SyntaxKind.InKeyword) ||
    (ts.isTemplateSpan(parent) && isOnlyRead(analysis, name)) ||
    (ts.isVariableDeclaration(parent) && !ts.isIdentifier(parent.name));
  return isBrief || isCopied || isOnlyTested(analysis, use) ? use : undefined;
}

/** A copy of a list leaves out what `all.sorted = true` has put on it. */
function addsProperty(name: ts.Identifier): boolean {
  const { parent } = withWrappers(name);
  return ts.isPropertyAccessExpression(parent) && parent.name.text !== "length" && !!writerOf(parent);
}

/** Whether a use looks at the accumulator as it is at that moment, and is over before the next extension. */
export function isBriefRead(analysis: Analysis, name: ts.Identifier, extensions: readonly Extension[]): boolean {
  const holder = holderOf(analysis, name);
  if (!holder || extensions.some(({ node }) => contains(holder, node))) return false;
  if (addsProperty(name) && extensions.some(({ container }) => container !== "object")) return false;
  // The copy is made first, so `[...all, all.pop()]` keeps what is popped.
  return !extensions.some(({ node }) => contains(node, name)) || isOnlyRead(analysis, name);
}

const MAKERS: Readonly<Record<Container, RegExp>> = {
  array:
    /^(?:Array#(?:map|flatMap|filter|slice|concat|toSorted|toReversed)|Array\.from|Object\.(?:keys|values|entries)|String#split)$/,
  object: /^Object\.fromEntries$/,
  set: /^new Set$/,
  map: /^new Map$/,
};

/**
 * A new container of the kind that the copies are: not frozen, no class instance, and without accessors that a copy
 * would lose. `{ ...all, [id]: x }` turns a seed of `[]` into an object.
 */
export function isBlank(analysis: Analysis, expression: ts.Expression, container: Container): boolean {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node))
    return [node.whenTrue, node.whenFalse].every((each) => isBlank(analysis, each, container));
  if (ts.isArrayLiteralExpression(node)) return container === "array";
  if (ts.isObjectLiteralExpression(node)) {
    const isData = (each: ts.ObjectLiteralElementLike): boolean =>
      !ts.isAccessor(each) && declaredName(each) !== "__proto__";
    return container === "object" && node.properties.every(isData);
  }
  const maker = ts.isCallOrNewExpression(node) && !ts.isOptionalChain(node) ? builtinOf(analysis, node) : undefined;
  return maker !== undefined && MAKERS[container].test(maker.id);
}

/** Whether no extension can run once this use has. */
export function comesLast(
  analysis: Analysis,
  use: ts.Node,
  variable: ts.Node,
  assignments: readonly ts.Node[],
): boolean {
  if (isInHoistedFunction(use, variable)) return false;
  if (assignments.every((assignment) => !mayRunBefore(analysis, use, assignment, variable))) return true;
  const statement = anchorOf(use);
  const isReturned =
    statement && ts.isReturnStatement(statement) && enclosingFunction(use) === enclosingFunction(variable);
  return !!isReturned && !isInTry(use, ownerOf(analysis, variable));
}
