// For a function that can have no twin, since it logs, writes or takes more than a key from each item. A new function
// beside it makes its reads for all the items, and it takes what that found as one more, optional, argument.
import {
  allOf,
  type Analysis,
  effectsOf,
  type FunctionNode,
  functionOf,
  holderOf,
  invocationOf,
  isFunction,
  isOverList,
  isPure,
  type Proof,
  receiverAt,
  referencesInProject,
  sameSyntax,
  stating,
  supports,
  unchangedByVisibleCode,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, declarationsAround, identifiersWithin } from "../../../src/edit/index.js";
import { queriesBehind, type Read } from "../../../src/libraries/databases/index.js";
import type { BatchContext, TurnContext } from "../context.js";
import { HANDED_OVER, handedOverIn, passesOn, takesHandedOver } from "../match/fallback.js";
import { sentCallsIn } from "../match/sent-calls.js";
import type { Site } from "../match/site.js";
import { tripsOf } from "../reporting/trips.js";
import type { Source } from "../sources/model.js";
import { callerIn, sourceOf } from "./batched-call.js";
import { type EarlyRead, earlyReadsOf } from "./early-reads.js";
import { addHandOver, appendItem, ownerTypeOf } from "./hand-over-code.js";
import type { Batched, Caller } from "./model.js";
import { entriesOf, type Entry, type Input, inputsUsedBy, inside, joined, partsAt } from "./slots.js";
import {
  canSpellInputs,
  forEachOf,
  implementsInterface,
  memberOf,
  nameOfFunction,
  namesPassed,
  neighbourNamed,
  type Place,
  placeAmong,
  reachOf,
  spellArguments,
} from "./twin-place.js";

const MAX_LAYERS = 3;

/** Below this share of an item's round trips, the saving is not worth a parameter. */
const LEAST_SHARE = 1 / 3;

interface Prefetch {
  readonly inputs: readonly Input[];
  readonly reads: readonly Read[];
  readonly proof: Proof;
  /** How many round trips an item is spared. */
  readonly saved: number;
  /** Empty where an earlier change has added the function. */
  readonly added: readonly EarlyRead[];
}

/** A client chooses all the arguments of a server action, and must not supply its rows. */
function isServerAction(callee: FunctionNode): boolean {
  const statements = [...callee.getSourceFile().statements, ...(ts.isBlock(callee.body) ? callee.body.statements : [])];
  return statements.some(
    (it) => ts.isExpressionStatement(it) && ts.isStringLiteral(it.expression) && it.expression.text === "use server",
  );
}

/** `ids.map(load)` would pass an index for the new parameter, and a framework whatever it likes. */
function canTakeAnother(analysis: Analysis, callee: FunctionNode, { member, single }: Place): boolean {
  const holder = holderOf(callee);
  const hasParentheses = callee.getChildren().some((it) => it.kind === ts.SyntaxKind.OpenParenToken);
  const isDecorated = [member, ...callee.parameters].some((it) => ts.canHaveDecorators(it) && ts.getDecorators(it));
  const isTypedApart = holder !== callee && !!holder && "type" in holder && holder.type !== undefined;
  const overloads = neighbourNamed(analysis, member, single)?.declarations ?? [];
  if (!holder || !hasParentheses || isDecorated || isTypedApart || overloads.length > 1 || callee.typeParameters)
    return false;
  const isPlainCall = (use: ts.Expression): boolean => {
    const args = invocationOf(use)?.arguments;
    return !!args && args.length <= callee.parameters.length && !args.some(ts.isSpreadElement);
  };
  return (
    ownerTypeOf(member) !== undefined &&
    !isServerAction(callee) &&
    !implementsInterface(analysis, { member, single }) &&
    identifiersWithin(callee, HANDED_OVER).length + declarationsAround(HANDED_OVER, callee).length === 0 &&
    referencesInProject(analysis, holder).every(isPlainCall)
  );
}

function newPrefetch(outer: Caller, turns: readonly TurnContext[], entry: Entry, place: Place): Prefetch | undefined {
  const { analysis } = outer;
  const added = earlyReadsOf(turns, { ...inside(outer, entry), takesParts: true }, entry);
  const inputs = inputsUsedBy(
    analysis,
    entry,
    added.flatMap(({ names }) => names),
  );
  if (added.length === 0 || !canSpellInputs(analysis, entry, inputs) || !canTakeAnother(analysis, entry.callee, place))
    return undefined;
  const text = "no mock or code outside the project minds a function's new last parameter";
  return {
    inputs,
    added,
    saved: added.reduce(
      (sum, { site, batched }) => sum + (batched.handOver?.saved ?? tripsOf(analysis, site.call).count),
      0,
    ),
    reads: added.flatMap(({ batched }) => batched.reads),
    proof: allOf(...added.map(({ proof }) => proof), stating(text)),
  };
}

/** The function's own code was judged when it got the parameter. What is left to judge is the loop. */
function existingPrefetch(analysis: Analysis, entry: Entry, { member, name, single }: Place): Prefetch | undefined {
  const declaration = neighbourNamed(analysis, member, name)?.valueDeclaration;
  if (!declaration || !isFunction(declaration)) return undefined;
  const own = [...entry.inputs.keys()].filter((it) => it !== entry.slot && !entry.unsteady.includes(it));
  const named = declaration.parameters.map((it) =>
    [...entry.inputs.keys()].find((input) => sameSyntax(input.name, it.name)),
  );
  const inputs = named.map((input) => (input ? own.find((it) => it === input) : entry.slot));
  const calls = [...handedOverIn(entry.callee), ...sentCallsIn(entry.callee.body).filter(passesOn)];
  const queries = calls.flatMap((call) => queriesBehind(analysis, effectsOf(analysis, call).queries));
  const reads = queries.flatMap(({ query }) => (query?.action === "read" ? query : []));
  if (!inputs.every((it) => it !== undefined) || inputs.filter((it) => it === entry.slot).length !== 1)
    return undefined;
  const text = `\`${name}()\` still reads what \`${single}()\` would, also for an item that it would skip`;
  return reads.length > 0 ? { inputs, reads, added: [], saved: reads.length, proof: stating(text) } : undefined;
}

function handOverOf(caller: Caller, turns: readonly TurnContext[], site: Site, entry: Entry): Batched | undefined {
  const { analysis } = caller;
  const { callee, slotName } = entry;
  const [member, single] = [memberOf(callee), nameOfFunction(callee)];
  if (!member || !single || !/^\w+$/.test(single)) return undefined;
  const title = `Makes the reads of \`${single}\` ${forEachOf(entry)}`;
  const place = placeAmong(analysis, { member, single, title }, [camelCase("prefetch", "for", single)]);
  const reach = place && reachOf(analysis, site, member, place.name);
  if (!place || !reach || place.exists !== takesHandedOver(callee)) return undefined;
  const prefetch = place.exists ? existingPrefetch(analysis, entry, place) : newPrefetch(caller, turns, entry, place);
  const skipped = callee.parameters.length - Number(place.exists) - site.args.length;
  if (!prefetch || skipped < 0) return undefined;
  const { inputs, added, reads, saved } = prefetch;
  const given = inputs.flatMap((input) => (input !== entry.slot && entry.inputs.get(input)) || []);
  const passed = [receiverAt(site) ?? [], given].flat();
  const ownEffects = effectsOf(analysis, site.call);
  const inputProofs = passed
    .map((it) => effectsOf(analysis, it))
    .flatMap((it) => [isPure(it), unchangedByVisibleCode(analysis, it, ownEffects)]);
  return {
    key: entry.key,
    keyName: slotName,
    parts: entry.partners.length > 0 ? partsAt(entry) : undefined,
    needs: namesPassed(analysis, site, entry, inputs),
    noun: single,
    via: `with ${place.exists ? "" : "a new "}\`${place.name}()\`, and hand them to it`,
    proof: allOf(prefetch.proof, ...inputProofs),
    reads,
    isDerived: true,
    takesArray: true,
    mayReject: false,
    sharing: "always",
    handOver: {
      name: camelCase(single, "reads"),
      passed,
      saved,
      callees: [callee, ...added.flatMap(({ batched }) => batched.handOver?.callees ?? [])],
      pass: (value, editor) => appendItem(editor, site.args, [...Array<string>(skipped).fill("undefined"), value]),
    },
    prefetch(keys, writer) {
      const editor = writer.editor.inFile(member.getSourceFile());
      if (!place.exists) addHandOver(analysis, { entry, place, inputs, reads: added }, editor);
      return `${reach(writer)}(${spellArguments(entry, inputs, keys, writer)})`;
    },
  };
}

/** Each way to read beforehand for a call. `turns` are the loop and the functions between it and the call. */
export function* handOversOf(caller: Caller, turns: readonly TurnContext[], site: Site): Generator<Batched> {
  const { analysis, layers } = caller;
  const callee = site.isPointFree || layers.length >= MAX_LAYERS ? undefined : functionOf(analysis, site.callee);
  if (!callee || layers.includes(callee) || !supports(analysis, callee, "??")) return;
  const singles = entriesOf(caller, callee, site);
  const pairs = singles.flatMap((first, i) => singles.slice(i + 1).map((second) => joined([first, second])));
  for (const entry of [...singles, ...pairs, singles.length > 2 ? joined(singles) : undefined]) {
    const batched = entry && handOverOf(caller, turns, site, entry);
    if (batched) yield batched;
  }
}

export function* handOverSources(context: BatchContext): Generator<Source> {
  const { analysis, site, loops } = context;
  if (!loops.every(isOverList)) return;
  const least = tripsOf(analysis, site.call).count * LEAST_SHARE;
  for (const batched of handOversOf(callerIn(context), [context], site))
    if ((batched.handOver?.saved ?? 0) >= least) yield sourceOf(analysis, batched);
}
