// A batch from a known library's query, which the loop makes itself or through wrappers.
import { allOf, mention, type Proof, PROVEN, stating } from "../../../src/analysis/index.js";
import { camelCase, plural } from "../../../src/edit/index.js";
import {
  type Batch,
  batchOf,
  type Equality,
  explainObstacle,
  isObstacle,
  keyComparisonOf,
  nounOf,
  nullKeyMisses,
  type Obstacle,
  obstacleTo,
  spellerAt,
} from "../../../src/libraries/databases/index.js";
import { type BatchContext, varies } from "../context.js";
import { spellAnswer } from "../emit/helper-callbacks.js";
import { spellPrefetch } from "../emit/helpers.js";
import { keysName } from "../emit/key-syntax.js";
import { mentionRead } from "../emit/names.js";
import { canDropPattern } from "../match/result-usage.js";
import { type Addition, additionFor } from "./batch-method.js";
import { beforeLoop, firstVarying, keysOf, varyingEqualities } from "./equalities.js";
import { transplant } from "./frames.js";
import { isRefusal, type Refusal, type Source, type Writer } from "./model.js";
import { missesAreHarmless, onlyReads } from "./purity.js";
import { needsOf } from "./query-inputs.js";
import { matchingOf, shapeOf } from "./row-matching.js";
import type { Route } from "./wrappers.js";

export function querySource(context: BatchContext, route: Route): Source | Refusal {
  const { read } = route;
  const obstacle = obstacleTo(read);
  if (obstacle) return refusalFor(obstacle, route.frames.length > 0);
  const equalities = varyingEqualities(context, route);
  const keys = keysOf(context, route, equalities);
  if (isRefusal(keys)) return keys;
  const batch = batchOf(context.analysis, read, equalities);
  if (isObstacle(batch)) return refusalFor(batch, false);
  const shape = shapeOf(context, route, batch, equalities);
  if (isRefusal(shape)) return shape;
  const matching = matchingOf(context, read, equalities, shape);
  if (isRefusal(matching)) return matching;
  const place = placeOf(context, route, batch, equalities);
  if (isRefusal(place)) return place;

  const { kind } = read.result;
  const noun = nounOf(read.table);
  const needsOriginal =
    matching.isLoose || context.site.isPointFree || (keys.some((key) => key.nullable) && !nullKeyMisses(read));
  const dropsPattern = shape.grouped && shape.oneSuffices && !needsOriginal && canDropPattern(context);
  const grouped = shape.grouped && !dropsPattern;

  return {
    ...matching,
    keys,
    read,
    equalities,
    noun: kind === "count" || kind === "exists" ? camelCase(noun, kind) : grouped ? plural(noun) : noun,
    via: place.addition && `with a new \`${place.addition.name}()\``,
    proof: allOf(
      onlyReads(context, route),
      missesAreHarmless(context, route, equalities),
      shape.proof,
      matching.proof,
      place.proof,
      stating(...batch.assumptions),
    ),
    miss: needsOriginal ? undefined : dropsPattern ? "undefined" : shape.miss,
    mayReject: equalities.some((key) => keyComparisonOf(read, key).mayReject),
    sharing: shape.sharing,
    dropsPattern,
    prefetch(list, writer) {
      const some = writer.parameter(keysName(keys), "batch");
      const query = place.addition?.call(some, writer) ?? spellInline(context, route, batch, some, writer);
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

function refusalFor(obstacle: Obstacle, needsPair: boolean): Refusal {
  const { why, advice = "Write the batched query yourself, before the loop." } = explainObstacle(obstacle);
  return needsPair ? { reason: why, needsPair } : { reason: `${why} ${advice}` };
}

function spellInline(context: BatchContext, route: Route, batch: Batch, keys: string, writer: Writer): string {
  const copy = transplant(beforeLoop(context, route), writer.editor, writer.copy);
  return batch.query(keys, spellerAt(writer.editor, context.anchor, { copy, parameter: writer.parameter }));
}

interface Place {
  readonly addition?: Addition;
  readonly proof: Proof;
}

/** Where the batched query can stand: before the loop, or else beside the wrapper. */
function placeOf(context: BatchContext, route: Route, batch: Batch, keys: readonly Equality[]): Place | Refusal {
  const needs = needsOf(beforeLoop(context, route), batch);
  const varying = firstVarying(context, route, needs);
  if (varying) {
    return {
      reason: `Besides its key, the query depends on ${mention(varying)}, which changes from item to item. Fetch by the key before the loop, and apply the rest to each item's rows.`,
    };
  }
  const [hidden] = needs.unreachable;
  if (!hidden) return { proof: PROVEN };
  const addition = additionFor(context, route.frames, batch, keys);
  const wrapper = mentionRead(context.site);
  if (!addition || addition.args.some((arg) => varies(context, arg))) {
    return { reason: `The loop cannot reach ${mention(hidden)}, which ${wrapper} queries with.`, needsPair: true };
  }
  const text = `no mock or other stand-in replaces ${wrapper} without also having the new \`${addition.name}()\``;
  return { addition, proof: stating(text) };
}
