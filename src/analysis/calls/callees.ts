// What a call runs: a built-in or library that is described, the project's own functions, or code that is opaque.
import { ts } from "../../compiler/ts.js";
import { isOnlyRead } from "../alias/escape.js";
import { builtinOf } from "../builtins/index.js";
import { cached } from "../context.js";
import { precedes } from "../flow/order.js";
import { type Analysis, type Behaviour, Cost, type Invocation, type Treatment } from "../model.js";
import { assignmentsTo, constantValue, isReassigned, referencesTo } from "../symbols/bindings.js";
import { isAlteredByDecorator, isDecoratedClass } from "../symbols/decorators.js";
import { apiOf, declarationsOf, isDeclaredPure, isProjectCode } from "../symbols/external.js";
import { baseClassOf, overridesOf, standInsFor } from "../symbols/overrides.js";
import { writesTo } from "../symbols/property-writes.js";
import { referencesInProject } from "../symbols/references.js";
import { entriesIn, extendedBy, type PropertyWrite } from "../syntax/file-index.js";
import {
  type FunctionNode,
  isAssignment,
  isAsync,
  isFunction,
  isFunctionValue,
  isMemberAccess,
  isUndefinedLiteral,
  type MemberAccess,
  memberName,
  returnedValues,
  unwrap,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import { partsOf, typeOf } from "../types/kinds.js";

interface Callees {
  readonly functions: readonly FunctionNode[];
  /** Something else may run instead: another implementation of the interface, a function assigned later. */
  readonly opaque: boolean;
}

const UNKNOWN: Callees = { functions: [], opaque: true };
const DECLARED_PURE: Behaviour = {
  receiver: "readsDeep",
  args: ["readsDeep"],
  returns: "unknown",
  cost: Cost.scan,
  throws: "byAccident",
};

function union(all: readonly Callees[], opaque = false): Callees {
  return {
    functions: [...new Set(all.flatMap((each) => each.functions))],
    opaque: opaque || all.some((each) => each.opaque),
  };
}

export const behaviourOf = cached(
  (analysis, call: Invocation): Behaviour | undefined => {
    if (isDeclaredPure(analysis, call)) return DECLARED_PURE;
    const api = apiOf(analysis, call);
    if (api?.package !== "lib") {
      for (const library of analysis.libraries) {
        const behaviour = library.behaviourOf?.(call, api, analysis);
        if (behaviour) return behaviour;
      }
    }
    return builtinOf(analysis, call)?.behaviour;
  },
  () => undefined,
);

export function receiverOf(call: Invocation): ts.Expression | undefined {
  const callee = unwrap(call.expression);
  return ts.isCallExpression(call) && isMemberAccess(callee) ? callee.expression : undefined;
}

export interface Input {
  readonly expression: ts.Expression;
  readonly treatment: Treatment;
}

/** A described call's receiver and arguments, each with what the call does to it. */
export function inputsOf(call: Invocation, behaviour: Behaviour): Input[] {
  const { args = [] } = behaviour;
  const inputs = (call.arguments ?? []).map((expression, i): Input => ({
    expression,
    treatment: args[Math.min(i, args.length - 1)] ?? "compares",
  }));
  const receiver = receiverOf(call);
  return receiver && behaviour.receiver ? [{ expression: receiver, treatment: behaviour.receiver }, ...inputs] : inputs;
}

/** The described call that runs this function literal before it returns, as `map` does. */
export function callerOfCallback(analysis: Analysis, callback: ts.Node): Invocation | undefined {
  if (!isFunctionValue(callback) || callback.asteriskToken) return undefined;
  // `forEach(function retry(job) { later(() => retry(job)); })` has other callers too.
  if (callback.name && referencesTo(analysis, callback).length > 0) return undefined;
  const argument = withWrappers(callback);
  const call = argument.parent;
  if (!ts.isCallExpression(call) || call.expression === argument) return undefined;
  const behaviour = behaviourOf(analysis, call);
  const input = behaviour && inputsOf(call, behaviour).find(({ expression }) => expression === argument);
  return input?.treatment === "calls" ? call : undefined;
}

/** The function or file as part of which a node runs. A callback that finishes within its call is no boundary. */
export function ownerOf(analysis: Analysis, node: ts.Node): ts.Node {
  const isBoundary = (outer: ts.Node): boolean =>
    isFunction(outer) ? isAsync(outer) || !callerOfCallback(analysis, outer) : ts.isPropertyDeclaration(outer);
  return ts.findAncestor(node.parent, isBoundary) ?? node.getSourceFile();
}

function implementationsOf(analysis: Analysis, declaration: ts.Declaration): Callees {
  if (!isProjectCode(analysis, declaration)) return UNKNOWN;
  if (ts.isGetAccessor(declaration) || ts.isSourceFile(declaration)) return UNKNOWN;
  if (isFunction(declaration)) {
    const isReplaced = ts.isFunctionDeclaration(declaration) && isReassigned(analysis, declaration);
    return { functions: [declaration], opaque: isReplaced || isAlteredByDecorator(analysis, declaration) };
  }
  if (ts.isShorthandPropertyAssignment(declaration)) return calleesOf(analysis, declaration.name);
  if (ts.isExportAssignment(declaration)) return calleesOf(analysis, declaration.expression);
  // JavaScript's `exports.name = function () {}`
  if (isAssignment(declaration.parent)) return calleesOf(analysis, declaration.parent.right);
  const hasValue =
    ts.isVariableDeclaration(declaration) ||
    ts.isPropertyDeclaration(declaration) ||
    ts.isPropertyAssignment(declaration);
  if (!hasValue) return UNKNOWN;
  const later = ts.isVariableDeclaration(declaration) ? assignmentsTo(analysis, declaration) : [];
  const values = later.flatMap(({ parent }) => (isAssignment(parent) ? [parent.right] : []));
  if (declaration.initializer) values.push(declaration.initializer);
  return union(
    values.map((value) => calleesOf(analysis, value)),
    later.length > 0 || values.length === 0 || isAlteredByDecorator(analysis, declaration),
  );
}

/** `onStep = () => {}` is there for the class's users to replace, who may be outside the project. */
function isPlaceholder(member: ts.Declaration): boolean {
  if (!ts.isPropertyDeclaration(member) || ts.isPrivateIdentifier(member.name)) return false;
  if (ts.getCombinedModifierFlags(member) & (ts.ModifierFlags.Readonly | ts.ModifierFlags.Private)) return false;
  const body = member.initializer && isFunctionValue(member.initializer) ? member.initializer.body : undefined;
  return (
    member.type !== undefined ||
    (!!body && (ts.isBlock(body) ? body.statements.length === 0 : isUndefinedLiteral(body)))
  );
}

/** Whether an object literal reaches code that may change any of its properties: `hooks[name] = …`, `install(hooks)`. */
const isHandedOver = cached(
  (analysis, literal: ts.ObjectLiteralExpression): boolean => {
    const { parent: holder } = withWrappers(literal);
    if (!ts.isVariableDeclaration(holder) && !ts.isExportAssignment(holder)) return false;
    const mayChange = (use: ts.Expression): boolean => {
      const { parent } = withWrappers(use);
      return !isMemberAccess(parent) || (memberName(parent) === undefined && writerOf(parent) !== undefined);
    };
    return referencesInProject(analysis, holder, mayChange).some((use) => !isOnlyRead(analysis, use));
  },
  () => true,
);

function valueCallees(analysis: Analysis, { value }: PropertyWrite): Callees {
  if (!value) return UNKNOWN;
  return ts.isExpression(value) ? calleesOf(analysis, value) : implementationsOf(analysis, value as ts.Declaration);
}

/** `Pick<Pricing, "quote">` and `typeof Codes` admit more than instances of the class that declares the member. */
function standInsOfView(
  analysis: Analysis,
  access: MemberAccess,
  members: readonly ts.Declaration[],
): ts.Declaration[] {
  const receiver = unwrap(access.expression);
  const isNamedClass =
    declarationsOf(analysis, receiver).some(ts.isClassLike) || receiver.kind === ts.SyntaxKind.ThisKeyword;
  if (isNamedClass || !members.some((member) => ts.isClassLike(member.parent))) return [];
  const type = typeOf(analysis, receiver).getNonNullableType();
  const isInstance = (part: ts.Type): boolean =>
    !!part.getSymbol()?.declarations?.some(ts.isClassLike) && part.getConstructSignatures().length === 0;
  return partsOf(analysis, type).every(isInstance) ? [] : standInsFor(analysis, type, memberName(access) ?? "");
}

function isInjected(holder: ts.Declaration): boolean {
  return ts.isParameter(holder) || ts.isPropertyDeclaration(holder) || ts.isPropertySignature(holder);
}

/** A member runs its declared function only if nothing in the project can put another in its place. */
function memberCallees(analysis: Analysis, access: ts.Expression, members: readonly ts.Declaration[]): Callees {
  const own = union(members.map((member) => implementationsOf(analysis, member)));
  if (!isMemberAccess(access)) return own;
  const receiver = constantValue(analysis, access.expression);
  // Of a member that is opaque anyway, what its own file visibly puts there is worth knowing: it may be a conflict.
  const patches = own.opaque
    ? entriesIn(access.getSourceFile(), "write", memberName(access) ?? "").filter(
        ({ node }) => !members.some((member) => member === node),
      )
    : members.flatMap((member) => writesTo(analysis, member));
  const isExact = hasExactClass(analysis, receiver);
  const overrides = members.flatMap((member) => (isExact && !own.opaque ? [] : overridesOf(analysis, member)));
  if (!isExact && !own.opaque) overrides.push(...standInsOfView(analysis, access, members));
  const isModule = ts.isIdentifier(receiver) && declarationsOf(analysis, receiver).some(ts.isSourceFile);
  const isOpen = (member: ts.Declaration): boolean => {
    const holder = member.parent;
    // A parameter typed `typeof ids` may be any object with that module's names.
    if (!ts.isClassLike(holder) && declarationsOf(analysis, receiver).some(isInjected)) return true;
    if (!ts.isObjectLiteralExpression(holder))
      return isPlaceholder(member) || isAlteredByDecorator(analysis, member, access.expression);
    // A parameter typed `typeof defaults` may be any object of that shape.
    const isOverwritten = holder.properties.some((later) => ts.isSpreadAssignment(later) && precedes(member, later));
    return isOverwritten || (!isModule && (holder !== receiver || isHandedOver(analysis, holder)));
  };
  return union(
    [
      own,
      ...patches.map((write) => valueCallees(analysis, write)),
      ...overrides.map((member) => implementationsOf(analysis, member)),
    ],
    !own.opaque && members.some(isOpen),
  );
}

/** The project's functions that an expression may evaluate to. */
export const calleesOf: (analysis: Analysis, expression: ts.Expression) => Callees = cached(
  (analysis, expression: ts.Expression) => {
    const node = unwrap(expression);
    if (isFunctionValue(node)) return { functions: [node], opaque: false };
    if (ts.isConditionalExpression(node))
      return union([node.whenTrue, node.whenFalse].map((each) => calleesOf(analysis, each)));
    const declarations = declarationsOf(analysis, node).filter(
      (each) => !ts.isModuleDeclaration(each) && !ts.isInterfaceDeclaration(each) && !ts.isTypeAliasDeclaration(each),
    );
    // Overloads are signatures of the one implementation beside them.
    const isOverload = (each: ts.Declaration): boolean =>
      ts.isFunctionLike(each) &&
      !isFunction(each) &&
      declarations.some((other) => isFunction(other) && other.parent === each.parent);
    const members = declarations.filter((each) => !isOverload(each));
    return members.length > 0 ? memberCallees(analysis, node, members) : UNKNOWN;
  },
  () => UNKNOWN,
);

/** The one function of the project that an expression, or the callee of a call, stands for. */
export function functionOf(analysis: Analysis, expression: ts.Expression): FunctionNode | undefined {
  const { functions, opaque } = calleesOf(analysis, expression);
  return functions.length === 1 && !opaque ? functions[0] : undefined;
}

export interface Construction {
  /** The class and those of its bases that are the project's own. */
  readonly classes: readonly ts.ClassLikeDeclaration[];
  readonly opaque: boolean;
}

export function constructionOf(analysis: Analysis, expression: ts.Expression): Construction {
  const classes: ts.ClassLikeDeclaration[] = [];
  let next = declarationsOf(analysis, expression).find(ts.isClassLike);
  for (; next && isProjectCode(analysis, next) && !classes.includes(next); next = baseClassOf(analysis, next)) {
    classes.push(next);
  }
  const last = classes.at(-1);
  const base = last && extendedBy(last);
  const hasOpaqueBase = base !== undefined && apiOf(analysis, base)?.package !== "lib";
  // The fields of a subclass are set on whatever the base's constructor returns.
  const isAltered = (each: ts.ClassLikeDeclaration, depth: number): boolean =>
    isDecoratedClass(analysis, each) || isReassigned(analysis, each) || (depth > 0 && returnsFromConstructor(each));
  return { classes, opaque: !last || hasOpaqueBase || classes.some(isAltered) };
}

function returnsFromConstructor({ members }: ts.ClassLikeDeclaration): boolean {
  return members.some(
    (each) => ts.isConstructorDeclaration(each) && isFunction(each) && returnedValues(each).length > 0,
  );
}

/** Whether a `new` names one of the project's classes, and gives a new object of it. A constructor may return its singleton. */
export function makesOwnInstance(analysis: Analysis, { expression }: ts.NewExpression): boolean {
  const { classes } = constructionOf(analysis, expression);
  return classes.length > 0 && !classes.some((each) => returnsFromConstructor(each) || isReassigned(analysis, each));
}

/** Whether no subclass can stand behind a receiver. After `let Store = Map`, `new Store()` may make one. */
export function hasExactClass(analysis: Analysis, receiver: ts.Expression): boolean {
  const value = constantValue(analysis, receiver);
  if (!ts.isNewExpression(value)) return value.kind === ts.SyntaxKind.SuperKeyword;
  const isLibraryClass = (each: ts.Declaration): boolean => !isProjectCode(analysis, each);
  const declarations = declarationsOf(analysis, value.expression);
  return (declarations.length > 0 && declarations.every(isLibraryClass)) || makesOwnInstance(analysis, value);
}
