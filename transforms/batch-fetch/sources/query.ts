// A batch from a known library's query, which the loop makes itself or through wrappers.
import { allOf, mention, Scale, stating, turnsOfAll } from "../../../src/analysis/index.js";
import { camelCase, plural } from "../../../src/edit/index.js";
import {
  type Batch,
  batchOf,
  explainObstacle,
  isObstacle,
  keyComparisonOf,
  nounOf,
  nullKeyMisses,
  type Obstacle,
  obstacleTo,
  spellerAt,
} from "../../../src/libraries/databases/index.js";
import type { BatchContext } from "../context.js";
import { spellAnswer } from "../emit/helper-callbacks.js";
import { spellPrefetch } from "../emit/helpers.js";
import { keysName } from "../emit/key-syntax.js";
import { mentionRead } from "../emit/names.js";
import { canDropPattern } from "../match/result-usage.js";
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
  const misplaced = obstacleBeforeLoop(context, route, batch);
  if (misplaced) return misplaced;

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
    proof: allOf(
      onlyReads(context, route),
      missesAreHarmless(context, route, equalities),
      shape.proof,
      matching.proof,
      stating(...batch.assumptions),
    ),
    miss: needsOriginal ? undefined : dropsPattern ? "undefined" : shape.miss,
    mayReject: equalities.some((key) => keyComparisonOf(read, key).mayReject),
    sharing: shape.sharing,
    dropsPattern,
    prefetch(list, writer) {
      const some = writer.parameter(keysName(keys), "batch");
      const query = spellInline(context, route, batch, some, writer);
      const answer = spellAnswer({
        read,
        batch,
        identify: matching.identify,
        some,
        query,
        showsAddedKeys: shape.showsAddedKeys,
      });
      // The number is one more argument to read, so it is given only for a list that may need it.
      const turns = batch.longChunk ? turnsOfAll(context.analysis, context.loops) : undefined;
      const chunk = turns && turns.scale >= Scale.open && !turns.isScoped ? batch.longChunk : batch.chunk;
      return spellPrefetch(writer.editor, { keys: list, grouped, chunk, ...answer });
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

/** Why the batched query cannot stand before the loop. */
function obstacleBeforeLoop(context: BatchContext, route: Route, batch: Batch): Refusal | undefined {
  const needs = needsOf(beforeLoop(context, route), batch);
  const varying = firstVarying(context, route, needs);
  if (varying) {
    return {
      reason: `Besides its key, the query depends on ${mention(varying)}, which changes from item to item. Write one query whose filter has an alternative for each item.`,
    };
  }
  const [hidden] = needs.unreachable;
  return (
    hidden && {
      reason: `The loop cannot reach ${mention(hidden)}, which ${mentionRead(context.site)} queries with.`,
      needsPair: true,
    }
  );
}
