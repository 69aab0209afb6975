// What a new object holds: what it was made from, and what is put in later.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { behaviourOf, calleesOf, callerOfCallback, constructionOf, type Input, inputsOf } from "../calls/callees.js";
import { callInputsOf, inCaller, resultsOf, returnedPlaces } from "../calls/substitution.js";
import { cached } from "../context.js";
import { type Analysis, type Behaviour, ELEMENTS, type Invocation, type Place } from "../model.js";
import { contains, type FunctionNode, isFunction, isFunctionValue, unwrap, withWrappers } from "../syntax/nodes.js";
import { isPrimitive } from "../types/kinds.js";
import { type Use, usesOf, usesOfThis } from "./escape.js";
import { distinct, extended, isAllocation, placeAt, step } from "./places.js";
import { iteratedPlaces, placesOf } from "./points-to.js";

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
  if (treatment === "iterates") return iteratedPlaces(analysis, expression);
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
  return resultsOf(analysis, call, callback, { args: [], anyArgument: () => callbackArguments(analysis, call) });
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
export function carriedBy(analysis: Analysis, call: Invocation, behaviour: Behaviour): readonly Place[] {
  const carried = gatheredBy(analysis, call, behaviour);
  if (!behaviour.unpacks) return carried;
  const inner = step(analysis, carried, ELEMENTS);
  return behaviour.unpacks === "pairs" ? inner : [...carried, ...inner];
}

function computeInitialContents(analysis: Analysis, place: Place): Contents {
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
  if (behaviour) {
    const hasNewParts = behaviour.returns !== "fresh" && !/#(?:keys|values)$/.test(builtinOf(analysis, root)?.id ?? "");
    // The new parts of a result are not told apart from the result itself.
    return holding([...carriedBy(analysis, root, behaviour), ...(hasNewParts ? [place] : [])]);
  }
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
        places: places.flatMap((held) => inCaller(analysis, root, callee, callInputsOf(root), held)),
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

const initialContents = cached(computeInitialContents, () => ({ entries: [], open: true }));

/** The `[user.id, user]` of `new Map(users.map((user) => [user.id, user]))` is taken apart at once. */
function isPassingPair(analysis: Analysis, literal: ts.Expression): boolean {
  const { parent } = withWrappers(literal);
  const mapping = ts.isArrayLiteralExpression(literal) ? callerOfCallback(analysis, parent) : undefined;
  const taker = mapping && builtinOf(analysis, mapping)?.id === "Array#map" ? mapping.parent : undefined;
  return taker !== undefined && ts.isCallOrNewExpression(taker) && behaviourOf(analysis, taker)?.unpacks === "pairs";
}

/** Everything that is done with a new object, by its own constructor and methods too. */
export const usesOfAllocation = cached(
  (analysis, place: Place): readonly Use[] => {
    const { root } = place;
    if (!ts.isExpression(root)) return [{ kind: "escape", node: root }];
    if (isPassingPair(analysis, root)) return [];
    // Where a result stands for its parts too, `url.searchParams.set(…)` is something done with `url`.
    const standsForParts =
      ts.isCallOrNewExpression(root) &&
      initialContents(analysis, place).entries.some(({ places }) => places.includes(place));
    const uses = usesOf(analysis, root, standsForParts);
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
  },
  (_, { root }): readonly Use[] => [{ kind: "escape", node: root }],
);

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
        places: unpacked ? iteratedPlaces(analysis, value) : placesOf(analysis, value),
      }));
    const isChangedUnseen = uses.some(({ kind, stored }) => kind === "escape" || (kind === "mutate" && !stored));
    return { entries: mergedByKey(analysis, [...initial.entries, ...added]), open: initial.open || isChangedUnseen };
  },
  () => ({ entries: [], open: true }),
);
