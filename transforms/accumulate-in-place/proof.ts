// What it takes for changes in place to give what the copies gave.
import {
  allOf,
  type Analysis,
  constantValue,
  contains,
  effectsOf,
  isInTry,
  isNewObject,
  kindOf,
  kindOfType,
  mayComeFrom,
  mention,
  partsOf,
  type Proof,
  PROVEN,
  readingOf,
  refuted,
  stating,
  supports,
  typeOf,
  unchangedBy,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Addition, type Extension, keyOf, mentionsBase, partsOfAddition } from "./extension.js";
import { canAdd } from "./typing.js";

function mayBeProto(analysis: Analysis, key: ts.Expression): boolean {
  const node = constantValue(analysis, key);
  if (ts.isTemplateExpression(node)) {
    const texts = [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text);
    return "__proto__".startsWith(node.head.text) && texts.every((text) => "__proto__".includes(text));
  }
  return partsOf(analysis, typeOf(analysis, key)).some((type) => {
    if (type.isStringLiteral()) return type.value === "__proto__";
    return !/^(?:number|boolean|bigint|primitive)$/.test(kindOfType(analysis, type));
  });
}

/** A copy defines a key named `__proto__`; an assignment sets the prototype instead. */
export function keepsPrototype(analysis: Analysis, addition: Addition): Proof {
  if (addition.kind === "property") {
    const key = keyOf(addition);
    return key && mayBeProto(analysis, key) ? stating(`${mention(key)} is never "__proto__"`) : PROVEN;
  }
  if (addition.kind !== "properties") return PROVEN;
  const hasAnyKey = (type: ts.Type): boolean =>
    kindOfType(analysis, type) !== "primitive" && (!!type.getStringIndexType() || type.getProperties().length === 0);
  const isParsed = (source: ts.Expression): boolean =>
    ts.isCallExpression(source) &&
    /^(?:untyped|mixed)$/.test(
      kindOfType(analysis, analysis.checker.awaitedType(typeOf(analysis, source)) ?? typeOf(analysis, source)),
    );
  const isOpen =
    partsOf(analysis, typeOf(analysis, addition.value)).some(hasAnyKey) ||
    mayComeFrom(analysis, addition.value, isParsed);
  return isOpen ? stating(`${mention(addition.value)} has no key named "__proto__"`) : PROVEN;
}

/** Whether the statements add bit by bit, where the copy appeared all at once. */
export function isGradual({ additions }: Extension): boolean {
  return additions.some(({ kind }) => kind === "items" || kind === "properties") || additions.length > 1;
}

/** After `try { all = [...all, first, ...load()]; } catch {}`, either everything has been added or nothing. */
function mayStopHalfway(analysis: Analysis, extension: Extension, scope: ts.Node): boolean {
  if (!isGradual(extension) || !isInTry(extension.node, scope)) return false;
  const [first, ...later] = extension.additions;
  // An iterator or a getter may throw part of the way through.
  const isLazy =
    first?.kind === "properties" ||
    (first?.kind === "items" && !/^(?:array|set|untyped)$/.test(kindOf(analysis, first.value)));
  const { hazards, throws } = effectsOf(analysis, later.flatMap(partsOfAddition));
  return isLazy || later.some(({ kind }) => kind === "items") || hazards.length + throws.length > 0;
}

function isNewArray(analysis: Analysis, value: ts.Expression): boolean {
  return kindOf(analysis, value) === "array" && isNewObject(analysis, value);
}

function canIterate(analysis: Analysis, value: ts.Expression): boolean {
  return (
    supports(analysis, value, "for-of") &&
    (kindOf(analysis, value) === "array" || supports(analysis, value, "iteration"))
  );
}

/** `concat` and `Object.assign` look into a value after all are worked out, and a spread or a loop at once. */
function takesSameValues(analysis: Analysis, { additions, node, container }: Extension): Proof {
  if (container !== "object" && !ts.isCallExpression(unwrap(node))) return PROVEN;
  return allOf(
    ...additions.slice(0, -1).map(({ kind, value }, i) => {
      if (kind !== "items" && kind !== "properties") return PROVEN;
      const later = effectsOf(analysis, additions.slice(i + 1).flatMap(partsOfAddition));
      return unchangedBy(analysis, readingOf(analysis, value), later);
    }),
  );
}

function stepsProof(analysis: Analysis, extension: Extension): Proof {
  const { additions, container, node } = extension;
  if (container === "object") {
    const proofs = additions.map((addition) => keepsPrototype(analysis, addition));
    return supports(analysis, node, "Object.assign") ? allOf(...proofs) : refuted("there is no `Object.assign`");
  }
  const lists = additions.filter((addition) => addition.kind === "items");
  const isOneCall = container === "array" && lists.length === 0;
  // In `[...all, ...all]` and `[...all, ...more, all.length]`, the later parts see the old version.
  const seesChange = (addition: Addition, i: number): boolean =>
    mentionsBase(analysis, addition, extension) &&
    (i > 0 || (addition.kind === "items" && !isNewArray(analysis, addition.value)));
  const isPossible =
    canAdd(analysis, extension) &&
    additions.every(({ kind }) => kind !== "either") &&
    (isOneCall || !additions.some(seesChange)) &&
    lists.every(({ value }) => canIterate(analysis, value));
  return isPossible ? allOf(...lists.map(({ proof }) => proof)) : refuted(`${mention(node)} cannot be done in place`);
}

/** For all the extensions of one accumulator, which lives in `scope`. */
export function extensionsProof(analysis: Analysis, extensions: readonly Extension[], scope: ts.Node): Proof {
  // In `all = [...all, xs.map(() => (all = […]))]`, the outer copy undoes the inner one.
  const clashes = (extension: Extension): boolean =>
    extensions.some(
      (other) =>
        other !== extension && (other.container !== extension.container || contains(other.node, extension.node)),
    );
  if (extensions.some((each) => clashes(each) || mayStopHalfway(analysis, each, scope)))
    return refuted("an earlier version comes back");
  return allOf(...extensions.flatMap((each) => [stepsProof(analysis, each), takesSameValues(analysis, each)]));
}
