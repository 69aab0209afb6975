// A batch from a known library's query, which the loop makes itself or through wrappers.
import { ts } from "ts-morph";
import {
  allOf,
  assuming,
  builtinOf,
  effectsOf,
  freeReferences,
  isPure,
  isReference,
  kindOf,
  mayBeNullish,
  mention,
  mentionActor,
  methodCall,
  type Proof,
  PROVEN,
  refuted,
  sameValueSyntax,
  unwrap,
} from "../../../src/analysis/index.js";
import { camelCase, plural } from "../../../src/edit/index.js";
import { writeOf } from "../../../src/libraries/databases/index.js";
import type { Batch, Equality } from "../../../src/libraries/databases/model.js";
import { spellPrefetch } from "../helpers.js";
import { keysName } from "../keys.js";
import { mentionRead } from "../names.js";
import { canDropPattern } from "../result.js";
import { type Scope, varies } from "../scope.js";
import { inputsOf } from "../site.js";
import type { Key, Refusal, Source, Writer } from "../source.js";
import { spellAnswer } from "./answers.js";
import { type Addition, additionFor } from "./beside.js";
import { bindingOf, isInFrames, type Needs, noteNeeds, type Target, transplant } from "./frames.js";
import { matchingOf, shapeOf } from "./matching.js";
import { needsOf, spellerFor } from "./speller.js";
import type { Route } from "./wrappers.js";

function targetOf({ a, anchor }: Scope, { frames }: Route): Target {
  return { a, frames, at: anchor };
}

function firstVarying(scope: Scope, { outside }: Needs): ts.Node | undefined {
  const isFree = (name: ts.Identifier): boolean => freeReferences(scope.a, scope.site.call).includes(name);
  return outside.find((node) => isReference(node) && isFree(node) && varies(scope, node));
}

/** The equalities of the read whose values change from item to item. */
export function varyingEqualities(scope: Scope, route: Route): Equality[] {
  return route.read.equalities.filter(({ value }) => {
    const needs: Needs = { outside: [], unreachable: [] };
    noteNeeds(targetOf(scope, route), needs, value);
    return firstVarying(scope, needs) !== undefined;
  });
}

export function querySource(scope: Scope, route: Route): Source | Refusal {
  const { read } = route;
  if (read.obstacle && route.frames.length > 0)
    return { reason: read.obstacle.replace(/(?<=\.) .*/, ""), needsPair: true };
  if (read.obstacle) {
    const saysWhatToDo = read.obstacle.includes(". ");
    return {
      reason: saysWhatToDo ? read.obstacle : `${read.obstacle} Write the batched query yourself, before the loop.`,
    };
  }
  const equalities = varyingEqualities(scope, route);
  const keys = equalities.flatMap((equality) => keyOf(scope, route, equality) ?? []);
  if (equalities.length === 0 || keys.length < equalities.length) {
    return {
      reason:
        "No plain `column = key` condition tells one item's rows from another's. Write one query that covers all the items, and share out its rows.",
    };
  }
  const batch = read.batch(equalities);
  if (typeof batch === "string") return { reason: batch };
  const shape = shapeOf(scope, route, batch, equalities);
  if ("reason" in shape) return shape;
  const matching = matchingOf(scope, equalities, shape);
  if ("reason" in matching) return matching;
  const place = placeOf(scope, route, batch, equalities);
  if ("reason" in place) return place;

  const { kind } = read.result;
  const noun = read.noun ?? "row";
  const needsOriginal =
    matching.isLoose || scope.site.isPointFree || (keys.some((key) => key.nullable) && !read.nullKeyMisses);
  const dropsPattern = shape.grouped && shape.oneSuffices && !needsOriginal && canDropPattern(scope);
  const grouped = shape.grouped && !dropsPattern;
  const stated = (read.assumptions ?? []).map((text) => assuming({ kind: "stated", text }));
  return {
    ...matching,
    keys,
    read,
    equalities,
    noun: kind === "count" || kind === "exists" ? camelCase(noun, kind) : grouped ? plural(noun) : noun,
    via: place.addition && `with a new \`${place.addition.name}()\``,
    proof: allOf(onlyReads(scope, route, equalities), shape.proof, matching.proof, place.proof, ...stated),
    miss: needsOriginal ? undefined : dropsPattern ? "undefined" : shape.miss,
    mayReject: equalities.some(({ column }) => column.mayReject),
    sharing: shape.sharing,
    dropsPattern,
    prefetch(list, writer) {
      const some = writer.parameter(keysName(keys), "batch");
      const query = place.addition?.call(some, writer) ?? spellInline(scope, route, batch, some, writer);
      const answer = spellAnswer({
        read,
        batch,
        identify: matching.identify,
        some,
        query,
        showsAddedKeys: shape.showsAddedKeys,
      });
      return spellPrefetch(writer.editor, { keys: list, grouped, chunk: batch.chunk, ...answer });
    },
  };
}

function spellInline(scope: Scope, route: Route, batch: Batch, keys: string, writer: Writer): string {
  const copy = transplant(targetOf(scope, route), writer.editor, writer.copy);
  return batch.query(keys, spellerFor(writer.editor, copy, scope.anchor, writer.parameter));
}

/** That getting as far as the query has no effects. A wrapper's branch for a miss still runs, in the fallback. */
function onlyReads({ a, site }: Scope, { read, frames }: Route, keys: readonly Equality[]): Proof {
  const preparation = frames.flatMap((frame) => [
    ...inputsOf(frame),
    ...[...frame.bindings.values()].filter((it) => it !== undefined),
  ]);
  const proofs = [read.node, ...preparation.filter((node) => !site.isPointFree || node !== site.args[0])].map(
    (node) => {
      const effects = effectsOf(a, node);
      return isPure(a, node === read.node ? { ...effects, throws: [], queries: [] } : effects);
    },
  );
  const createsOwnRow = (node: ts.Node): boolean => {
    const write = ts.isCallExpression(node) ? writeOf(a, node) : undefined;
    const sets = (key: Equality): boolean =>
      write?.values.some((it) => it.column.name === key.column.name && sameValueSyntax(a, it.value, key.value)) ??
      false;
    return (write?.kind === "insert" || write?.kind === "save") && keys.every(sets);
  };
  const queries = frames.flatMap(({ wrapper }) => effectsOf(a, wrapper.body).queries);
  const write = queries.find(
    (it) => it.kind === "write" && !frames.some(({ call }) => call === it.node) && !createsOwnRow(it.node),
  );
  return allOf(...proofs, write ? refuted(`on a miss, ${mentionActor(write.node)} writes to the database`) : PROVEN);
}

/** Follows an equality's value back to the loop's own expression. */
function keyOf(scope: Scope, route: Route, { column, value }: Equality): Key | undefined {
  const { a } = scope;
  let [node, path] = [value, ""];
  while (isInFrames(route, node)) {
    const inner = unwrap(node);
    const binding = bindingOf(a, route.frames, inner);
    const method = methodCall(inner);
    if (binding?.value) node = binding.value;
    else if (ts.isPropertyAccessExpression(inner)) {
      [node, path] = [inner.expression, `${inner.questionDotToken ? "?." : "."}${inner.name.text}${path}`];
    } else if (
      method &&
      method.call.arguments.length === 0 &&
      builtinOf(a, method.call) &&
      kindOf(a, method.receiver) === "string"
    ) {
      [node, path] = [method.call.expression, `()${path}`];
    } else return undefined;
  }
  return {
    node,
    path,
    name: column.name,
    type: a.checker.getTypeAtLocation(path ? value : node),
    nullable: mayBeNullish(a, node) || (path !== "" && mayBeNullish(a, value)),
  };
}

interface Place {
  readonly addition?: Addition;
  readonly proof: Proof;
}

/** Where the batched query can stand: before the loop, or else beside the wrapper. */
function placeOf(scope: Scope, route: Route, batch: Batch, keys: readonly Equality[]): Place | Refusal {
  const needs = needsOf(targetOf(scope, route), batch);
  const varying = firstVarying(scope, needs);
  if (varying) {
    return {
      reason: `Besides its key, the query depends on ${mention(varying)}, which changes from item to item. Fetch by the key before the loop, and apply the rest to each item's rows.`,
    };
  }
  const [hidden] = needs.unreachable;
  if (!hidden) return { proof: PROVEN };
  const addition = additionFor(scope, route.frames, batch, keys);
  const wrapper = mentionRead(scope.site);
  if (!addition || addition.args.some((arg) => varies(scope, arg))) {
    return { reason: `The loop cannot reach ${mention(hidden)}, which ${wrapper} queries with.`, needsPair: true };
  }
  const text = `no mock or other stand-in replaces ${wrapper} without also having the new \`${addition.name}()\``;
  return { addition, proof: assuming({ kind: "stated", text }) };
}
