// Supabase's client for PostgREST. A query answers with `{ data, error }`, and does not throw.
import { type Analysis, mention } from "../../../analysis/index.js";
import { spellField, spellMember } from "../../../edit/index.js";
import type { Change, Driver, Operation, Printed } from "../driver.js";
import { supabase as narrower } from "../narrowing/supabase.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import { equalitiesOf, type Field, type Group, type Read } from "../query.js";
import { namedTable } from "../schema.js";
import { type ColumnTest, linkFilter, writtenBy } from "../shared/builders.js";
import type { Callee } from "../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf, endsChain, linkOf, linksNamed } from "../shared/chain.js";
import { constantString } from "../shared/literals.js";
import { ALL_COLUMNS, builder, builderStep, columnField, reading, writing } from "../shared/operations.js";
import { addedNames, appendLink, dropLink, printedWith, rename, replaceLink } from "../shared/respell.js";
import { typeArgumentsAt } from "../shared/types.js";

const FILTERS = "eq neq gt gte lt lte like ilike is in not or match contains".split(" ");
const ONE_ROW = ["single", "maybeSingle"];
const LINKS = new Set(["from", "select", "order", "limit", "throwOnError", ...ONE_ROW, ...FILTERS]);
/** The keys go in the URL. So many numbers or uuids leave room for the rest within 2,000 characters. */
const KEYS_PER_URL = { numbers: 100, others: 40 };

function filterOf(analysis: Analysis, chain: Chain): Group {
  const testsIn = ({ name, args: [column, value] }: Callee): ColumnTest[] => {
    const text = name === "eq" ? constantString(analysis, column) : undefined;
    // `author.id` and `settings->theme` are no columns of the row.
    return text && /^\w+$/.test(text) && value ? [{ text, operator: "=", value }] : [];
  };
  return linkFilter(analysis, linksNamed(chain, ...FILTERS), testsIn, ({ call }) => typeArgumentsAt(analysis, call));
}

/** What `id, name:title, authors(name)` selects. Undefined where it has an aggregate or a spread. */
function fieldsIn(text: string | undefined): Field[] | undefined {
  if (text === undefined || /\(\s*\)|\.\.\.|\bcount\b/.test(text)) return undefined;
  let own = text;
  while (/\([^()]*\)/.test(own)) own = own.replace(/\([^()]*\)/g, "!");
  return own.split(",").map((entry): Field => {
    const [name = "*"] = /\w+/.exec(entry) ?? [];
    if (name === "*") return ALL_COLUMNS;
    return entry.trim() === name ? columnField(name) : { property: name, kind: "perRow" };
  });
}

function parseChain(analysis: Analysis, chain: Chain): Operation {
  const { start, links } = chain;
  const table = namedTable("supabase", start.name === "from" ? constantString(analysis, start.args[0]) : undefined);
  const where = filterOf(analysis, chain);
  const verb = links[1]?.name;
  if (verb === "insert" || verb === "update" || verb === "delete")
    return writing(analysis, chain, verb, { table, where, ...writtenBy(analysis, verb, links[1]?.args[0], false) });
  // `rpc` and a builder from elsewhere may write.
  if (verb !== "select" || start.name !== "from") return writing(analysis, chain, "save", { table });
  const [node, options] = argumentsTo(chain, "select");
  const text = node ? constantString(analysis, node) : "*";
  const fields = fieldsIn(text);
  const isOne = linksNamed(chain, ...ONE_ROW).length > 0;
  const areNumbers = equalitiesOf({ where }).every(({ column }) => column.holds === "number");
  return reading(chain, {
    client: { engine: "postgrest", maxParameters: KEYS_PER_URL[areNumbers ? "numbers" : "others"] },
    table,
    where,
    result: isOne ? { kind: "row", miss: "throws" } : { kind: "rows" },
    selection: fields && { node, fields },
    otherTables: text?.includes("(") === false ? [] : "any",
    assumptions: [`the API of ${mention(start.receiver ?? start.call)} finds the same rows for \`in\` as for \`eq\``],
    unmodelled: [
      chainObstacle(chain, LINKS),
      !fields && blockedBy("selection"),
      options && blockedBy("option", "count"),
      !isOne && blockedBy("cappedRows"),
    ],
  });
}

/** Each row gets a reply of its own. A key without one is asked for as before, which gives the right error. */
function printRead(analysis: Analysis, read: Read, change: Change): Printed | Obstacle {
  const { chain, selection } = read;
  const [key, ...others] = change.anyOf;
  if (!key || others.length > 0) return blockedBy("compositeKey", "in");
  const { name } = key.column;
  const isAdded = addedNames(change).length > 0;
  const isShown = selection.fields.some(({ property }) => property === name || property === "*");
  if (isAdded === isShown) return blockedBy("keyLeftOut", name);
  const { spell } = printedWith(read, (list, speller) => {
    const [reply, data, value] = [speller.parameter("reply"), speller.parameter("data"), speller.parameter("key")];
    const own = `reply: { ...${reply}, ${spellField("data", data)} }`;
    const entry = isAdded
      ? `({ ${spellField(name, value, speller.quote)}, ...${data} }) => ({ ${spellField("key", value)}, ${own} })`
      : `(${data}) => ({ key: ${spellMember(data, name, speller.quote)}, ${own} })`;
    const widened = (): string[] => [speller.quote(`${name}, ${constantString(analysis, selection.node)}`)];
    return [
      rename(linkOf(chain, key), "in"),
      [key.value, list],
      ...linksNamed(chain, "select").flatMap((link) => (isAdded ? [replaceLink(link, "select", widened)] : [])),
      ...linksNamed(chain, "limit", "throwOnError", ...ONE_ROW).map(dropLink),
      appendLink(chain.last, `then((${reply}) => (${reply}.error ? [] : ${reply}.data.map(${entry})))`, true),
    ];
  });
  return { spell, answer: { kind: "summary", keys: ["key"], value: (row) => `${row}.reply` } };
}

export const supabase: Driver = {
  packages: ["@supabase/postgrest-js"],
  parse(analysis, callee) {
    const { name, owner, call } = callee;
    if (owner.endsWith("Client")) {
      if (name === "rpc") return writing(analysis, callee);
      return name === "from" || name === "schema" ? builder(callee) : undefined;
    }
    if (!owner.endsWith("Builder")) return undefined;
    return endsChain(call)
      ? parseChain(
          analysis,
          chainOf(analysis, callee, (link) => link.owner.endsWith("Client")),
        )
      : builderStep(callee);
  },
  narrower,
  printer: { read: printRead },
};
