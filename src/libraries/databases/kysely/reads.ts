import { type Analysis, methodCall, partsOf, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Batch, Result, Speller } from "../model.js";
import type { Operation } from "../operation.js";
import type { Callee } from "../shared/callee.js";
import { type Chain, chainLimit, chainObstacle, linksNamed } from "../shared/chain.js";
import { itemType, literalText } from "../shared/columns.js";
import { chunkFor, pickKeys } from "../shared/filters.js";
import { constantString, elementsOf, returnedBy, stringOf, stringsOf, wordsIn } from "../shared/literals.js";
import { LOCK_OBSTACLE, reading } from "../shared/operations.js";
import {
  appendLink,
  dropLink,
  prependStrings,
  rename,
  replaceLink,
  type Replacement,
  respell,
  spellNames,
} from "../shared/respell.js";
import {
  answerOf,
  type Comparison,
  fragmentKind,
  isAggregateName,
  rawOrObstacle,
  SELECTION_OBSTACLE,
  selectKey,
} from "../shared/selections.js";
import { named } from "../shared/tables.js";
import { comparisonsOf, JOINS, matchMany } from "./conditions.js";

const RESULTS = new Map<string, Result>([
  ["execute", { kind: "rows" }],
  ["executeTakeFirst", { kind: "row", miss: "undefined" }],
  ["executeTakeFirstOrThrow", { kind: "row", miss: "throws" }],
]);
const LINKS = new Set([
  "selectFrom",
  "select",
  "selectAll",
  "where",
  "whereRef",
  "orderBy",
  "limit",
  "offset",
  ...JOINS,
  ...RESULTS.keys(),
]);

interface Selected {
  /** A column's reference, or `… as alias` for an expression. */
  readonly text: string;
  readonly kind: ReturnType<typeof fragmentKind>;
}

function expressionKind(expression: ts.Expression): Selected["kind"] {
  const inner = unwrap(expression);
  if (ts.isTaggedTemplateExpression(inner)) return fragmentKind(inner.template.getText());
  // A subquery gives a value for each row of the outer one.
  if (wordsIn([inner]).has("selectFrom")) return "perRow";
  return isAggregateName(methodCall(inner)?.name ?? "") ? "aggregate" : "unknown";
}

function selectedBy(analysis: Analysis, argument: ts.Expression): Selected[] {
  const value = returnedBy(unwrap(argument)) ?? argument;
  const elements = elementsOf(value);
  if (elements)
    return elements.flatMap((element) =>
      selectedBy(analysis, ts.isSpreadElement(element) ? element.expression : element),
    );
  const aliased = methodCall(unwrap(value));
  const alias = aliased?.name === "as" ? stringOf(aliased.call.arguments[0]) : undefined;
  if (aliased && alias) return [{ text: `… as ${alias}`, kind: expressionKind(aliased.receiver) }];
  const type = itemType(analysis, analysis.checker.typeBelievingCasts(value));
  const texts = partsOf(analysis, type).map(literalText);
  return texts.map((text) => ({ text: text ?? "", kind: text ? "perRow" : "unknown" }));
}

function selectionOf(analysis: Analysis, chain: Chain): Selected[] {
  const stars = linksNamed(chain, "selectAll").flatMap(({ args }) =>
    args.length > 0 ? (stringsOf(args)?.map((table) => `${table}.*`) ?? ["*"]) : ["*"],
  );
  const listed = linksNamed(chain, "select").flatMap(({ args }) =>
    args.flatMap((argument) => selectedBy(analysis, argument)),
  );
  return [...stars.map((text): Selected => ({ text, kind: "perRow" })), ...listed];
}

function oneOrList(names: readonly string[], speller: Speller): string {
  return names.length === 1 ? names.map((name) => speller.quote(name)).join() : spellNames(names, speller);
}

function batchOf(chain: Chain, last: Callee, selected: readonly Selected[], keys: readonly Comparison[]): Batch {
  const joined = linksNamed(chain, ...JOINS).length > 0;
  const selections = keys.map(({ reference }) =>
    selectKey(
      reference,
      selected.map(({ text }) => text),
      joined,
    ),
  );
  const additions = selections.flatMap(({ addition }) => addition ?? []);
  const groups = selected.some(({ kind }) => kind === "aggregate") ? keys.map(({ reference }) => reference) : [];
  const beforeLast = (method: string, names: readonly string[], speller: Speller): Replacement[] =>
    names.length > 0
      ? chain.links.slice(-2, -1).map((link) => appendLink(link, `${method}(${oneOrList(names, speller)})`))
      : [];
  const listed = linksNamed(chain, "select")
    .flatMap(({ args }) => args)
    .find(elementsOf);
  const query: Batch["query"] = (list, speller) =>
    respell(speller, last.call, [
      ...matchMany(keys, list, speller),
      ...linksNamed(chain, "limit").map(dropLink),
      ...(listed ? prependStrings(listed, additions, speller) : beforeLast("select", additions, speller)),
      ...beforeLast("groupBy", groups, speller),
      last.args.length > 0 ? replaceLink(last, "execute", () => []) : rename(last, "execute"),
    ]);
  return {
    query,
    chunk: chunkFor(keys),
    answer: answerOf(selections),
  };
}

export function readOf(analysis: Analysis, chain: Chain, last: Callee): Operation {
  const tableIn = ({ args }: Callee): string | undefined => named(constantString(analysis, args[0])).table;
  const [table] = linksNamed(chain, "selectFrom").map(tableIn);
  const joined = linksNamed(chain, ...JOINS).map(tableIn);
  const comparisons = comparisonsOf(analysis, chain);
  const selected = selectionOf(analysis, chain);
  const aggregates = selected.some(({ kind }) => kind === "aggregate");
  const locks = chain.links.some(({ name }) => /^for[A-Z]/.test(name));
  const filters = linksNamed(chain, "where").flatMap(({ args }) => args);
  const obstacle =
    (locks ? LOCK_OBSTACLE : chainObstacle(chain, LINKS)) ??
    (selected.some(({ kind }) => kind === "unknown") ? SELECTION_OBSTACLE : rawOrObstacle(analysis, filters));
  const words = wordsIn(chain.links.flatMap(({ args }) => args));
  const hasSubquery =
    words.has("selectFrom") || words.has("sql") || linksNamed(chain, "where").some(({ args }) => args.length === 1);
  return reading({
    node: last.call,
    table,
    noun: table,
    joins: !obstacle && !hasSubquery && joined.every((name) => name !== undefined) ? joined : "any",
    equalities: comparisons,
    result: RESULTS.get(last.name) ?? { kind: "rows" },
    limit: chainLimit(chain),
    ordered: linksNamed(chain, "orderBy").length > 0,
    aggregates,
    locks,
    nullKeyMisses: !aggregates && last.name !== "executeTakeFirstOrThrow",
    obstacle,
    batch: (keys) => batchOf(chain, last, selected, pickKeys(comparisons, keys)),
  });
}
