// Follows a value backward, to the objects that it may be.
import { ts } from "ts-morph";
import { isProjectCode } from "./api.js";
import { assignmentsTo, declarationOf, isVariable, targetOf, type Variable } from "./bindings.js";
import { builtinOf } from "./builtins/index.js";
import {
  behaviourOf,
  calleesOf,
  callerOfCallback,
  constructionOf,
  type Input,
  inputsOf,
  receiverOf,
} from "./callees.js";
import { cached } from "./context.js";
import { type Analysis, type Behaviour, DEEP, ELEMENTS, type Invocation, type Place } from "./model.js";
import {
  contains,
  type FunctionNode,
  isAssignment,
  isBinary,
  isFunction,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  memberName,
  returnedValues,
  thisScopeOf,
  unwrap,
} from "./syntax.js";
import { isCollectionKind, isPrimitive, kindOf, propertyOf } from "./types.js";
import { parametersOf, type Use, usesOf, usesOfThis } from "./uses.js";

const MAX_PATH = 4;
const MAX_PLACES = 24;
const placesByRoot = cached((_, _root: ts.Node) => new Map<string, Place>());
let nextId = 0;

export function placeAt(
  analysis: Analysis,
  origin: Place["origin"],
  root: ts.Node,
  path: readonly string[] = [],
): Place {
  const known = placesByRoot(analysis, root);
  const key = `${origin}\0${path.join("\0")}`;
  let place = known.get(key);
  if (!place) known.set(key, (place = { id: nextId++, origin, root, path }));
  return place;
}

/** The very object that some expression makes, as opposed to one that it holds. */
export function isAllocation(place: Place): boolean {
  return place.origin === "fresh" && place.path.length === 0;
}

/** Without a bound, generic code makes these sets grow exponentially. The last place stands for those that are cut. */
function distinct(analysis: Analysis, places: readonly Place[]): readonly Place[] {
  const all = places.length > 1 ? [...new Set(places)] : places;
  const firstCut = all[MAX_PLACES];
  return firstCut ? [...all.slice(0, MAX_PLACES), placeAt(analysis, "any", firstCut.root)] : all;
}

export function keysOverlap(a: string, b: string): boolean {
  return a === b || a === ELEMENTS || b === ELEMENTS || a === DEEP || b === DEEP;
}

function extended(analysis: Analysis, { origin, root, path }: Place, key: string): Place {
  if (origin === "any") return placeAt(analysis, origin, root);
  return placeAt(analysis, origin, root, path.length < MAX_PATH ? [...path, key] : [...path.slice(0, MAX_PATH), DEEP]);
}

/** The objects that these objects hold under a key. */
export function step(analysis: Analysis, places: readonly Place[], key: string): readonly Place[] {
  return distinct(
    analysis,
    places.flatMap((place) => {
      if (!isAllocation(place)) return [extended(analysis, place, key)];
      const { entries, open } = contentsOf(analysis, place);
      const held = entries.filter((entry) => keysOverlap(entry.key, key)).flatMap((entry) => entry.places);
      return open ? [...held, extended(analysis, place, key)] : held;
    }),
  );
}

/** What iterating over a value yields. A Map stands in for its own entries, which hold what it holds. */
export function elementsOf(analysis: Analysis, value: ts.Expression): readonly Place[] {
  const places = placesOf(analysis, value);
  const elements = step(analysis, places, ELEMENTS);
  return kindOf(analysis, value) === "map" ? [...places, ...elements] : elements;
}

export function keyOf(analysis: Analysis, access: MemberAccess): string {
  const name = memberName(access);
  if (name === undefined) return ELEMENTS;
  const kind = kindOf(analysis, access.expression);
  return (name === "length" || name === "size") && (isCollectionKind(kind) || kind === "untyped") ? ELEMENTS : name;
}

export function keyOfBinding({ parent, propertyName, name, dotDotDotToken }: ts.BindingElement): string {
  const key = propertyName ?? name;
  const isNamed =
    ts.isObjectBindingPattern(parent) && !dotDotDotToken && (ts.isIdentifier(key) || ts.isStringLiteral(key));
  return isNamed && key.text !== "length" && key.text !== "size" ? key.text : ELEMENTS;
}

/** How a call's receiver and arguments stand for a callee's `this` and parameters. */
export interface Binding {
  readonly receiver?: ts.Expression;
  readonly args: readonly ts.Expression[];
  /** Stands for every argument, where a callback is called with values that no expression shows. */
  readonly anyArgument?: readonly Place[];
  /** `this` in a constructor. */
  readonly instance?: Place;
}

export function bindingOf(call: Invocation): Binding {
  return { receiver: receiverOf(call), args: call.arguments ?? [] };
}

/** The caller's expression that a callee's place starts from. */
export function boundExpression(callee: ts.Node, binding: Binding, place: Place): ts.Expression | undefined {
  if (place.origin === "this") return place.root === thisScopeOf(callee) ? binding.receiver : undefined;
  const { root } = place;
  if (!ts.isParameter(root) || root.parent !== callee || root.dotDotDotToken || binding.args.some(ts.isSpreadElement))
    return undefined;
  return binding.args[parametersOf(root.parent).indexOf(root)];
}

/** A callee's place in the caller's terms. */
export function substitute(analysis: Analysis, callee: ts.Node, binding: Binding, place: Place): readonly Place[] {
  const descend = (base: readonly Place[], path = place.path): readonly Place[] =>
    path.reduce((places, key) => step(analysis, places, key), base);
  if (place.origin === "this" && binding.instance) return descend([binding.instance]);
  const expression = boundExpression(callee, binding, place);
  if (expression) return descend(placesOf(analysis, expression));
  const { root } = place;
  if (!ts.isParameter(root) || root.parent !== callee) return [place];
  const isSpread = root.dotDotDotToken !== undefined || binding.args.some(ts.isSpreadElement);
  const given = binding.anyArgument ?? (isSpread ? binding.args.flatMap((each) => placesOf(analysis, each)) : []);
  if (!root.dotDotDotToken) return descend(given);
  return [...given, ...descend(given, place.path.slice(1))];
}

interface Contents {
  readonly entries: readonly { readonly key: string; readonly places: readonly Place[] }[];
  /** It may hold other objects too. */
  readonly open: boolean;
}

function literalEntries(analysis: Analysis, literal: ts.ObjectLiteralExpression): Contents["entries"] {
  return literal.properties.flatMap((property) => {
    if (ts.isSpreadAssignment(property))
      return [{ key: ELEMENTS, places: step(analysis, placesOf(analysis, property.expression), ELEMENTS) }];
    const key = ts.isIdentifier(property.name) || ts.isStringLiteral(property.name) ? property.name.text : ELEMENTS;
    if (ts.isPropertyAssignment(property)) return [{ key, places: placesOf(analysis, property.initializer) }];
    return ts.isShorthandPropertyAssignment(property) ? [{ key, places: placesOf(analysis, property.name) }] : [];
  });
}

function takenFrom(analysis: Analysis, { expression, treatment }: Input): readonly Place[] {
  if (treatment === "stores") return placesOf(analysis, expression);
  if (treatment === "iterates") return elementsOf(analysis, expression);
  return treatment === "reads" || treatment === "mutates"
    ? step(analysis, placesOf(analysis, expression), ELEMENTS)
    : [];
}

/** What a described call hands to its callbacks. */
export function callbackArguments(analysis: Analysis, call: Invocation): readonly Place[] {
  const behaviour = behaviourOf(analysis, call);
  const taken = behaviour ? inputsOf(call, behaviour).flatMap((input) => takenFrom(analysis, input)) : [];
  return builtinOf(analysis, call)?.id.startsWith("JSON") === false
    ? taken
    : [...taken, placeAt(analysis, "unknown", call)];
}

function callbackResults(analysis: Analysis, call: Invocation, callback: ts.Expression): readonly Place[] {
  const inline = unwrap(callback);
  if (isFunctionValue(inline)) return returnedPlaces(analysis, inline);
  if (isPrimitive(analysis, inline)) return [];
  return resultsOf(analysis, call, callback, { args: [], anyArgument: callbackArguments(analysis, call) });
}

/** The objects that a described call takes from its inputs and callbacks, before it unpacks any. */
export function gatheredBy(analysis: Analysis, call: Invocation, behaviour: Behaviour): readonly Place[] {
  const id = builtinOf(analysis, call)?.id ?? "";
  if (/^Object\.(?:keys|getOwnPropertyNames)$|^(?:String|RegExp)#/.test(id)) return [];
  const inputs = inputsOf(call, behaviour);
  const callbacks = inputs.filter(({ treatment }) => treatment === "calls");
  const isMapping = callbacks.length > 0 && /^Array(?:#map|#flatMap|\.from)$/.test(id);
  const isSelecting = /#(?:filter|find\w*|toSorted)$/.test(id);
  const taken = isMapping ? [] : inputs.flatMap((input) => takenFrom(analysis, input));
  return [
    ...taken,
    ...(isSelecting ? [] : callbacks.flatMap(({ expression }) => callbackResults(analysis, call, expression))),
  ];
}

/** The objects that a described call may put into its result. */
function carriedBy(analysis: Analysis, call: Invocation, behaviour: Behaviour): readonly Place[] {
  const carried = gatheredBy(analysis, call, behaviour);
  if (!behaviour.unpacks) return carried;
  const inner = step(analysis, carried, ELEMENTS);
  return behaviour.unpacks === "pairs" ? inner : [...carried, ...inner];
}

function initialContents(analysis: Analysis, place: Place): Contents {
  const { root } = place;
  const holding = (places: readonly Place[], open = false): Contents => ({
    entries: [{ key: ELEMENTS, places }],
    open,
  });
  if (ts.isArrayLiteralExpression(root))
    return holding(root.elements.flatMap((element) => placesOf(analysis, element)));
  if (ts.isObjectLiteralExpression(root))
    return { entries: literalEntries(analysis, root), open: root.properties.some(ts.isGetAccessor) };
  if (ts.isBindingElement(root)) return holding(step(analysis, placesOf(analysis, root.parent), ELEMENTS));
  if (!ts.isCallExpression(root) && !ts.isNewExpression(root)) return holding([]);
  const behaviour = behaviourOf(analysis, root);
  // The new parts of a result are not told apart from the result itself.
  if (behaviour)
    return holding([...carriedBy(analysis, root, behaviour), ...(behaviour.returns === "fresh" ? [] : [place])]);
  if (ts.isNewExpression(root))
    return holding(
      (root.arguments ?? []).flatMap((each) => placesOf(analysis, each)),
      true,
    );
  const entries = calleesOf(analysis, root.expression).functions.flatMap((callee) =>
    returnedPlaces(analysis, callee)
      .filter((made) => isAllocation(made) && contains(callee, made.root))
      .flatMap((made) => partsMadeIn(analysis, callee, made))
      .map(({ key, places }) => ({
        key,
        places: places.flatMap((held) => inCaller(analysis, root, callee, bindingOf(root), held)),
      })),
  );
  return { entries, open: false };
}

/** The contents of an object that a callee makes, and of the objects that it makes to put in there. */
function partsMadeIn(analysis: Analysis, callee: FunctionNode, made: Place): Contents["entries"] {
  const entries: Contents["entries"][number][] = [];
  const seen = new Set([made]);
  for (const place of seen) {
    const contents = contentsOf(analysis, place);
    entries.push(...contents.entries);
    if (contents.open) entries.push({ key: ELEMENTS, places: [extended(analysis, place, ELEMENTS)] });
    for (const held of contents.entries.flatMap((entry) => entry.places)) {
      if (isAllocation(held) && contains(callee, held.root)) seen.add(held);
    }
  }
  return mergedByKey(analysis, entries);
}

/** Everything that is done with a new object, by its own constructor and methods too. */
export const usesOfAllocation = cached((analysis, { root }: Place): readonly Use[] => {
  if (!ts.isExpression(root)) return [{ kind: "escape", node: root }];
  const uses = usesOf(analysis, root);
  if (!ts.isNewExpression(root) || behaviourOf(analysis, root)) return uses;
  const { classes, opaque } = constructionOf(analysis, root.expression);
  const setUp = classes.flatMap((each) =>
    each.members.filter((member) => ts.isConstructorDeclaration(member) || ts.isPropertyDeclaration(member)),
  );
  const capturesThis = (member: ts.ClassElement): boolean =>
    usesOfThis(analysis, member, false).some(
      ({ kind, node }) => kind === "escape" || isFunctionValue(ts.findAncestor(node, isFunction) ?? node),
    );
  return opaque || setUp.some(capturesThis) ? [...uses, { kind: "escape", node: root }] : uses;
});

function mergedByKey(analysis: Analysis, entries: Contents["entries"]): Contents["entries"] {
  const byKey = new Map<string, readonly Place[]>();
  for (const { key, places } of entries) {
    if (places.length > 0) byKey.set(key, distinct(analysis, [...(byKey.get(key) ?? []), ...places]));
  }
  return [...byKey].map(([key, places]) => ({ key, places }));
}

export const contentsOf: (analysis: Analysis, allocation: Place) => Contents = cached(
  (analysis, place: Place) => {
    const initial = initialContents(analysis, place);
    const uses = usesOfAllocation(analysis, place);
    const added = uses
      .flatMap(({ stored = [] }) => stored)
      .map(({ key, value, unpacked }) => ({
        key,
        places: unpacked ? elementsOf(analysis, value) : placesOf(analysis, value),
      }));
    const isChangedUnseen = uses.some(({ kind, stored }) => kind === "escape" || (kind === "mutate" && !stored));
    return { entries: mergedByKey(analysis, [...initial.entries, ...added]), open: initial.open || isChangedUnseen };
  },
  () => ({ entries: [], open: true }),
);

const returnedPlaces: (analysis: Analysis, callee: FunctionNode) => readonly Place[] = cached(
  (analysis, callee: FunctionNode) =>
    distinct(
      analysis,
      returnedValues(callee).flatMap((value) => placesOf(analysis, value)),
    ),
  (analysis, callee) => [placeAt(analysis, "unknown", callee)],
);

function inCaller(
  analysis: Analysis,
  call: ts.Expression,
  callee: FunctionNode,
  binding: Binding,
  place: Place,
): readonly Place[] {
  if (place.origin !== "fresh" || !contains(callee, place.root)) return substitute(analysis, callee, binding, place);
  // An object that the callee also keeps, as a cache does, is not the caller's alone.
  const isHandedOver = isAllocation(place) && usesOfAllocation(analysis, place).every(({ kind }) => kind !== "escape");
  return isHandedOver ? [placeAt(analysis, "fresh", call)] : [placeAt(analysis, "unknown", call), place];
}

function resultsOf(analysis: Analysis, call: ts.Expression, callee: ts.Expression, binding: Binding): readonly Place[] {
  const { functions, opaque } = calleesOf(analysis, callee);
  const results = functions.flatMap((each) =>
    returnedPlaces(analysis, each).flatMap((place) => inCaller(analysis, call, each, binding, place)),
  );
  return opaque || functions.some((each) => each.asteriskToken)
    ? [...results, placeAt(analysis, "unknown", call)]
    : results;
}

function placesOfCall(analysis: Analysis, call: Invocation): readonly Place[] {
  const behaviour = behaviourOf(analysis, call);
  if (!behaviour) {
    if (ts.isCallExpression(call)) return resultsOf(analysis, call, call.expression, bindingOf(call));
    // `new Uint8Array(buffer)` and `new Proxy(target)` are views of something that exists, and a constructor may return its singleton.
    const { classes } = constructionOf(analysis, call.expression);
    const constructors = classes.flatMap(({ members }) => members.filter((each) => ts.isConstructorDeclaration(each)));
    const isNew =
      classes.length > 0 && constructors.every((each) => !isFunction(each) || returnedValues(each).length === 0);
    return [placeAt(analysis, isNew ? "fresh" : "unknown", call)];
  }
  switch (behaviour.returns) {
    case "primitive":
      return [];
    case "element":
      return carriedBy(analysis, call, behaviour);
    case "self":
      return inputsOf(call, behaviour)
        .slice(0, 1)
        .flatMap(({ expression }) => placesOf(analysis, expression));
    case "unknown":
      return [placeAt(analysis, "unknown", call)];
    default:
      return [placeAt(analysis, "fresh", call)];
  }
}

function placesOfParameter(analysis: Analysis, parameter: ts.ParameterDeclaration): readonly Place[] {
  const callback = parameter.parent;
  const call = callerOfCallback(analysis, callback);
  if (!call || !isFunctionValue(callback) || parameter.dotDotDotToken)
    return [placeAt(analysis, "variable", parameter)];
  const index = callback.parameters.indexOf(parameter);
  const isReduce = /#reduce/.test(builtinOf(analysis, call)?.id ?? "");
  const [, seed] = call.arguments ?? [];
  const receiver = receiverOf(call);
  if (isReduce && index === 0) {
    // Returning the accumulator adds nothing to what it may be.
    const others = returnedValues(callback).filter((value) => targetOf(analysis, unwrap(value)) !== parameter);
    return [
      ...(seed ? placesOf(analysis, seed) : callbackArguments(analysis, call)),
      ...others.flatMap((value) => placesOf(analysis, value)),
    ];
  }
  if (isReduce && receiver) return index === 1 ? elementsOf(analysis, receiver) : placesOf(analysis, receiver);
  return index >= 2 && receiver ? placesOf(analysis, receiver) : callbackArguments(analysis, call);
}

function declaredPlaces(analysis: Analysis, variable: Variable): readonly Place[] {
  const initial = variable.initializer ? placesOf(analysis, variable.initializer) : [];
  if (ts.isParameter(variable)) return [...placesOfParameter(analysis, variable), ...initial];
  if (ts.isBindingElement(variable)) {
    if (variable.dotDotDotToken) return [placeAt(analysis, "fresh", variable)];
    return [...step(analysis, placesOf(analysis, variable.parent), keyOfBinding(variable)), ...initial];
  }
  const holder = variable.parent.parent;
  if (ts.isForOfStatement(holder)) return elementsOf(analysis, holder.expression);
  const isGiven = ts.isCatchClause(variable.parent) || ts.getCombinedModifierFlags(variable) & ts.ModifierFlags.Ambient;
  return isGiven ? [placeAt(analysis, "variable", variable)] : initial;
}

const placesOfVariable: (analysis: Analysis, variable: Variable) => readonly Place[] = cached(
  (analysis, variable: Variable) => {
    const assigned = assignmentsTo(analysis, variable).flatMap((name) => {
      const { parent } = name;
      const value = isAssignment(parent) ? parent.right : isVariable(parent) ? parent.initializer : undefined;
      // What another function assigns is in that function's terms, and outlives its call.
      const isHere = ts.findAncestor(name, isFunction) === ts.findAncestor(variable, isFunction);
      return [
        ...(value ? placesOf(analysis, value) : []),
        ...(value && isHere ? [] : [placeAt(analysis, "variable", variable)]),
      ];
    });
    return distinct(analysis, [...declaredPlaces(analysis, variable), ...assigned]);
  },
  (analysis, variable) => [placeAt(analysis, "variable", variable)],
);

function placesOfDeclaration(analysis: Analysis, declaration: ts.Declaration): readonly Place[] {
  if (!isProjectCode(analysis, declaration)) return [placeAt(analysis, "variable", declaration)];
  if (ts.isExportAssignment(declaration)) return placesOf(analysis, declaration.expression);
  return isVariable(declaration)
    ? placesOfVariable(analysis, declaration)
    : [placeAt(analysis, "variable", declaration)];
}

function placesOfMember(analysis: Analysis, access: MemberAccess): readonly Place[] {
  const declarations = propertyOf(analysis, access)?.declarations ?? [];
  // `settings.rates` after `import * as settings`
  const target =
    declarations.some((each) => ts.isVariableDeclaration(each) || ts.isExportSpecifier(each)) &&
    targetOf(analysis, access);
  if (target) return placesOfDeclaration(analysis, target);
  const binding = { receiver: access.expression, args: [] };
  const computed = declarations
    .filter(isFunction)
    .filter((each) => ts.isGetAccessor(each))
    .flatMap((getter) =>
      returnedPlaces(analysis, getter).flatMap((place) => inCaller(analysis, access, getter, binding, place)),
    );
  return [...computed, ...step(analysis, placesOf(analysis, access.expression), keyOf(analysis, access))];
}

function computePlaces(analysis: Analysis, node: ts.Node): readonly Place[] {
  const all = (...values: ts.Expression[]): readonly Place[] => values.flatMap((value) => placesOf(analysis, value));
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return declaredPlaces(analysis, node.parent);
  if (ts.isSpreadElement(node)) return elementsOf(analysis, node.expression);
  if (!ts.isExpression(node) || ts.isOmittedExpression(node) || isPrimitive(analysis, node)) return [];
  const value = unwrap(node);
  if (ts.isIdentifier(value)) {
    const declaration = declarationOf(analysis, value);
    return declaration
      ? placesOfDeclaration(analysis, declaration)
      : [placeAt(analysis, "unknown", value.getSourceFile(), [value.text])];
  }
  if (value.kind === ts.SyntaxKind.ThisKeyword || value.kind === ts.SyntaxKind.SuperKeyword)
    return [placeAt(analysis, "this", thisScopeOf(value))];
  if (isMemberAccess(value)) return placesOfMember(analysis, value);
  if (ts.isCallExpression(value) || ts.isNewExpression(value)) return placesOfCall(analysis, value);
  if (ts.isAwaitExpression(value)) return all(value.expression);
  if (ts.isConditionalExpression(value)) return all(value.whenTrue, value.whenFalse);
  if (isBinary(value, ts.SyntaxKind.EqualsToken, ts.SyntaxKind.CommaToken, ts.SyntaxKind.AmpersandAmpersandToken))
    return all(value.right);
  if (isShortCircuit(value) || isAssignment(value))
    return all((value as ts.BinaryExpression).left, (value as ts.BinaryExpression).right);
  if (ts.isBinaryExpression(value)) return [];
  const isMade =
    ts.isArrayLiteralExpression(value) ||
    ts.isObjectLiteralExpression(value) ||
    ts.isRegularExpressionLiteral(value) ||
    isFunctionValue(value);
  return [placeAt(analysis, isMade ? "fresh" : "unknown", value)];
}

/** The objects that an expression, or the source of a binding pattern, may be. None for a primitive. */
export const placesOf: (analysis: Analysis, node: ts.Node) => readonly Place[] = cached(
  (analysis, node: ts.Node) => distinct(analysis, computePlaces(analysis, node)),
  (analysis, node) => [placeAt(analysis, "variable", node)],
);
