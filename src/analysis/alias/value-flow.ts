// One step backward in the flow of values through the whole project. It is complete or says that it is not: wherever
// a value may come from code that cannot be followed, the step gives `UNTRACED`.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { behaviourOf, calleesOf, callerOfCallback, constructionOf } from "../calls/callees.js";
import { argumentFor } from "../calls/frames.js";
import { cached } from "../context.js";
import type { Analysis, Invocation } from "../model.js";
import { accessorsAt } from "../symbols/accessors.js";
import {
  assignmentsTo,
  declarationOf,
  isAmbient,
  isVariable,
  isVisibleOutside,
  targetOf,
  type Variable,
} from "../symbols/bindings.js";
import { apiOf, declarationsOf, isProjectCode } from "../symbols/external.js";
import { isImportedWhole } from "../symbols/module-graph.js";
import { baseClassOf, overridesOf } from "../symbols/overrides.js";
import { lookUp } from "../symbols/project-index.js";
import { writesTo } from "../symbols/property-writes.js";
import { holderOf, invocationOf, referencesInProject } from "../symbols/references.js";
import {
  contains,
  declaredName,
  type FunctionNode,
  hasModifier,
  isAssignment,
  isFunction,
  isMemberAccess,
  isWrapper,
  type MemberAccess,
  memberName,
  returnedValues,
  thisScopeOf,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import { usesOf, usesOfThis } from "./escape.js";

export const UNTRACED = Symbol("untraced");
export type Source = ts.Node | typeof UNTRACED;

/** The nodes whose value a node's value may be, may be a part of, or may hold. */
export function sourcesOf(analysis: Analysis, node: ts.Node): readonly Source[] {
  if (isVariable(node)) return sourcesOfVariable(analysis, node);
  if (ts.isPropertyDeclaration(node))
    return [...(node.initializer ? [node.initializer] : []), ...sourcesOfField(analysis, node)];
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return [node.parent];
  if (isWrapper(node) || ts.isAwaitExpression(node) || ts.isExportAssignment(node) || ts.isSpreadElement(node))
    return [node.expression];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node)) return [node.left, node.right];
  if (isFunction(node)) return node.asteriskToken ? [UNTRACED] : returnedValues(node);
  if (ts.isIdentifier(node)) return sourcesOfName(analysis, node);
  if (node.kind === ts.SyntaxKind.ThisKeyword) return sourcesOfThis(analysis, node);
  if (isMemberAccess(node)) return sourcesOfMember(analysis, node);
  if (ts.isCallOrNewExpression(node)) return sourcesOfCall(analysis, node);
  if (ts.isArrayLiteralExpression(node)) return [...node.elements, ...addedThrough(analysis, node)];
  if (ts.isObjectLiteralExpression(node))
    return [...node.properties.flatMap(valuesOfMember), ...addedThrough(analysis, node)];
  const holdsNothing =
    ts.isLiteralExpression(node) ||
    ts.isOmittedExpression(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isClassLike(node) ||
    ts.isSourceFile(node);
  return holdsNothing ? [] : [UNTRACED];
}

/** Those sources that the code itself names: no callers, and nothing that other code puts in. */
export function definitionsOf(analysis: Analysis, node: ts.Node): readonly ts.Node[] {
  if (isVariable(node) || ts.isPropertyDeclaration(node)) {
    const holder = ts.isBindingElement(node) ? node.parent : node.parent.parent;
    const whole = ts.isBindingElement(node) ? holder : ts.isForOfStatement(holder) && holder.expression;
    return [...(node.initializer ? [node.initializer] : []), ...(whole ? [whole] : [])];
  }
  if (ts.isCallExpression(node)) return behaviourOf(analysis, node)?.query ? [] : [node.expression];
  const isMade = ts.isNewExpression(node) || ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node);
  if (isMade) return ts.isNewExpression(node) ? [node.expression] : [];
  return node.kind === ts.SyntaxKind.ThisKeyword
    ? []
    : sourcesOf(analysis, node).filter((source) => source !== UNTRACED);
}

function sourcesOfName(analysis: Analysis, name: ts.Identifier): Source[] {
  const declaration = declarationOf(analysis, name);
  if (!declaration) return [UNTRACED];
  // `Object.values(kit)`, after `import * as kit`, holds any of the module's exports.
  const isWholeModule = ts.isSourceFile(declaration) && !ts.isPropertyAccessExpression(name.parent);
  if (isWholeModule && isProjectCode(analysis, declaration)) return [UNTRACED];
  // A library's own objects hold only what the project hands them, which is followed where they are called.
  return isProjectCode(analysis, declaration) ? [declaration] : [];
}

function valuesOfMember(member: ts.ObjectLiteralElementLike): readonly ts.Node[] {
  if (ts.isPropertyAssignment(member)) return [member.initializer];
  if (ts.isShorthandPropertyAssignment(member)) return [member.name];
  return ts.isSpreadAssignment(member) ? [member.expression] : ts.isGetAccessor(member) ? [member] : [];
}

/** What is put into a value, or into its parts, from here on. Code that cannot be seen may put in anything. */
function addedThrough(analysis: Analysis, value: ts.Expression): Source[] {
  return usesOf(analysis, value, true).flatMap(({ kind, node, stored }): Source[] => {
    // The other files' uses of an exported variable are followed from the variable.
    if (kind === "escape") return isVariable(node) ? [] : [UNTRACED];
    return kind === "mutate" ? (stored?.map((each) => each.value) ?? [UNTRACED]) : [];
  });
}

function sourcesOfField(analysis: Analysis, field: ts.Declaration): Source[] {
  const assigned = writesTo(analysis, field).flatMap(({ value, sources }): readonly Source[] =>
    value ? [value] : (sources ?? [UNTRACED]),
  );
  const isInjected = ts.canHaveDecorators(field) && ts.getDecorators(field)?.length;
  const added = referencesInProject(analysis, field, mayAddTo).flatMap((use) => addedThrough(analysis, use));
  const injected: Source[] = isInjected ? [UNTRACED] : [];
  return [...assigned, ...added, ...injected];
}

/** By syntax: all but a plain read of a property, or a loop over it. */
function mayAddTo(use: ts.Expression): boolean {
  const { parent } = withWrappers(use);
  if (!isMemberAccess(parent) || parent.expression !== withWrappers(use)) return !writerOf(use);
  return (
    writerOf(parent) !== undefined ||
    invocationOf(parent) !== undefined ||
    (memberName(parent) !== "length" && mayAddTo(parent))
  );
}

function sourcesOfVariable(analysis: Analysis, variable: Variable): Source[] {
  const assigned = assignmentsTo(analysis, variable).map(({ parent }): Source =>
    isAssignment(parent) ? parent.right : UNTRACED,
  );
  const isShared = ts.isIdentifier(variable.name) && isVisibleOutside(variable);
  const uses = isShared ? referencesInProject(analysis, variable, mayAddTo) : [];
  const own = [
    ...(variable.initializer ? [variable.initializer] : []),
    ...assigned,
    ...uses.flatMap((use) => addedThrough(analysis, use)),
  ];
  if (ts.isParameter(variable)) {
    const stored = ts.isParameterPropertyDeclaration(variable, variable.parent)
      ? sourcesOfField(analysis, variable)
      : [];
    return [...own, ...stored, ...passedTo(analysis, variable)];
  }
  if (ts.isBindingElement(variable)) return [...own, variable.parent];
  const holder = variable.parent.parent;
  if (ts.isForOfStatement(holder)) return [...own, holder.expression];
  return ts.isCatchClause(variable.parent) || isAmbient(variable) ? [UNTRACED] : own;
}

function hasSubclass(analysis: Analysis, declaration: ts.ClassLikeDeclaration): boolean {
  return lookUp(analysis, "subclass", declaredName(declaration) ?? "").some(
    (each) => baseClassOf(analysis, each) === declaration,
  );
}

/** The `new` expressions of a class, if nothing else makes its instances and they hand themselves to nobody. */
function sourcesOfThis(analysis: Analysis, node: ts.Node): Source[] {
  const owner = thisScopeOf(node);
  if (!ts.isClassDeclaration(owner) || hasSubclass(analysis, owner)) return [UNTRACED];
  const escapes = owner.members.some((member) =>
    usesOfThis(analysis, member, false).some(({ kind }) => kind === "escape"),
  );
  const made: Source[] = referencesInProject(analysis, owner, (use) => !isMemberAccess(use.parent)).map(
    (use): Source => invocationOf(use) ?? UNTRACED,
  );
  return escapes ? [UNTRACED] : made;
}

/** Where a function is named: itself, or a member of an interface or a base class that may stand for it. */
const usesOfFunction = cached((analysis, source: FunctionNode): readonly ts.Expression[] | undefined => {
  const holder = holderOf(source);
  // An object's functions are mostly called through a type or a key that does not name them.
  if (!holder || ts.isObjectLiteralElement(holder) || ts.isAccessor(holder)) return undefined;
  if (isVisibleOutside(holder) && isImportedWhole(analysis, holder.getSourceFile())) return undefined;
  if (ts.isClassLike(holder) && hasSubclass(analysis, holder)) return undefined;
  if (
    !ts.isClassElement(holder) ||
    hasModifier(holder, ts.SyntaxKind.PrivateKeyword) ||
    ts.isPrivateIdentifier(holder.name ?? holder)
  )
    return referencesInProject(analysis, holder);
  const mayBeIt = (declaration: ts.Declaration): boolean =>
    declaration === holder || !ts.isClassElement(declaration) || overridesOf(analysis, declaration).includes(holder);
  return lookUp(analysis, "member", declaredName(holder) ?? "")
    .map(({ parent }) => parent as ts.Expression)
    .filter((use) => declarationsOf(analysis, use).every(mayBeIt) && apiOf(analysis, use)?.package !== "lib");
});

function passedTo(analysis: Analysis, parameter: ts.ParameterDeclaration): readonly Source[] {
  const source = parameter.parent;
  const visiting = callerOfCallback(analysis, source);
  if (visiting) return [visiting.expression, ...(visiting.arguments ?? []).filter((each) => !contains(each, source))];
  const uses =
    isFunction(source) && !ts.getDecorators(parameter)?.length ? usesOfFunction(analysis, source) : undefined;
  if (!uses) return [UNTRACED];
  return uses.flatMap((use): readonly Source[] => {
    const call = invocationOf(use);
    const { parent } = withWrappers(use);
    if (ts.isJsxOpeningLikeElement(parent)) return parent.attributes.properties.flatMap(valueOfAttribute);
    if (!call) return ts.isCallExpression(parent) && builtinOf(analysis, parent) ? [parent.expression] : [UNTRACED];
    const argument = argumentFor(parameter, call.arguments ?? []);
    return argument ? (argument.value ? [argument.value] : []) : (call.arguments ?? []);
  });
}

export function valueOfAttribute(attribute: ts.JsxAttributeLike): ts.Expression[] {
  if (ts.isJsxSpreadAttribute(attribute)) return [attribute.expression];
  const { initializer } = attribute;
  return initializer && ts.isJsxExpression(initializer) && initializer.expression ? [initializer.expression] : [];
}

function sourcesOfMember(analysis: Analysis, access: MemberAccess): readonly Source[] {
  const target = targetOf(analysis, access);
  const isField = target && isProjectCode(analysis, target) && (ts.isPropertyDeclaration(target) || isVariable(target));
  const getters = accessorsAt(analysis, access).functions.filter((each) => ts.isGetAccessor(each));
  return [...(isField ? [target] : []), ...getters, access.expression];
}

function sourcesOfCall(analysis: Analysis, call: Invocation): readonly Source[] {
  const behaviour = behaviourOf(analysis, call);
  // Rows come from the database, whatever the query was made of.
  if (behaviour?.query) return [];
  const inputs = [call.expression, ...(call.arguments ?? [])];
  if (behaviour) return [...inputs, ...(behaviour.returns === "element" ? [] : addedThrough(analysis, call))];
  if (ts.isNewExpression(call)) {
    const { classes } = constructionOf(analysis, call.expression);
    const escapes = usesOf(analysis, call).some(({ kind, node }) => kind === "escape" && !isVariable(node));
    return [...inputs, ...(classes.length === 0 || escapes ? ([UNTRACED] as const) : [])];
  }
  const { functions, opaque } = calleesOf(analysis, call.expression);
  return [...functions, ...(opaque ? ([...inputs, UNTRACED] as const) : addedThrough(analysis, call))];
}
