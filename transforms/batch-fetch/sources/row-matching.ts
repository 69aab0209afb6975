// Whether the rows of a batch can be shared out so that each key gets exactly what its own query would give.
import {
  type Analysis,
  type Kind,
  kindOf,
  listOf,
  mention,
  nullabilityOf,
  type Proof,
  PROVEN,
  stating,
} from "../../../src/analysis/index.js";
import type { ts } from "../../../src/compiler/ts.js";
import {
  type Batch,
  emptyRowOf,
  equalitiesOf,
  type Equality,
  isPinnedBy,
  type KeyComparison,
  keyComparisonOf,
  limitOf,
  type Read,
  selectsAggregates,
} from "../../../src/libraries/databases/index.js";
import { fitsColumn } from "../../../src/libraries/databases/rules/key-origins.js";
import type { ReadContext } from "../context.js";
import { onlyTestsResult, readsOnlyOtherFields } from "../match/result-usage.js";
import type { Refusal, Source } from "./model.js";
import type { Route } from "./wrappers.js";

interface Shape extends Pick<Source, "miss" | "sharing" | "proof"> {
  /** The Map holds an array for each key. */
  readonly grouped: boolean;
  /** Any one row that matches is the whole answer. */
  readonly oneSuffices: boolean;
  readonly showsAddedKeys?: boolean;
}

const perKeyLimit =
  "A batch without the limit could load the whole table. Use a window function (`ROW_NUMBER() OVER (PARTITION BY …)`) or a lateral join.";

export function shapeOf(context: ReadContext, route: Route, batch: Batch, keys: readonly Equality[]): Shape | Refusal {
  const { read, takesFirst } = route;
  const { result } = read;
  if (result.kind === "count" || result.kind === "exists") {
    const isTest = result.kind === "exists";
    return { grouped: false, oneSuffices: isTest, miss: isTest ? "false" : "0", sharing: "always", proof: PROVEN };
  }
  if (limitOf(read) === "other") return { reason: `The limit applies to each key. ${perKeyLimit}` };
  const { answer } = batch;
  const isArray = result.kind === "rows" && !takesFirst;
  const showsAddedKeys = answer.kind === "widened" && !readsOnlyOtherFields(context, answer.added, isArray);
  if (showsAddedKeys && !answer.plain && !answer.strip) {
    return {
      reason: `The batch needs ${answer.added.map((name) => `\`${name}\``).join(" and ")} in each row, and the caller could tell that it is there. Add it to the selection, and run again.`,
    };
  }
  const unique = isUnique(context, route, keys);
  const wantsOne = result.kind === "row" || limitOf(read) === "one";
  const oneSuffices = unique === true || (wantsOne && onlyTestsResult(context, isArray));
  if (wantsOne && !oneSuffices && (unique === false || read.order.length > 0)) {
    return {
      reason: `It takes the first of the rows for each key, and no unique constraint says that there is only one. ${perKeyLimit}`,
    };
  }
  const columns = listOf(
    keys.map(({ column }) => `\`${column.name}\``),
    "and",
  );
  // Where only a row's presence counts, any number gives the right answer, but the batch loads them all.
  const text = `${oneSuffices ? "few rows match" : "at most one row matches"} each ${columns}`;
  return {
    grouped: isArray,
    showsAddedKeys,
    oneSuffices: oneSuffices && !selectsAggregates(read),
    miss: missOf(route),
    sharing: read.sharesRows && !isArray ? "always" : "ifOnlyRead",
    proof: wantsOne && !unique ? stating(text) : PROVEN,
  };
}

function missOf({ read, takesFirst, onMiss }: Route): string | undefined {
  const { result } = read;
  const emptyRow = emptyRowOf(read);
  if (emptyRow && onMiss !== "runs") return result.kind === "rows" && !takesFirst ? `[${emptyRow}]` : emptyRow;
  if (selectsAggregates(read) || onMiss === "runs" || (result.kind === "row" && result.miss === "throws"))
    return undefined;
  return onMiss ?? (result.kind === "row" ? result.miss : takesFirst ? "undefined" : "[]");
}

/** Undefined where the schema is out of sight. */
function isUnique({ analysis }: ReadContext, { read }: Route, keys: readonly Equality[]): boolean | undefined {
  if (selectsAggregates(read)) return true;
  // A fixed value that is null matches many rows, or drops its filter. A null key is never in the batch.
  const pins = (equality: Equality): boolean =>
    keys.includes(equality) || nullabilityOf(analysis, equality.value) !== "possible";
  return isPinnedBy(read, equalitiesOf(read).filter(pins));
}

type Matching = Pick<Source, "identify" | "isLoose"> & { readonly proof: Proof };

const plainKinds: readonly Kind[] = ["string", "number", "boolean", "bigint", "primitive", "untyped"];

export function matchingOf(
  context: ReadContext,
  read: Read,
  keys: readonly Equality[],
  shape: Shape,
): Matching | Refusal {
  const kinds = keys.map(({ value }) => kindOf(context.analysis, value));
  const columns = keys.map((key) => keyComparisonOf(read, key));
  const normalisers = columns.map((column, i) => normaliserOf(column, kinds[i], keys.length > 1));
  const opaque = keys.find(
    (_, i) => !normalisers[i] && (columns[i]?.holds === "object" || !plainKinds.includes(kinds[i] ?? "mixed")),
  );
  if (opaque) {
    return {
      reason: `${mention(opaque.value)} may be an object, and a Map tells equal objects apart. Fetch the rows before the loop, and index them by a string form of the key.`,
    };
  }
  const loose = keys.filter((_, i) => columns[i]?.loose || columns[i]?.holds !== kinds[i]);
  const identify = (values: readonly string[]): string => {
    const parts = values.map((value, i) => (normalisers[i] ? `${normalisers[i]}(${value})` : value));
    return parts.length > 1 ? `JSON.stringify([${parts.join(", ")}])` : parts.join();
  };
  const isAssumedExact = loose.length > 0 && !shape.oneSuffices;
  return {
    identify: keys.length > 1 || normalisers[0] ? identify : undefined,
    isLoose: loose.length > 0 && !(isAssumedExact && loose.every((it) => isStoredUuid(context.analysis, it, it.value))),
    // With "ann" and "Ann" in the table, the Map's group for "ann" lacks a row that the query would give.
    proof: isAssumedExact ? comparesExactly(loose) : PROVEN,
  };
}

/** A uuid that was read from a row is spelled as rows spell it. If `comparesExactly`, the batch's miss is the query's. */
export function isStoredUuid(analysis: Analysis, { column }: Equality, key: ts.Expression): boolean {
  return column.domain === "uuid" && fitsColumn(analysis, key, column);
}

export function comparesExactly(keys: readonly Equality[]): Proof {
  const columns = keys.map(({ column }) => `\`${column.name}\``).join(" and ");
  return stating(`the database compares ${columns} as \`===\` does (letter case, padding, type)`);
}

function normaliserOf(column: KeyComparison, kind: Kind | undefined, isComposite: boolean): string | undefined {
  if (column.normalise) return column.normalise;
  if (column.holds === "object" || !plainKinds.includes(kind ?? "mixed")) return undefined;
  // JSON has no bigint.
  if (isComposite && (kind === "bigint" || column.holds === "bigint")) return "String";
  return column.holds !== "unknown" && kind !== "untyped" && kind !== column.holds ? "String" : undefined;
}
