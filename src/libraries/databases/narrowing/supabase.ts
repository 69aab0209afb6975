// Narrower Supabase queries.
import { mention } from "../../../analysis/index.js";
import type { Speller } from "../driver.js";
import { argumentsTo, linksNamed } from "../shared/chain.js";
import { appendLink, dropLink, replaceLink } from "../shared/respell.js";
import { ownColumn } from "./builders.js";
import type { Condition, Dialect, Subject } from "./model.js";
import { addLink, flatColumns, NOTHING_TO_GAIN, spellValue } from "./shared.js";

const FILTERS = { "=": "eq", "<>": "neq", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte", in: "in" };

/** The API cuts a long list short, and a count or a condition would also see the rows beyond. */
function belowCap({ read }: Subject): string {
  return `the query finds fewer rows than the API of ${mention(read.client.node)} sends at most`;
}

function spellFilter(condition: Condition, speller: Speller): string {
  const [{ operator }, field] = [condition, speller.quote(condition.field)];
  if (operator === "null") return `is(${field}, null)`;
  if (operator === "notNull") return `not(${field}, ${speller.quote("is")}, null)`;
  return `${FILTERS[operator]}(${field}, ${spellValue(condition, speller)})`;
}

export const supabase: Dialect = {
  narrowsType: true,
  rowsIn: "data",
  column: ownColumn,
  count(subject) {
    const { chain, otherTables } = subject.read;
    const [select] = linksNamed(chain, "select");
    if (!select || otherTables === "any") return "an embedded table may filter the rows";
    return {
      replacements: ({ quote }) => [
        replaceLink(select, "select", () => [quote("*"), `{ count: ${quote("exact")}, head: true }`]),
        ...linksNamed(chain, "order").map(dropLink),
      ],
      dropped: argumentsTo(chain, "select", "order"),
      countIn: "count",
      assumptions: [belowCap(subject), "nothing needs the text of an error, which a reply without a body lacks"],
    };
  },
  limit: ({ read }, rows) => ({
    replacements: (speller) => [addLink(read, /^throwOnError$/, `limit(${rows(speller)})`)],
  }),
  conditions(subject, conditions) {
    const { chain } = subject.read;
    // No filter can follow an order.
    const place = chain.links[chain.links.findIndex(({ name }) => /^(?:order|throwOnError)$/.test(name)) - 1];
    return {
      replacements: (speller) => conditions.map((each) => appendLink(place ?? chain.last, spellFilter(each, speller))),
      assumptions: [belowCap(subject)],
    };
  },
  columns: flatColumns(({ read }) => {
    const [select] = linksNamed(read.chain, "select");
    if (!select) return NOTHING_TO_GAIN;
    return { select: (names, { quote }) => [replaceLink(select, "select", () => [quote(names.join(", "))])] };
  }),
};
