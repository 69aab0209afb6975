// Which reads of a function can be made for all the items beforehand, while the function still runs for each in turn.
import {
  allOf,
  type Analysis,
  contains,
  declarationOf,
  effectsOf,
  enclosingFunction,
  exitsOf,
  freeReferences,
  type FunctionNode,
  guardsBetween,
  hasNode,
  isAsync,
  isNullishType,
  isPure,
  isWaitedFor,
  mayRepeat,
  mention,
  narrowedIn,
  partsOf,
  precedes,
  type Proof,
  PROVEN,
  sameSyntax,
  stating,
  typeOf,
  unwrap,
  widensInCallback,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { hasLineDirective } from "../../../src/edit/index.js";
import { fitsColumn } from "../../../src/libraries/databases/rules/key-origins.js";
import { staysTheSame, type TurnContext } from "../context.js";
import { sentCallsIn, takerOf } from "../match/sent-calls.js";
import { isAwaited, type Site, siteOf } from "../match/site.js";
import { assumingTableUntouched, writesAgainst } from "../prove/conflicting-writes.js";
import { hazardsIn } from "../prove/key-slice.js";
import { callStays } from "../prove/plan.js";
import { isKept, sharedRelationsProof } from "../prove/shared-rows.js";
import { lockBeforeRead } from "../prove/waits.js";
import { areAllReads, tripsWithin } from "../reporting/trips.js";
import { isRefusal } from "../sources/model.js";
import { sourceOf } from "./batched-call.js";
import { handOversOf } from "./hand-over.js";
import type { Batched, Caller } from "./model.js";
import { constantOf, type Entry } from "./slots.js";
import { type KeyList, keyListOf, type Lookup } from "./twin-keys.js";
import { lookupOf, partsOfBody, steadyChecksIn, withDeclarations } from "./twin.js";

export interface EarlyRead extends Lookup {
  readonly keys: KeyList;
  /** The constants and checks that run before its batch. */
  readonly hoisted: readonly ts.Statement[];
  /** The function's names that all this uses. */
  readonly names: readonly ts.Identifier[];
  /** Each value is handed out once, and a key that comes again is read again. */
  readonly once: boolean;
  readonly proof: Proof;
}

/** Whether the call's promise is awaited or returned by the function, or by an `(async () => …)()` in it. */
function isPlainRead(callee: FunctionNode, site: Site): boolean {
  const owner = enclosingFunction(site.call);
  const taker = owner && takerOf(owner);
  const runsInPlace =
    !!taker &&
    ts.isArrowFunction(owner) &&
    unwrap(taker.expression) === owner &&
    enclosingFunction(taker) === callee &&
    isAwaited(siteOf(taker)) &&
    !mayRepeat(taker);
  return (
    !!owner &&
    (owner === callee || runsInPlace) &&
    !site.isPointFree &&
    !ts.isOptionalChain(site.call) &&
    isWaitedFor(site.end) &&
    !mayRepeat(site.call) &&
    !hasNode(site.call, ts.isAwaitExpression) &&
    !hasLineDirective(site.call)
  );
}

/** A function that is not `async` may hand on a builder, which no promise can stand in for. */
function canAnswerAtOnce(analysis: Analysis, { call, end }: Site): boolean {
  const owner = enclosingFunction(call);
  return (
    end !== call ||
    (!!owner && isAsync(owner)) ||
    analysis.checker.typeBelievingCasts(call).getSymbol()?.name === "Promise"
  );
}

/** Past `if (!ctx.user) throw …`, the query may say `ctx.user.id`. Its batch, in another function, may not. */
function reliesOnGuard(caller: Caller, { callee }: Entry, read: Lookup, hoisted: readonly ts.Statement[]): boolean {
  const { analysis } = caller;
  const isChecked = guardsBetween(analysis, read.site.call, callee.body).every(
    ({ node, test }) => hoisted.includes(node as ts.Statement) || (test && caller.varies(test)),
  );
  const mayBeMissing = (node: ts.Node): boolean =>
    !ts.isCallExpression(node) && partsOf(analysis, typeOf(analysis, node)).some(isNullishType);
  const isLost = (node: ts.Expression): boolean =>
    !isChecked ||
    widensInCallback(analysis, node) ||
    !hoisted.some((it) => ts.isIfStatement(it) && hasNode(it.expression, (name) => sameSyntax(name, node)));
  return [read.site.call, ...hoisted.filter(ts.isVariableStatement)]
    .flatMap((code) => [...narrowedIn(analysis, code).filter(isLost), ...hazardsIn(caller, code).filter(mayBeMissing)])
    .some((node) => !caller.varies(node));
}

/** `if (!isUrgent) return;` may spare nearly every item its read, and a list of keys alone cannot tell which. */
function isSkippedByOtherInput(analysis: Analysis, { callee, unsteady }: Entry, { skipped }: KeyList): boolean {
  const isLeftOut = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    const value = constantOf(analysis, callee, name)?.initializer;
    if (value) return !hasNode(value, ts.isAwaitExpression) && freeReferences(analysis, value).some(isLeftOut);
    return !!declaration && unsteady.some((input) => contains(input, declaration));
  };
  return skipped.some(
    (test) =>
      exitsOf(ts.findAncestor(test, ts.isStatement) ?? test).some(ts.isReturnStatement) &&
      freeReferences(analysis, test).some(isLeftOut),
  );
}

function keysFit(analysis: Analysis, { equalities = [], key, parts }: Batched): boolean {
  return (
    equalities.length > 0 && equalities.every(({ column, value }) => fitsColumn(analysis, parts ? value : key, column))
  );
}

/** `turns` are the loop and the functions between it and this one, which comes last. */
function earlyReadOf(
  turns: readonly TurnContext[],
  caller: Caller,
  entry: Entry,
  lookup: Lookup,
  earlier: readonly EarlyRead[],
): EarlyRead | undefined {
  const { analysis } = caller;
  const [turn, outerTurns] = [turns.at(-1) as TurnContext, turns.slice(0, -1)];
  const parts = partsOfBody(entry.callee);
  const { site, batched } = lookup;
  const canRunFirst = ({ expression }: ts.IfStatement): boolean => !isPure(effectsOf(analysis, expression)).conflict;
  const before = parts.filter((part) => precedes(part, site.call));
  const checks = steadyChecksIn(caller, before, []).filter(canRunFirst);
  const keys = keyListOf({ caller, entry, earlier }, site, batched, checks);
  if (isRefusal(keys) || isSkippedByOtherInput(analysis, entry, keys)) return undefined;
  const { hoisted, names, proof } = withDeclarations(caller, entry, [...batched.needs, ...keys.needs], checks);
  if (reliesOnGuard(caller, entry, lookup, hoisted) || lockBeforeRead(turn, caller.varies)) return undefined;

  const source = sourceOf(analysis, batched);
  const own = writesAgainst(turn, source);
  const fixed = [
    ...(batched.handOver?.passed ?? [site.call]),
    ...hoisted.filter(ts.isVariableStatement).flatMap(initializersOf),
  ];
  const whole = allOf(
    batched.proof,
    keys.proof,
    proof,
    own.proof,
    sharedRelationsProof(turn, source),
    ...fixed.flatMap((code) => turns.map((it) => staysTheSame(it, code))),
    batched.handOver ? callStays(turn, source) : PROVEN,
    batched.mayReject && !keysFit(analysis, batched)
      ? stating(`no value of ${mention(batched.key)} makes the batch fail, not even one that would be skipped`)
      : PROVEN,
  );
  // What the callers do to the table is assumed where they are judged.
  const isStale = outerTurns.some((it) => writesAgainst(it, { ...source, isDerived: true }).proof.conflict);
  if (whole.conflict || isStale) return undefined;
  return {
    ...lookup,
    keys,
    hoisted,
    names,
    once: own.touchesOwnRow || isKept(turn, source),
    proof: assumingTableUntouched(turn, source, own.suspects, whole),
  };
}

function initializersOf({ declarationList }: ts.VariableStatement): ts.Expression[] {
  return declarationList.declarations.flatMap(({ initializer }) => initializer ?? []);
}

function* lookupsOf(turns: readonly TurnContext[], caller: Caller, { callee }: Entry, site: Site): Generator<Lookup> {
  const trips = tripsWithin(caller.analysis, site.call, callee.body);
  if (!trips.examples.some(({ kind }) => kind === "read") || !isPlainRead(callee, site)) return;
  const lookup =
    areAllReads(trips) && canAnswerAtOnce(caller.analysis, site)
      ? lookupOf(caller, partsOfBody(callee), site)
      : undefined;
  if (lookup && !isRefusal(lookup)) yield lookup;
  for (const batched of handOversOf(caller, turns, site)) yield { site, batched, missTests: [] };
}

/** `caller` is the function as the maker of its own calls. The reads that are left out stay as they are. */
export function earlyReadsOf(outerTurns: readonly TurnContext[], caller: Caller, entry: Entry): EarlyRead[] {
  const { analysis, settings } = outerTurns[0] as TurnContext;
  const { body } = entry.callee;
  const found: EarlyRead[] = [];
  // One change gives a function its parameter once.
  const isHandedOver = (callee: FunctionNode): boolean =>
    found.some((it) => it.batched.handOver?.callees.includes(callee));
  for (const site of sentCallsIn(body).map(siteOf)) {
    const turns = [
      ...outerTurns,
      { analysis, settings, site, anchor: body, loops: [{ body }], outer: { node: body, body } },
    ];
    for (const lookup of lookupsOf(turns, caller, entry, site)) {
      const read =
        !lookup.batched.handOver?.callees.some(isHandedOver) && earlyReadOf(turns, caller, entry, lookup, found);
      if (!read) continue;
      found.push(read);
      break;
    }
  }
  return found;
}
