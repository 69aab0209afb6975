// Which reads of a function can be made for all the items beforehand, while the function still runs for each in turn.
import {
  allOf,
  type Analysis,
  effectsOf,
  enclosingFunction,
  type FunctionNode,
  guardsBetween,
  hasNode,
  isAsync,
  isNullishType,
  isPure,
  isWaitedFor,
  mayBeNullish,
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
import { type BatchContext, staysTheSame, type TurnContext } from "../context.js";
import { plainKey } from "../emit/key-syntax.js";
import { sentCallsIn, takerOf } from "../match/sent-calls.js";
import { isAwaited, type Site, siteOf } from "../match/site.js";
import { assumingTableUntouched, writesAgainst } from "../prove/conflicting-writes.js";
import { hazardsIn } from "../prove/key-slice.js";
import { isKept, sharedRelationsProof } from "../prove/shared-rows.js";
import { lockBeforeRead } from "../prove/waits.js";
import { areAllReads, tripsWithin } from "../reporting/trips.js";
import { isRefusal, type Source } from "../sources/model.js";
import { comparesExactly } from "../sources/row-matching.js";
import type { Batched, Caller } from "./model.js";
import type { Entry } from "./slots.js";
import { type KeyList, keyListOf, type Lookup } from "./twin-keys.js";
import { lookupOf, partsOfBody, steadyChecksIn, withDeclarations } from "./twin.js";

export interface EarlyRead extends Lookup {
  readonly keys: KeyList;
  /** The constants and checks that run before its batch. */
  readonly hoisted: readonly ts.Statement[];
  /** The function's names that all this uses. */
  readonly names: readonly ts.Identifier[];
  /** What the Map is to hold for a key without rows. Without it, such a key is read as before. */
  readonly miss?: string;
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
    isAsync(owner) &&
    site.end === site.call &&
    !site.isPointFree &&
    !ts.isOptionalChain(site.call) &&
    isWaitedFor(site.call) &&
    !mayRepeat(site.call) &&
    !hasNode(site.call, ts.isAwaitExpression) &&
    !hasLineDirective(site.call)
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

function keysFit(analysis: Analysis, { equalities = [] }: Batched, key: ts.Expression): boolean {
  return equalities.length > 0 && equalities.every(({ column }) => fitsColumn(analysis, key, column));
}

/** What a key without rows gives. A key that was read from a column of the same type is spelled as the rows spell it. */
function missOf(analysis: Analysis, batched: Batched): { miss?: string; proof: Proof } {
  const { miss, exactMiss, key, equalities = [] } = batched;
  const isAsStored = exactMiss !== undefined && !mayBeNullish(analysis, key) && keysFit(analysis, batched, key);
  return miss === undefined && isAsStored
    ? { miss: exactMiss, proof: comparesExactly(equalities) }
    : { miss, proof: PROVEN };
}

function earlyReadOf(
  context: BatchContext,
  caller: Caller,
  entry: Entry,
  site: Site,
  earlier: readonly EarlyRead[],
): EarlyRead | undefined {
  const { analysis, settings } = context;
  const { body } = entry.callee;
  const parts = partsOfBody(entry.callee);
  const lookup = lookupOf(caller, parts, site);
  if (isRefusal(lookup)) return undefined;
  const { batched } = lookup;
  const canRunFirst = ({ expression }: ts.IfStatement): boolean => !isPure(effectsOf(analysis, expression)).conflict;
  const before = parts.filter((part) => precedes(part, site.call));
  const checks = steadyChecksIn(caller, before, []).filter(canRunFirst);
  const keys = keyListOf({ caller, entry, earlier }, site, batched, checks);
  if (isRefusal(keys)) return undefined;
  const { hoisted, names, proof } = withDeclarations(caller, entry, [...batched.needs, ...keys.needs], checks);
  const turn: TurnContext = { analysis, settings, site, anchor: body, loops: [{ body }], outer: { node: body, body } };
  if (reliesOnGuard(caller, entry, lookup, hoisted) || lockBeforeRead(turn, caller.varies)) return undefined;

  const [read, ...otherReads] = batched.reads;
  const source: Source = { ...batched, keys: [plainKey(analysis, batched.key, batched.keyName)], read, otherReads };
  const own = writesAgainst(turn, source);
  const fixed = [site.call, ...hoisted.filter(ts.isVariableStatement).flatMap(initializersOf)];
  const miss = missOf(analysis, batched);
  const whole = allOf(
    batched.proof,
    keys.proof,
    proof,
    own.proof,
    miss.proof,
    sharedRelationsProof(turn, source),
    ...fixed.flatMap((code) => [staysTheSame(turn, code), staysTheSame(context, code)]),
    batched.mayReject && !keysFit(analysis, batched, batched.key)
      ? stating(`no value of ${mention(batched.key)} makes the batch fail, not even one that would be skipped`)
      : PROVEN,
  );
  // What the loop itself does to the table is assumed once, for all the reads.
  if (whole.conflict || writesAgainst(context, { ...source, isDerived: true }).proof.conflict) return undefined;
  return {
    ...lookup,
    keys,
    hoisted,
    names,
    miss: miss.miss,
    once: own.touchesOwnRow || isKept(turn, source),
    proof: assumingTableUntouched(turn, source, own.suspects, whole),
  };
}

function initializersOf({ declarationList }: ts.VariableStatement): ts.Expression[] {
  return declarationList.declarations.flatMap(({ initializer }) => initializer ?? []);
}

/** `caller` is the function as the maker of its own calls. The reads that are left out stay as they are. */
export function earlyReadsOf(context: BatchContext, caller: Caller, entry: Entry): EarlyRead[] {
  const { analysis } = context;
  const { callee } = entry;
  const found: EarlyRead[] = [];
  for (const site of sentCallsIn(callee.body).map(siteOf)) {
    if (!areAllReads(tripsWithin(analysis, site.call, callee.body)) || !isPlainRead(callee, site)) continue;
    const read = earlyReadOf(context, caller, entry, site, found);
    if (read) found.push(read);
  }
  return found;
}
