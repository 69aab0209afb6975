// The innermost layer: a library's read by one key, as a read by many.
import {
  allOf,
  contains,
  declarationOf,
  effectsOf,
  isReference,
  mayBeNullish,
  mention,
  onlyQueries,
  stating,
} from "../../../src/analysis/index.js";
import { camelCase, plural } from "../../../src/edit/index.js";
import {
  type Batch,
  batchOf,
  equalitiesOf,
  type Equality,
  explainObstacle,
  isObstacle,
  keyComparisonOf,
  nounOf,
  nullKeyMisses,
  obstacleTo,
  type Read,
  spellerAt,
} from "../../../src/libraries/databases/index.js";
import { spellAnswer } from "../emit/helper-callbacks.js";
import { spellPrefetch } from "../emit/helpers.js";
import { siteOf } from "../match/site.js";
import { isRefusal, type Refusal, type Writer } from "../sources/model.js";
import { needsOf } from "../sources/query-inputs.js";
import { matchingOf, shapeOf } from "../sources/row-matching.js";
import type { Handling } from "../sources/wrappers.js";
import { type Batched, byPerson, type Caller } from "./model.js";

export interface Rows extends Batched {
  readonly equality: Equality;
  readonly batch: Batch;
  /** As `prefetch`, with the rows from another query than the printed one. */
  prefetchWith(keys: string, writer: Writer, query: (some: string) => string): string;
}

export function rowsOf(
  { analysis, varies, takesParts }: Omit<Caller, "layers">,
  read: Read,
  handling: Handling,
): Rows | Refusal {
  const obstacle = obstacleTo(read);
  if (obstacle) return byPerson(explainObstacle(obstacle).why);
  const equalities = equalitiesOf(read).filter(({ value }) => varies(value));
  const [equality, ...others] = equalities;
  const hasParts = others.length > 0;
  if (!equality || (hasParts && (!takesParts || equalities.some(({ value }) => mayBeNullish(analysis, value)))))
    return byPerson("No one `column = key` condition tells the items' rows apart.");
  const batch = batchOf(analysis, read, equalities);
  if (isObstacle(batch)) return byPerson(explainObstacle(batch).why);
  const atRead = { analysis, site: siteOf(read.node) };
  const shape = shapeOf(atRead, { read, frames: [], ...handling }, batch, equalities);
  if (isRefusal(shape)) return shape;
  const matching = matchingOf(atRead, read, equalities, shape);
  if (isRefusal(matching)) return matching;
  const needs = needsOf({ analysis, frames: [], at: read.node }, batch)
    .outside.filter(isReference)
    .filter((name) => !contains(read.node, declarationOf(analysis, name) ?? name.getSourceFile()));
  const varying = needs.find(varies);
  if (varying) return byPerson(`Besides its key, the query depends on ${mention(varying)}.`);

  const { kind } = read.result;
  const noun = nounOf(read.table);
  const keyName = hasParts ? "key" : equality.column.name;
  const needsOriginal = matching.isLoose || (mayBeNullish(analysis, equality.value) && !nullKeyMisses(read));
  const prefetchWith: Rows["prefetchWith"] = (keys, writer, query) => {
    const some = writer.parameter(plural(keyName), "batch");
    const { showsAddedKeys, grouped } = shape;
    const answer = spellAnswer({ read, batch, identify: matching.identify, some, query: query(some), showsAddedKeys });
    return spellPrefetch(writer.editor, { keys, grouped, chunk: batch.chunk, ...answer });
  };
  return {
    ...matching,
    key: equality.value,
    keyName,
    parts: hasParts ? equalities.map(({ column, value }) => ({ name: column.name, node: value })) : undefined,
    equality,
    equalities,
    batch,
    needs,
    reads: [read],
    noun: kind === "count" || kind === "exists" ? camelCase(noun, kind) : shape.grouped ? plural(noun) : noun,
    proof: allOf(
      onlyQueries(effectsOf(analysis, read.node)),
      shape.proof,
      matching.proof,
      stating(...batch.assumptions),
    ),
    miss: needsOriginal ? undefined : shape.miss,
    exactMiss: shape.miss,
    mayReject: equalities.some((it) => keyComparisonOf(read, it).mayReject),
    sharing: shape.sharing,
    prefetchWith,
    prefetch: (keys, writer) =>
      prefetchWith(keys, writer, (some) =>
        batch.query(some, spellerAt(writer.editor, read.node, { copy: writer.copy, parameter: writer.parameter })),
      ),
  };
}
