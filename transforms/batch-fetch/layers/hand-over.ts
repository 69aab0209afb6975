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
import type { BatchContext } from "../context.js";
import { plainKey } from "../emit/key-syntax.js";
import { HANDED_OVER, handedOverIn, takesHandedOver } from "../match/fallback.js";
import { tripsOf } from "../reporting/trips.js";
import type { Source } from "../sources/model.js";
import { callerIn } from "./batched-call.js";
import { type EarlyRead, earlyReadsOf } from "./early-reads.js";
import { addHandOver, appendItem, ownerTypeOf } from "./hand-over-code.js";
import { entriesOf, type Entry, type Input, inputsUsedBy, inside } from "./slots.js";
import {
  canSpellInputs,
  implementsInterface,
  memberOf,
  nameOfFunction,
  neighbourNamed,
  type Place,
  placeAmong,
  reachOf,
  spellArguments,
} from "./twin-place.js";

/** Below this share of an item's round trips, the saving is not worth a parameter. */
const LEAST_SHARE = 1 / 3;

interface Prefetch {
  readonly inputs: readonly Input[];
  readonly reads: readonly Read[];
  readonly proof: Proof;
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

function newPrefetch(context: BatchContext, entry: Entry, place: Place): Prefetch | undefined {
  const { analysis, site } = context;
  const added = earlyReadsOf(context, inside(callerIn(context), entry), entry);
  const saved = added.reduce((sum, { site: { call } }) => sum + tripsOf(analysis, call).count, 0);
  if (added.length === 0 || saved < tripsOf(analysis, site.call).count * LEAST_SHARE) return undefined;
  const inputs = inputsUsedBy(
    analysis,
    entry,
    added.flatMap(({ names }) => names),
  );
  if (!canSpellInputs(analysis, entry, inputs) || !canTakeAnother(analysis, entry.callee, place)) return undefined;
  const text = `no mock or code outside the project minds a further parameter of \`${place.single}()\``;
  return {
    inputs,
    added,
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
  const queries = handedOverIn(entry.callee).flatMap((call) =>
    queriesBehind(analysis, effectsOf(analysis, call).queries),
  );
  const reads = queries.flatMap(({ query }) => (query?.action === "read" ? query : []));
  if (!inputs.every((it) => it !== undefined) || inputs.filter((it) => it === entry.slot).length !== 1)
    return undefined;
  const text = `\`${name}()\` still reads what \`${single}()\` would, also for an item that it would skip`;
  return reads.length > 0 ? { inputs, reads, added: [], proof: stating(text) } : undefined;
}

function sourceFor(context: BatchContext, entry: Entry): Source | undefined {
  const { analysis, site } = context;
  const { callee, slotName } = entry;
  const [member, single] = [memberOf(callee), nameOfFunction(callee)];
  if (!member || !single || !/^\w+$/.test(single)) return undefined;
  const title = `Makes the reads of \`${single}\` for each \`${slotName}\` of a list.`;
  const place = placeAmong(analysis, { member, single, title }, [camelCase("prefetch", "for", single)]);
  const reach = place && reachOf(analysis, site, member, place.name);
  if (!place || !reach || place.exists !== takesHandedOver(callee)) return undefined;
  const prefetch = place.exists ? existingPrefetch(analysis, entry, place) : newPrefetch(context, entry, place);
  const skipped = callee.parameters.length - Number(place.exists) - site.args.length;
  if (!prefetch || skipped < 0) return undefined;
  const { inputs, added } = prefetch;
  const [read, ...otherReads] = prefetch.reads;
  const given = inputs.flatMap((input) => (input !== entry.slot && entry.inputs.get(input)) || []);
  const passed = [receiverAt(site) ?? [], given].flat();
  const ownEffects = effectsOf(analysis, site.call);
  const inputProofs = passed
    .map((it) => effectsOf(analysis, it))
    .flatMap((it) => [isPure(it), unchangedByVisibleCode(analysis, it, ownEffects)]);
  return {
    keys: [plainKey(analysis, entry.key, slotName)],
    noun: single,
    via: `with ${place.exists ? "" : "a new "}\`${place.name}()\`, and hand them to it`,
    proof: allOf(prefetch.proof, ...inputProofs),
    read,
    otherReads,
    isDerived: true,
    takesArray: true,
    mayReject: false,
    sharing: "always",
    handOver: {
      name: camelCase(single, "reads"),
      passed,
      pass: (name, editor) => appendItem(editor, site.args, [...Array<string>(skipped).fill("undefined"), name]),
    },
    prefetch(keys, writer) {
      if (!place.exists)
        addHandOver(analysis, { entry, place, inputs, reads: added }, writer.editor.inFile(member.getSourceFile()));
      return `${reach(writer)}(${spellArguments(entry, inputs, keys, writer)})`;
    },
  };
}

export function handOverSources(context: BatchContext): Source[] {
  const { analysis, site, loops } = context;
  const callee = site.isPointFree ? undefined : functionOf(analysis, site.callee);
  if (!callee || !loops.every(isOverList) || !supports(analysis, callee, "??")) return [];
  return entriesOf(callerIn(context), callee, site).flatMap((entry) => sourceFor(context, entry) ?? []);
}
