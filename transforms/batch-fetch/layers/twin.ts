// Derives a function's twin: its form for a list of keys, which gives a Map by the key that was asked for. The Map
// holds only answers that the function would return. For any other key the caller still calls the function itself.
import {
  allOf,
  alwaysExits,
  type Analysis,
  contains,
  declarationOf,
  effectsApartFrom,
  effectsOf,
  enclosingFunction,
  freeReferences,
  type FunctionNode,
  guardsBetween,
  hasNode,
  isConst,
  isInTry,
  isOnlyRead,
  isPrimitiveKind,
  isPure,
  isRepeatable,
  kindOf,
  kindOfType,
  mayRepeat,
  mention,
  mentionActor,
  narrowedIn,
  partsOf,
  type Proof,
  PROVEN,
  refuted,
  returnedValues,
  stating,
  unwrap,
  usesOf,
  widensInCallback,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { isNamedAsLookup, nounIn } from "../emit/names.js";
import { sentCallsIn } from "../match/sent-calls.js";
import { isAwaited, type Site, siteOf } from "../match/site.js";
import { hazardsIn } from "../prove/key-slice.js";
import { tripsOf } from "../reporting/trips.js";
import { isRefusal, type Refusal } from "../sources/model.js";
import { type Handling, isMissTest, passThrough } from "../sources/wrappers.js";
import { batchedCall } from "./batched-call.js";
import { type Answers, byPerson, type Caller } from "./model.js";
import { constantOf, type Entry, type Input, inputsUsedBy, inside, isSlot } from "./slots.js";
import { type KeyList, keyListOf, type Lookup } from "./twin-keys.js";
import { canSpellInputs, implementsInterface, type Place, placeOf } from "./twin-place.js";

export interface Twin {
  readonly entry: Entry;
  readonly place: Place;
  readonly answers: Answers;
  readonly inputs: readonly Input[];
  /** The constants and checks that are the same for every key, and run once. */
  readonly hoisted: readonly ts.Statement[];
  readonly lookups: readonly (Lookup & { readonly keys: KeyList })[];
  /** What runs for each key up to its last read, and after it. Absent where the function only passes a read on. */
  readonly perKey?: { readonly head: readonly ts.Node[]; readonly tail: readonly ts.Statement[] };
}

const AS_IT_IS: Handling = { takesFirst: false };

/** The statements of a body that succeeds. What a `catch` around them all does is left to the single call. */
export function partsOfBody({ body }: FunctionNode): readonly ts.Node[] {
  if (!ts.isBlock(body)) return [body];
  const last = body.statements.at(-1);
  const isTried = last && ts.isTryStatement(last) && !last.finallyBlock;
  return isTried ? [...body.statements.slice(0, -1), ...last.tryBlock.statements] : body.statements;
}

export function resultTypeOfFunction({ checker }: Analysis, callee: FunctionNode): ts.Type | undefined {
  const [signature] = checker.typeBelievingCasts(callee).getCallSignatures();
  return signature && checker.awaitedType(signature.getReturnType());
}

function missTestsAfter(
  analysis: Analysis,
  parts: readonly ts.Node[],
  variable: ts.VariableDeclaration,
): ts.Statement[] {
  const isRow = (node: ts.Expression): boolean => ts.isIdentifier(node) && declarationOf(analysis, node) === variable;
  const at = parts.indexOf(variable.parent.parent);
  const following = at < 0 ? [] : parts.slice(at + 1);
  const isMiss = (it: ts.Node): it is ts.IfStatement =>
    ts.isIfStatement(it) && !it.elseStatement && isMissTest(it.expression, isRow);
  const end = following.findIndex((it) => !isMiss(it));
  return following.slice(0, end < 0 ? undefined : end).filter(isMiss);
}

export function lookupOf(caller: Caller, parts: readonly ts.Node[], site: Site): Lookup | Refusal {
  const { analysis } = caller;
  const batched = batchedCall(caller, site, AS_IT_IS);
  if (isRefusal(batched)) return batched;
  const { parent } = site.value;
  const isHeld = ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name) && isConst(parent) && isAwaited(site);
  const variable = isHeld ? parent : undefined;
  // A count of 0, or an inner twin's empty array, is in the Map and still takes the branch for a miss.
  const kind = kindOf(analysis, site.value);
  const isTruthy = !batched.holds && !isPrimitiveKind(kind) && !(batched.isDerived && kind !== "object");
  const tests = variable && isTruthy ? missTestsAfter(analysis, parts, variable) : [];
  const onlyReturns = (test: ts.Statement): boolean => !isPure(effectsOf(analysis, test)).conflict;
  return { site, batched, variable, missTests: batched.miss !== undefined && tests.every(onlyReturns) ? [] : tests };
}

/** The statements that declare these names, and those that they need in turn. */
export function withDeclarations(
  caller: Caller,
  { callee }: Entry,
  names: readonly ts.Identifier[],
  checks: readonly ts.IfStatement[],
): { hoisted: ts.Statement[]; names: ts.Identifier[]; proof: Proof } {
  const { analysis } = caller;
  const parts = partsOfBody(callee);
  const all = [...names, ...checks.flatMap(({ expression }) => freeReferences(analysis, expression))];
  const code: ts.Node[] = checks.map(({ expression }) => expression);
  const hoisted = new Set<ts.Statement>(checks);
  const proofs: Proof[] = [];
  for (const name of all) {
    const constant = constantOf(analysis, callee, name);
    const statement = constant?.parent.parent as ts.VariableStatement;
    if (!constant?.initializer || hoisted.has(statement)) continue;
    if (!parts.includes(statement) || statement.declarationList.declarations.length > 1)
      proofs.push(refuted(`${mention(name)} is not declared by itself at the top of its function`));
    hoisted.add(statement);
    code.push(constant.initializer);
    all.push(...freeReferences(analysis, constant));
  }
  const [hazard] = code.flatMap((node) => hazardsIn(caller, node));
  return {
    hoisted: [...hoisted].sort((a, b) => a.pos - b.pos),
    names: all,
    proof: allOf(
      ...proofs,
      isPure(effectsOf(analysis, code)),
      hazard ? refuted(`${mention(hazard)} could throw`) : PROVEN,
    ),
  };
}

function passingTwin(caller: Caller, entry: Entry, place: Place): Twin | undefined {
  const { analysis } = caller;
  // A twin that stands behind an interface cannot leave its misses for the caller to know.
  const body = implementsInterface(analysis, place) ? undefined : passThrough(analysis, entry.callee);
  if (!body) return undefined;
  const site = siteOf(body.call);
  const given = analysis.checker.awaitedType(analysis.checker.typeBelievingCasts(body.call));
  const kind = given && kindOfType(analysis, given);
  const isMissClear = !body.onMiss || (!!kind && !isPrimitiveKind(kind) && (kind !== "array" || body.takesFirst));
  // The caller would get the rows' own type, which a cast or an annotation may differ from.
  const declared = resultTypeOfFunction(analysis, entry.callee)?.getNonNullableType();
  const row = (body.takesFirst ? given?.getNumberIndexType() : given)?.getNonNullableType();
  if (!isMissClear || !declared || !row || !analysis.checker.isAssignable(row, declared)) return undefined;
  const batched = batchedCall(caller, site, body);
  if (isRefusal(batched) || !isSlot(analysis, entry, batched.key)) return undefined;
  const { hoisted, names, proof } = withDeclarations(caller, entry, batched.needs, []);
  const constants = body.constants.flatMap(({ initializer }) => initializer ?? []);
  const keys: KeyList = { isOwn: true, needs: [], skipped: [], proof: PROVEN, spell: (list) => list };
  return {
    entry,
    place,
    hoisted,
    inputs: inputsUsedBy(analysis, entry, names),
    lookups: [{ site, batched, keys, missTests: [] }],
    answers: { ...batched, proof: allOf(batched.proof, proof, isPure(effectsOf(analysis, constants))) },
  };
}

/** Two keys may lead to one row, which each call had a copy of. */
function sharingProof(analysis: Analysis, { site, batched }: Lookup, keys: KeyList): Proof {
  if ((keys.isOwn && !batched.identify) || batched.sharing === "always" || isOnlyRead(analysis, site.value, true))
    return PROVEN;
  return usesOf(analysis, site.value, true).some(({ kind }) => kind === "mutate")
    ? refuted(`it changes what ${mentionActor(site.call)} gives, which several items would share`)
    : stating(`nothing changes what ${mentionActor(site.call)} gives, which several items may share`);
}

function nullishResultOf(analysis: Analysis, result: ts.Type): Answers["holds"] {
  const flags = partsOf(analysis, result).reduce((all, part) => all | part.flags, 0);
  const { Undefined, Void, Any, Unknown, Null } = ts.TypeFlags;
  const isStrict = analysis.options.strictNullChecks ?? analysis.options.strict;
  return !isStrict || flags & (Undefined | Void | Any | Unknown) ? "undefined" : flags & Null ? "null" : undefined;
}

function readsIn(analysis: Analysis, callee: FunctionNode, parts: readonly ts.Node[]): Site[] | Refusal {
  const sites = parts
    .flatMap(sentCallsIn)
    .filter((call) => tripsOf(analysis, call).count > 0)
    .map(siteOf);
  const isPlain = (site: Site): boolean =>
    site.end === site.call &&
    enclosingFunction(site.call) === callee &&
    !mayRepeat(site.call) &&
    !hasNode(site.call, ts.isAwaitExpression) &&
    !parts.some((part) => contains(part, site.call) && isInTry(site.call, part)) &&
    (isAwaited(site) || returnedValues(callee).some((value) => unwrap(value) === site.call));
  const odd = sites.find((site) => !isPlain(site));
  if (odd) return byPerson(`${mentionActor(odd.call)} is not simply awaited.`);
  const isHoisted = (node: ts.Node): boolean => ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node);
  return sites.length > 0 && !parts.some(isHoisted) ? sites : byPerson("Its reads are out of reach.");
}

/** The tests that leave the function alike for every key. */
export function steadyChecksIn(caller: Caller, parts: readonly ts.Node[], reads: readonly Site[]): ts.IfStatement[] {
  return parts
    .filter(ts.isIfStatement)
    .filter((it) => !it.elseStatement && alwaysExits(it.thenStatement) && !caller.varies(it.expression))
    .filter((it) => !reads.some(({ call }) => contains(it, call)));
}

function mappingTwin(caller: Caller, entry: Entry, place: Place): Twin | Refusal {
  const { analysis } = caller;
  const { callee } = entry;
  const parts = partsOfBody(callee);
  const sites = readsIn(analysis, callee, parts);
  if (!Array.isArray(sites)) return sites;
  const lastRead = parts.findLastIndex((part) => sites.some(({ call }) => contains(part, call)));
  const checks = steadyChecksIn(caller, parts.slice(0, lastRead), sites);
  const lookups: (Lookup & { keys: KeyList })[] = [];
  for (const site of sites) {
    const lookup = lookupOf(caller, parts, site);
    if (isRefusal(lookup)) return lookup;
    const keys = keyListOf({ caller, entry, earlier: lookups }, site, lookup.batched, checks);
    if (isRefusal(keys)) return keys;
    lookups.push({ ...lookup, keys });
  }
  const needs = lookups.flatMap(({ batched, keys }) => [...batched.needs, ...keys.needs]);
  const { hoisted, names, proof } = withDeclarations(caller, entry, needs, checks);

  const dropped = [...hoisted, ...lookups.flatMap(({ missTests }) => missTests)];
  const kept = parts.filter((part) => !dropped.includes(part as ts.Statement));
  const isLookedUp = (node: ts.Node): boolean =>
    lookups.some(({ site, batched }) => contains(site.value, node) && !contains(batched.key, node));
  const tail = kept.filter((part) => parts.indexOf(part) > lastRead).filter(ts.isStatement);
  const head: ts.Node[] = [];
  const used = tail.flatMap((part) => freeReferences(analysis, part));
  // From the end, so that a filter which only the read used goes, with what only it used.
  for (const part of kept.filter((it) => parts.indexOf(it) <= lastRead).reverse()) {
    const inPart = lookups.filter(({ site }) => contains(part, site.call));
    const isUnused =
      ts.isVariableStatement(part) &&
      inPart.length === 0 &&
      !used.some((name) => contains(part, declarationOf(analysis, name) ?? name.getSourceFile())) &&
      part.declarationList.declarations.every(
        (it) => it.initializer && !isPure(effectsOf(analysis, it.initializer)).conflict,
      );
    if (isUnused) continue;
    head.unshift(part);
    used.push(
      ...freeReferences(analysis, part).filter((name) => !isLookedUp(name)),
      ...inPart.flatMap(({ batched }) => freeReferences(analysis, batched.key)),
    );
  }

  const isPerKey = (node: ts.Node): boolean => kept.some((part) => contains(part, node)) && !isLookedUp(node);
  const isPromised = (value: ts.Expression): boolean =>
    isPerKey(value) && !!analysis.checker.typeBelievingCasts(value).getProperty("then");
  const promised = returnedValues(callee).find(isPromised);
  const isInBranch = (node: ts.Node): boolean =>
    guardsBetween(analysis, node, callee.body).some((it) => contains(it.node, node));
  const narrowed = [
    ...(checks.length > 0 ? kept : []).flatMap((it) =>
      narrowedIn(analysis, it).filter((node) => widensInCallback(analysis, node)),
    ),
    ...sites.flatMap(({ call }) => (isInBranch(call) ? narrowedIn(analysis, call) : [])),
  ].find((node) => !caller.varies(node));
  const result = resultTypeOfFunction(analysis, callee);
  if (!result) return byPerson("Its result has no type.");
  const [first] = lookups;
  return {
    entry,
    place,
    hoisted,
    lookups,
    perKey: { head, tail },
    inputs: inputsUsedBy(analysis, entry, [...names, ...used]),
    answers: {
      noun: isNamedAsLookup(place.single)
        ? (nounIn(place.single) ?? first?.batched.noun ?? "result")
        : (/^(\w+)(Of|For)$/.exec(place.single)?.[1] ?? "result"),
      keyName: entry.slotName,
      reads: lookups.flatMap(({ batched }) => batched.reads),
      isDerived: true,
      holds: nullishResultOf(analysis, result),
      mayReject: lookups.some(({ batched }) => batched.mayReject),
      sharing: isPrimitiveKind(kindOfType(analysis, result)) ? "always" : "ifOnlyRead",
      proof: allOf(
        proof,
        isRepeatable(effectsApartFrom(effectsOf(analysis, callee.body), (node) => !isPerKey(node))),
        promised ? refuted(`it returns the promise of ${mentionActor(promised)}`) : PROVEN,
        narrowed ? refuted(`${mention(narrowed)} relies on a test`) : PROVEN,
        ...lookups.flatMap((it) => [it.batched.proof, it.keys.proof, sharingProof(analysis, it, it.keys)]),
      ),
    },
  };
}

export function twinOf(outer: Caller, entry: Entry): Twin | Refusal {
  const { analysis } = outer;
  const place = outer.layers.includes(entry.callee) ? undefined : placeOf(analysis, entry);
  if (!place) return byPerson("There is no place for a batch form beside it.");
  const caller = inside(outer, entry);
  const twin = passingTwin(caller, entry, place) ?? mappingTwin(caller, entry, place);
  if (isRefusal(twin)) return twin;
  // Also in a branch that is left to the single call: after it, the other answers could be stale.
  const { writes, queries } = effectsOf(analysis, entry.callee.body);
  const [write] = [...writes, ...queries.filter(({ kind }) => kind === "write")];
  const conflict = write ? `${mentionActor(write.node)} changes something` : twin.answers.proof.conflict;
  if (conflict) return byPerson(`In \`${place.single}()\`, ${conflict}.`);
  return canSpellInputs(analysis, entry, twin.inputs)
    ? twin
    : byPerson("The types of its parameters cannot be written.");
}
