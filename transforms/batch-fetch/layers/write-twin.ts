// A loop that does nothing but call a wrapper around one write. Each layer gets a form that writes in bulk.
import {
  allOf,
  contains,
  effectsApartFrom,
  effectsOf,
  exitsOf,
  freeReferences,
  type FunctionNode,
  functionOf,
  isCaughtPerItem,
  isCertain,
  isPure,
  joinOfLoop,
  type Loop,
  mayBeNullish,
  type Proof,
  refuse,
  soleResult,
  spanOf,
  stating,
  unwrap,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, lostComments, nameOf, spellBlock } from "../../../src/edit/index.js";
import {
  bulkFormOf,
  bulkOf,
  equalitiesOf,
  isObstacle,
  spellerAt,
  type Write,
  writeOf,
} from "../../../src/libraries/databases/index.js";
import { type BatchContext, otherEffects } from "../context.js";
import { writerFor } from "../emit/callback-writer.js";
import { collectKeys } from "../emit/key-collection.js";
import { plainKey } from "../emit/key-syntax.js";
import { listToName } from "../match/lists.js";
import { inputsOf, isAwaited, type Site, siteOf } from "../match/site.js";
import { sliceOf } from "../prove/key-slice.js";
import type { Writer } from "../sources/model.js";
import { callerIn } from "./batched-call.js";
import type { Caller, KeyPart, Offer } from "./model.js";
import { entriesOf, inputsUsedBy, inside, isSlot, joined, partsAt, spellItemParameter } from "./slots.js";
import { spellItem, spellMapped } from "./twin-keys.js";
import {
  canSpellInputs,
  keysNameOf,
  nameOfFunction,
  namesPassed,
  placeOf,
  reachOf,
  spellArguments,
  spellHead,
  spellParameters,
  writerBeside,
} from "./twin-place.js";

interface BulkCall {
  /** The expressions of the call that differ from item to item. */
  readonly parts: readonly KeyPart[];
  readonly name?: string;
  readonly needs: readonly ts.Identifier[];
  readonly proof: Proof;
  /** Spells the statement for a list of items. `map` turns a list of the function's own keys into one. */
  spell(list: string, writer: Writer, map: (list: string) => string): string;
}

/** The call that is all that a function does. */
function soleCallOf(callee: FunctionNode): ts.CallExpression | undefined {
  const [only, ...others] = ts.isBlock(callee.body) ? callee.body.statements : [];
  const isAwait =
    only && others.length === 0 && ts.isExpressionStatement(only) && ts.isAwaitExpression(only.expression);
  const value = isAwait ? only.expression : soleResult(callee);
  const sent = value && unwrap(ts.isAwaitExpression(value) ? value.expression : value);
  return sent && ts.isCallExpression(sent) ? sent : undefined;
}

function bulkWrite({ analysis, varies }: Caller, write: Write): BulkCall | undefined {
  const [key, ...others] = write.item ? [] : equalitiesOf(write).filter(({ value }) => varies(value));
  const item = write.item ?? key?.value;
  // Alone, a null key throws, means IS NULL or drops the filter. In a list it matches nothing.
  if (!item || others.length > 0 || !bulkFormOf(write) || mayBeNullish(analysis, item)) return undefined;
  const bulk = bulkOf(analysis, write, key);
  const needs = freeReferences(analysis, write.node);
  if (isObstacle(bulk) || needs.some((name) => !contains(item, name) && varies(name))) return undefined;
  // A clock or a counter would give each row another value, and a saved entity gets its id from the write.
  const { volatile, opaque, writes } = effectsOf(analysis, write.node);
  if (volatile.length + opaque.length + writes.length > 0) return undefined;
  return {
    parts: [{ name: "item", node: item }],
    needs,
    proof: stating(...bulk.assumptions),
    spell(list, { editor, parameter }, map) {
      const send = (some: string): string =>
        `await ${bulk.statement(map(some), spellerAt(editor, write.node, { parameter }))};`;
      if (bulk.chunk === undefined)
        return spellBlock(`if (${list}.length > 0)`, [send(map(list) === list ? `[...${list}]` : list)]);
      const start = parameter("start", "offset");
      return spellBlock(`for (let ${start} = 0; ${start} < ${list}.length; ${start} += ${bulk.chunk})`, [
        send(`${list}.slice(${start}, ${start} + ${bulk.chunk})`),
      ]);
    },
  };
}

function bulkCall(outer: Caller, site: Site): BulkCall | undefined {
  const { analysis } = outer;
  const write = writeOf(analysis, site.call);
  if (write) return bulkWrite(outer, write);
  const callee = functionOf(analysis, site.callee);
  const call = callee && !outer.layers.includes(callee) ? soleCallOf(callee) : undefined;
  const entries = callee && call ? entriesOf(outer, callee, site) : [];
  const entry = entries.every(({ unsteady }) => unsteady.length === entries.length - 1) ? joined(entries) : undefined;
  const inner = entry && call && bulkCall(inside(outer, entry), siteOf(call));
  if (!entry || !inner) return undefined;
  const place = placeOf(analysis, entry, `${nameOfFunction(entry.callee)}Many`);
  const reach = place && reachOf(analysis, site, place.member, place.name);
  const values = inner.parts.map(({ node }) => node);
  const inputs = inputsUsedBy(analysis, entry, [
    ...inner.needs,
    ...values.flatMap((it) => freeReferences(analysis, it)),
  ]);
  if (!place || !reach || !canSpellInputs(analysis, entry, inputs)) return undefined;
  const addTwin = (editor: Editor): void => {
    const writer = writerBeside(entry.callee, editor);
    const keys = keysNameOf(entry, writer);
    const item = spellItem(inner.parts, (node) => editor.copy(isSlot(analysis, entry, node) ? unwrap(node) : node));
    const parameter = spellItemParameter(analysis, entry, values);
    const map = (list: string): string => spellMapped(list, parameter, item, entry.partners.length >= values.length);
    const head = `${spellHead(entry, place, editor)}(${spellParameters(analysis, entry, inputs, keys, editor)})`;
    const code = spellBlock(head + editor.typed(": Promise<void>"), [inner.spell(keys, writer, map)]);
    editor.addBeside(place.member, `/** ${place.title} */\n${code}`);
  };
  return {
    parts: partsAt(entry),
    name: place.name,
    needs: namesPassed(analysis, site, entry, inputs),
    proof: allOf(inner.proof, isPure(effectsOf(analysis, inputsOf(site)))),
    spell(list, writer, map) {
      if (!place.exists) addTwin(writer.editor.inFile(place.member.getSourceFile()));
      return `await ${reach(writer)}(${spellArguments(entry, inputs, map(list), writer)});`;
    },
  };
}

/** Whether the anchor is the loop and no more, and nothing takes the results. */
function isWholeStatement({ analysis, site, outer, anchor }: BatchContext): boolean {
  if (outer.kind !== "callback")
    return anchor === outer.node && isAwaited(site) && ts.isExpressionStatement(site.value.parent);
  const join = joinOfLoop(analysis, outer);
  return (
    join?.arguments[0] === outer.node &&
    ts.isAwaitExpression(join.parent) &&
    join.parent.parent === anchor &&
    ts.isExpressionStatement(anchor)
  );
}

export function writeTwinOf(context: BatchContext): Offer | undefined {
  const { analysis, site, loops, anchor, outer } = context;
  const isPlainLoop = (loop: Loop): boolean =>
    /^(for|forOf|callback)$/.test(loop.kind) && !isCaughtPerItem(analysis, site.call, loop);
  if (site.isPointFree || site.end !== site.call || !isWholeStatement(context) || !loops.every(isPlainLoop))
    return undefined;
  const bulk = writeOf(analysis, site.call) ? undefined : bulkCall(callerIn(context), site);
  if (!bulk || !exitsOf(outer.body).every((exit) => ts.isContinueStatement(exit) || contains(exit, site.call)))
    return undefined;
  const isOne = bulk.parts.length === 1;
  const keys = bulk.parts.map(({ name, node }) => plainKey(analysis, node, isOne ? (nameOf(node) ?? "item") : name));
  // A list of objects leaves out the items with a null among their parts.
  if (!isOne && keys.some(({ nullable }) => nullable)) return undefined;
  // The list stands in for the loop, so it must hold exactly the items that the loop would write.
  const slice = sliceOf(context, keys);
  const isExact = slice.skipped.length === 0 && !slice.overreaches && !listToName(context);
  const others = otherEffects(context).map((effects) =>
    isPure(effectsApartFrom(effects, (node) => node === site.value)),
  );
  const proof = allOf(
    stating("the loop does not fail half-way, which would no longer keep the earlier items' writes"),
    stating("no mock or other stand-in replaces a function without also having its new batch form"),
    bulk.proof,
    slice.proof,
    ...others,
  );
  if (!isExact || !others.every(isCertain)) return undefined;
  if (
    lostComments(
      anchor,
      keys.map(({ node }) => node),
    ).length > 0
  )
    return refuse(site.call, "a comment in the loop would be lost");
  return {
    proof,
    remedy: `send them in bulk with \`${bulk.name}()\``,
    region: spanOf(anchor),
    rewrite(editor) {
      const { statements, keys: list } = collectKeys({ context, slice, keys, editor, isExact: true }, "item");
      const call = bulk.spell(list, writerFor(context, editor, new Map(), [list]), (it) => it);
      editor.replace(anchor, [...statements, call].join("\n"));
    },
  };
}
